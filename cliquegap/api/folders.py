"""What can be rebuilt from result folders: the report, and the runs in MLflow."""

from pathlib import Path

from cliquegap.api.calling import FilePath
from pipeline.core.files import user_path
from pipeline.core.runtime import Runtime
from pipeline.storage.layout import REPORT
from pipeline.tracking import following


def report(folder: FilePath, *others: FilePath, out: FilePath | None = None) -> Path:
    """Write one HTML page for these folders, with `figures/` and `tables/` beside it.

    `out` is a folder or an `.html` file. It defaults to the folder, or for several to this one.
    """
    from pipeline.storage.report import write_report

    folders = [user_path(path) for path in (folder, *others)]
    place = user_path(out) if out else Path() if others else folders[0]
    page = place if place.suffix.lower() in (".html", ".htm") else place / REPORT
    return write_report(folders, page)


def track(
    folder: FilePath,
    *others: FilePath,
    tracking_uri: str | None = None,
    experiment: str | None = None,
) -> None:
    """Log result folders to MLflow as they are now. A second call updates the same runs."""
    runtime = Runtime.resolve({"tracking_uri": tracking_uri, "experiment": experiment})
    following.track([user_path(path) for path in (folder, *others)], runtime)
