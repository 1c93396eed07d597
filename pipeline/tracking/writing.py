"""Making the stored runs of a study say what its folder says. Any write may be cut off and redone.

MLflow cannot take a metric back. So a run whose results no longer hold is deleted, which MLflow can
undo, and a new one takes its place.
"""

import time
from collections.abc import Iterator

from pipeline.tracking.run import Run, is_our_tag, proven_key
from pipeline.tracking.runs import UNITS
from pipeline.tracking.store import Point, Store, StoredRun

_KEY, _STUDY, _PARENT = "mlflow.cliquegap.key", "mlflow.cliquegap.study", "mlflow.parentRunId"
_PROGRESS = "progress/"


def _find(store: Store, tag: str, value: str) -> dict[str, StoredRun]:
    """Runs by their key. A request that timed out can have left a twin, which goes."""
    found: dict[str, StoredRun] = {}
    for run in store.search(f"tags.`{tag}` = '{value}'"):
        if found.setdefault(run.tags[_KEY], run) is not run:
            store.delete(run)
    return found


def _makers(run: Run | StoredRun) -> tuple[str | None, str | None]:
    """The user's code and the solvers. If either changes, so does the meaning of a metric."""
    return run.tags.get("spec.code"), run.tags.get("spec.solver", run.params.get("solver"))


def _update(store: Store, stored: StoredRun, run: Run, points: list[Point], **tags: str) -> None:
    """Log the points, the tags and any new params. MLflow lets no stored param change."""
    params = {key: value for key, value in run.params.items() if key not in stored.params}
    store.log(stored, points, params, run.tags | tags)


def _drop_tags(store: Store, stored: StoredRun, keys: list[str]) -> None:
    for key in keys:
        store.delete_tag(stored, key)


def _ours(stored: StoredRun, run: Run) -> list[str]:
    """The stored metrics that give one of this run's results, proven or not. Others are users'."""
    named = set(map(proven_key, run.metrics))
    return [key for key in stored.metrics if proven_key(key) in named]


def _write_cell(
    store: Store, cell: Run, stored: StoredRun | None, links: dict[str, str]
) -> StoredRun:
    values = {key: points[-1][1] for key, points in cell.metrics.items()}
    if stored and any(values.get(key) != stored.metrics[key] for key in _ours(stored, cell)):
        store.delete(stored)
        stored = None
    stored = stored or store.create(cell.name, cell.tags | links | {_KEY: cell.key})
    changed = [key for key, value in values.items() if stored.metrics.get(key) != value]
    points = [(key, value, step) for key in changed for step, value in cell.metrics[key]]
    _update(store, stored, cell, points, **links)
    _drop_tags(
        store, stored, [key for key in stored.tags if is_our_tag(key) and key not in cell.tags]
    )
    store.set_status(stored, "FINISHED", cell.name)
    return stored


class StudyWriter:
    """Writes the runs of one study. `run` is the study's own, as last seen in the store."""

    run: StoredRun

    def __init__(self) -> None:
        self._live: Run
        self._clock: dict[str, float] = {}

    def _create(self, store: Store, run: Run) -> StoredRun:
        return store.create(run.name, run.tags | {_KEY: run.key, _STUDY: run.key}, run.started)

    def _replace(self, store: Store, run: Run) -> StoredRun:
        """Delete the study's runs and start a new one. The parent goes last, so this can resume."""
        for old in sorted(
            _find(store, _STUDY, run.key).values(), key=lambda r: _PARENT not in r.tags
        ):
            store.delete(old)
        return self._create(store, run)

    def _step(self, store: Store, keys: list[str]) -> int:
        """The seconds for which the run has been followed, over all its sittings."""
        if self.run.id not in self._clock:
            known = [key for key in keys if key in self.run.metrics][:1]
            steps = [step + 1 for key in known for step, _ in store.history(self.run, key)]
            self._clock[self.run.id] = time.monotonic() - max(steps, default=0)
        return round(time.monotonic() - self._clock[self.run.id])

    def write_state(self, store: Store, live: Run, status: str | None) -> None:
        """Find or start the study's run, and log its settings and progress."""
        store.open_experiment()
        stored = _find(store, _KEY, live.key).get(live.key) or self._create(store, live)
        if _makers(stored) != _makers(live):
            stored = self._replace(store, live)
        self.run, self._live = stored, live
        values = {key: points[-1][1] for key, points in live.metrics.items()}
        if status == "RUNNING" and not values:  # It is still starting up.
            key = f"progress/{UNITS[live.params['kind']]}"
            values[key] = stored.metrics.get(key, 0.0)
        points = []
        if status == "RUNNING" or not values.items() <= stored.metrics.items():
            step = self._step(store, list(values))
            points = [(key, value, step) for key, value in values.items()]
        if live.tags.get("ratio") not in (None, stored.tags.get("ratio")):
            _drop_tags(
                store, stored, ["bound", "distance", "at", "certificate"]
            )  # An earlier record's.
        _update(store, stored, live, points)
        self.write_status(store, status or stored.status)

    def write_status(self, store: Store, status: str) -> None:
        store.set_status(self.run, status, self._live.name)

    def _start_afresh(self, store: Store) -> None:
        """Replace the study's run by one that has only its progress."""
        old, keys = self.run, [key for key in self.run.metrics if key.startswith(_PROGRESS)]
        progress = [(key, value, step) for key in keys for step, value in store.history(old, key)]
        self.run = self._replace(store, self._live)
        _update(store, self.run, self._live, progress)
        self.write_status(store, old.status)

    def write_results(
        self, store: Store, parent: Run, cells: list[Run]
    ) -> Iterator[tuple[Run, StoredRun]]:
        """Log the curves and the cells, after `write_state`. Yields each run as it is done."""
        held = {key: store.history(self.run, key) for key in _ours(self.run, parent)}
        if any(not set(points) <= set(parent.metrics.get(key, ())) for key, points in held.items()):
            self._start_afresh(store)
            held = {}
        points = [
            (key, value, step)
            for key, curve in parent.metrics.items()
            for step, value in curve
            if (step, value) not in held.get(key, ())
        ]
        _update(store, self.run, parent, points)
        stale = [key for key in self.run.tags if is_our_tag(key) and key not in parent.tags]
        _drop_tags(store, self.run, stale)
        yield parent, self.run
        stored = _find(store, _STUDY, parent.key)
        stored.pop(parent.key, None)
        for cell in cells:
            links = {_STUDY: parent.key, _PARENT: self.run.id}
            yield cell, _write_cell(store, cell, stored.pop(cell.key, None), links)
        for gone in stored.values():
            store.delete(gone)
