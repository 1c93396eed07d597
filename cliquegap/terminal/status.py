"""The state of a result folder, in the terminal."""

from cliquegap.terminal.console import plain_table, show
from cliquegap.terminal.study import sweep_grids
from dashboards.findings import sentences
from dashboards.words import printable
from pipeline.core.events import Progress
from pipeline.storage.folder import is_running
from pipeline.storage.layers import Layers
from pipeline.storage.study import Study


def _lost_shards(study: Study) -> bool:
    finished_sweep = study.kind == "sweep" and study.complete
    return finished_sweep and not Layers(study.path, study.manifest).whole()


def _state(study: Study, lost: bool) -> str:
    if is_running(study.path):
        return "running"
    if not study.complete:
        return "incomplete; its command resumes it"
    return "it was complete, but shards are lost; its command restores them" if lost else "complete"


def _show_shards(study: Study, lost: bool) -> None:
    layers, failures = Layers(study.path, study.manifest), study.manifest.get("failures", [])
    stored = layers.store().spans()
    missing = layers.missing(stored)
    # A stream's length is known only at its end.
    known = missing if lost else study.manifest.get("levels") or study.complete
    pending = f"{max(0, missing - len(failures)):,}" if known else "an unknown number"
    print(f"shards: {len(stored):,} done, {pending} pending, {len(failures):,} failed")
    for failure in failures:
        print(f"failed {failure['shard']}: {failure['error']}")


def _show_work(study: Study) -> None:
    if not study.complete and "progress" in study.manifest and is_running(study.path):
        print(f"progress: {Progress(**study.manifest['progress'])}")
    if hosts := sorted(study.manifest.get("hosts", {}).items()):
        unit = "shards" if study.kind == "sweep" else "tasks"
        print(f"{unit} by host: {', '.join(f'{host} {count:,}' for host, count in hosts)}")
    environments = study.manifest.get("environments", [])
    for name in ("build", "numpy", "ortools", "networkx"):
        if len(versions := sorted({used.get(name, "?") for used in environments})) > 1:
            print(f"more than one {name} contributed: {', '.join(versions)}")


def _show_records(study: Study) -> None:
    if study.kind == "sweep":
        show(*sweep_grids(study))
        return
    if study.series:
        show(*map(printable, sentences(study)))
        return
    table = plain_table("objective", "ω", "n", "largest ratio", "bound", "certificate")
    for metric in study.metrics.values():
        for cell in study.largest(metric, "omega"):
            place = metric.name.replace("_", "-"), str(cell.omega), str(cell.n)
            table.add_row(*place, cell.largest.text(), str(cell.bound or ""), cell.certificate)
    show(table)


def show_status(whole: Study) -> None:
    """Shards done, pending and failed, and the records so far. It changes nothing."""
    lost = {study.path: _lost_shards(study) for study in whole.leaves}
    if whole.kind == "study":
        started, planned = len(whole.steps), len(whole.spec["steps"])
        state = _state(whole, any(lost.values()))
        print(f"{whole.path}: {started} of {planned} steps started: {state}\n")
    for study in whole.leaves:
        print(f"{study.path}: {study.title}: {_state(study, lost[study.path])}")
        if study.kind == "sweep":
            _show_shards(study, lost[study.path])
        _show_work(study)
        if len(study.records):
            _show_records(study)
        if study is not whole.leaves[-1]:
            print()
