"""The files of a result folder that its run holds too."""

import json
from collections.abc import Iterator
from pathlib import Path

from pipeline.storage import layout
from pipeline.tracking.store import Store, StoredRun

_FOLDERS = (layout.FIGURES, layout.REPORT_TABLES, layout.WITNESSES)
_FILES: tuple[str, ...] = ("*.csv", "*.json", layout.REPORT, layout.HISTOGRAM, layout.RECORDS)
_FILES += (layout.SCORES, layout.MATCHED_GRAPHS, layout.FAMILY)
_ATTACHED = "mlflow.cliquegap.files"


def artifact_files(folder: Path) -> dict[str, Path]:
    """The report, figures, tables and witnesses, by their path in the run. Drafts are hidden."""
    patterns = (*_FILES, *(f"{name}/**/*" for name in _FOLDERS))
    return {
        file.relative_to(folder).as_posix(): file
        for pattern in patterns
        for file in sorted(folder.glob(pattern))
        if file.is_file() and not file.name.startswith(".")
    }


def attach(store: Store, run: StoredRun, folder: Path) -> Iterator[None]:
    """Copy the files into the run, and take out those that have gone. A user's own stay."""
    files, artifacts = artifact_files(folder), store.artifacts(run)
    attached = json.loads(run.tags.get(_ATTACHED, "null")) or [layout.COUNTEREXAMPLE]
    for entry in artifacts.list_artifacts():
        if entry.path in _FOLDERS:
            held = [
                inner.path for inner in artifacts.list_artifacts(entry.path) if not inner.is_dir
            ]
        else:
            held = [entry.path] if entry.path in attached else []
        for name in held:
            if name not in files:
                artifacts.delete_artifacts(name)
    store.log(run, tags={_ATTACHED: json.dumps([name for name in files if "/" not in name])})
    for name, file in files.items():
        artifacts.log_artifact(str(file), name.rpartition("/")[0] or None)
        yield
