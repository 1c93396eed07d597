"""The report's files, written from result folders alone."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from dashboards.algorithms import mixed_machines
from dashboards.report import report_files
from pipeline.core.events import log
from pipeline.core.files import write_atomic
from pipeline.storage.layout import MANIFEST, REPORT
from pipeline.storage.loading import load_study
from solvers.errors import InputError
from solvers.graph import Graph

_COMPARISON = "comparison.html"
_OURS = re.compile(r"([^/\n]+-files/)?(figures|tables)/[^/\n]+\.(svg|pdf|csv|tex)")


def _list_of(page: Path) -> Path:
    """It names the files that a page has beside it, and outlasts the page."""
    return page.with_name(f".{page.name}.files")


def _files_of(page: Path) -> set[str]:
    """A page from an earlier release has no list, and names its figures itself."""
    with suppress(OSError, ValueError):
        return set(filter(_OURS.fullmatch, _list_of(page).read_text().splitlines()))
    with suppress(OSError):
        text = page.read_text(errors="replace")
        stems = re.findall(r'<details class="(?:plot|witness)" id="([\w.-]+)"', text)
        return {f"figures/{stem}.{kind}" for stem in stems for kind in ("svg", "pdf")}
    return set()


def _remove_unused(page: Path, used: set[str]) -> None:
    """Only what this page had before, and no other page beside it has."""
    others = (other for other in page.parent.glob("*.htm*") if other != page)
    for name in _files_of(page) - used.union(*map(_files_of, others)):
        (page.parent / name).unlink(missing_ok=True)


def write_report(folders: Sequence[Path], page: Path) -> Path:
    """Write one page for these result folders, with `figures/` and `tables/` beside it.

    In the folder of a study that is not its only one, it leaves that study's own report alone.
    """
    studies = [leaf for folder in folders for leaf in load_study(folder).leaves]
    if not studies:
        raise InputError(f"no step of {folders[0]} has started yet")
    if len(studies) > 1 and (mixed := mixed_machines(studies)):
        log.warning(mixed)
    beside, home = "", page.parent
    if (home / MANIFEST).exists() and [home.resolve()] != [folder.resolve() for folder in folders]:
        if page.name == REPORT:
            log.warning(f"{page} is that study's own, so this report is {home / _COMPARISON}")
            page = home / _COMPARISON
        beside = f"{page.stem}-files/"
    html, files = report_files(studies, home, Graph.from_graph6, beside)
    _remove_unused(page, set(files))
    write_atomic(_list_of(page), "".join(f"{name}\n" for name in files), durable=False)
    for name, content in files.items():
        write_atomic(home / name, content, durable=False)
    write_atomic(page, html)
    return page
