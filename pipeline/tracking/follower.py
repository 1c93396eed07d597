"""Keeping a store in step with a result folder, by reading its manifests again and again."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path

from pipeline.storage.folder import is_running
from pipeline.storage.layout import MANIFEST, RESULTS
from pipeline.storage.manifest import Json, read_manifest
from pipeline.tracking.artifacts import artifact_files, attach
from pipeline.tracking.comparison import algorithm_runs
from pipeline.tracking.questions import group_runs
from pipeline.tracking.runs import live_run, runs_of
from pipeline.tracking.store import Store
from pipeline.tracking.writing import StudyWriter
from solvers.errors import InputError

_PROGRESS_SECONDS = 4.0  # Seconds between two points of progress.
_SETTLED = 10.0  # A copy whose files have rested for so long is taken to be whole.
_STATUS = {"running": "RUNNING", "finished": "FINISHED", "failed": "FAILED"}


def _stamp(*files: Path) -> tuple[object, ...]:
    """A value that changes whenever one of these files does."""
    stamps = []
    for file in files:
        with suppress(OSError):
            status = file.stat()
            stamps.append((file, status.st_ino, status.st_size, status.st_mtime_ns))
    return tuple(stamps)


@contextmanager
def _alone(folder: Path) -> Iterator[None]:
    """Two processes that log one folder take turns, where the file system lets them."""
    with ExitStack() as stack:
        with suppress(OSError):
            handle = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, handle)
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield


@dataclass
class _Leaf:
    """A folder with a run of its own, and the stamps of what has been logged of it."""

    path: Path
    manifest: Json
    read: object = None
    writer: StudyWriter | None = None
    shown: object = None
    shown_at: float = -inf
    tables: object = None
    attached: object = None
    seen: object = None
    seen_at: float = inf
    error: InputError | None = None


class Follower:
    """Logs the changes in a result folder to a store.

    If the caller is the study's `owner`, the study ends with it, and its files appear in order.
    Otherwise the folder is a copy, whose files may arrive in any order.
    """

    def __init__(self, folder: Path, owner: bool) -> None:
        self._folder, self._owner = folder, owner
        self._known: dict[Path, _Leaf] = {}
        self._store: Store | None = None

    def _read(self, path: Path) -> list[_Leaf]:
        stamp, leaf = _stamp(path / MANIFEST), self._known.get(path)
        if stamp and not (leaf and leaf.read == stamp):
            with suppress(InputError):  # Half copied, perhaps.
                manifest = read_manifest(path)
                if not leaf or leaf.manifest["id"] != manifest["id"]:
                    leaf = self._known[path] = _Leaf(path, manifest)
                leaf.manifest, leaf.read = manifest, stamp
        if leaf and leaf.manifest["kind"] == "study":
            return [
                step for name in leaf.manifest["spec"]["steps"] for step in self._read(path / name)
            ]
        return [leaf] if leaf else []

    def _state(self, leaf: _Leaf, ending: str | None) -> str:
        manifest = leaf.manifest
        state = manifest.get("state") or ("finished" if manifest["complete"] else "running")
        if state != "running" or not ending or not self._owner:
            return state
        return "failed" if ending == "finished" and not manifest["complete"] else ending

    def _show(self, store: Store, leaf: _Leaf, state: str, early: bool = False) -> StudyWriter:
        """Log the state if it is new, and the progress if it is due.

        While results are still to come, `early` keeps a finished run from looking finished.
        """
        leaf.writer = leaf.writer or StudyWriter()
        now, shown = time.monotonic(), (state, early, state != "running" and leaf.read)
        if shown != leaf.shown or (state == "running" and now - leaf.shown_at >= _PROGRESS_SECONDS):
            status = None if early else _STATUS.get(state, "KILLED")
            leaf.writer.write_state(store, live_run(leaf.path, leaf.manifest), status)
            leaf.shown, leaf.shown_at = shown, now
        return leaf.writer

    def _show_all(self, store: Store, ending: str | None) -> Iterator[None]:
        for leaf in self._read(self._folder):
            state, before = self._state(leaf, ending), leaf.shown
            self._show(store, leaf, state, state == "finished" and not (ending or leaf.attached))
            if leaf.shown != before:
                yield

    def _write_results(self, store: Store, leaf: _Leaf, writer: StudyWriter) -> Iterator[None]:
        from pipeline.storage.loading import load_study
        from pipeline.tracking.witnesses import attach_witness

        study = load_study(leaf.path)
        run, cells = runs_of(study)
        children = algorithm_runs(study, run) + group_runs(study, run) + cells
        for wanted, stored in writer.write_results(store, run, children):
            if wanted.witness:
                attach_witness(store, stored, study, wanted.witness)
            yield

    def _results(self, store: Store, leaf: _Leaf, ending: str | None) -> Iterator[None]:
        """Log the tables once they are written, and the files once the report is."""
        state, names = self._state(leaf, ending), RESULTS.get(leaf.manifest["kind"], ())
        if state == "running":
            leaf.attached = None
        if not (leaf.manifest["complete"] or state == "failed") or not leaf.writer:
            return
        if self._owner and leaf.attached and leaf.seen == leaf.read:
            return
        tables = _stamp(*(leaf.path / name for name in names))
        files = _stamp(*artifact_files(leaf.path).values()) if state != "running" else None
        seen = leaf.read if self._owner else (tables, files)
        if seen != leaf.seen:
            leaf.seen, leaf.seen_at, leaf.error = seen, time.monotonic(), None
        whole = self._owner or ending or time.monotonic() - leaf.seen_at >= _SETTLED
        if len(tables) < len(names) or not whole or (leaf.error and not ending):
            return
        try:
            if leaf.tables != (tables, leaf.writer.run.id):
                yield from self._write_results(store, leaf, leaf.writer)
                leaf.tables = tables, leaf.writer.run.id
            if files and leaf.attached != (files, leaf.writer.run.id):
                yield from attach(store, leaf.writer.run, leaf.path)
                leaf.attached, leaf.shown = (files, leaf.writer.run.id), None
            leaf.error = None
        except InputError as error:  # One damaged step must not keep the others from being logged.
            leaf.error = error

    def catch_up(self, store: Store, ending: str | None) -> Iterator[None]:
        """Log what is new, and yield after each run or file. `ending` is as in `Watch`."""
        if store is not self._store:  # After a failure, every run is looked up again.
            self._store = store
            for leaf in self._known.values():
                leaf.shown = None
        with _alone(self._folder):
            yield from self._show_all(store, ending)
            due = time.monotonic() + 1
            for leaf in self._read(self._folder):
                for _ in self._results(store, leaf, ending):
                    yield
                    if time.monotonic() > due:
                        yield from self._show_all(store, ending)
                        due = time.monotonic() + 1
            yield from self._show_all(store, ending)

    def conclude(self) -> bool:
        """Whether there was a study to log. Raises if a part of it could not be read."""
        leaves = self._read(self._folder)
        for leaf in leaves:
            if leaf.error:
                raise leaf.error
        return bool(leaves)

    def track(self, store: Store) -> None:
        """Log all that the folder holds, whether its study has ended or not."""
        with _alone(self._folder):
            for leaf in self._read(self._folder):
                state = self._state(leaf, None)
                if state == "running" and not is_running(leaf.path):
                    state = "failed" if leaf.manifest.get("failures") else "killed"
                writer = self._show(store, leaf, state, early=True)
                list(self._write_results(store, leaf, writer))
                list(attach(store, writer.run, leaf.path))
                writer.write_status(store, _STATUS.get(state, "KILLED"))
