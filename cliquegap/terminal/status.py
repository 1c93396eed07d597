"""The state of a result folder, in the terminal."""

from cliquegap.terminal.console import plain_table, show
from cliquegap.terminal.study import sweep_grids
from dashboards.records import largest, ratio_words
from pipeline.core.events import Progress
from pipeline.storage.folder import is_running
from pipeline.storage.layers import Layers
from pipeline.storage.levels import Level
from pipeline.storage.study import Study


def _stored(study: Study) -> tuple[int, int]:
    """How many of a sweep's shards are sound, and how many of those planned are missing."""
    stored = Layers(study.path, study.manifest).store().spans()
    levels = [Level(**level) for level in study.manifest.get("levels", [])]
    return len(stored), sum(1 for level in levels for _ in level.missing(stored))


def _state(study: Study, missing: int = 0) -> str:
    if is_running(study.path):
        return "running"
    if study.complete and missing:
        return "it was complete, but shards are lost; its command makes them again"
    return "complete" if study.complete else "incomplete; its command resumes it"


def _show_shards(study: Study, stored: int, missing: int) -> None:
    failures = study.manifest.get("failures", [])
    known = study.manifest.get("levels") or study.complete  # A stream's length shows at its end.
    pending = f"{max(0, missing - len(failures)):,}" if known else "an unknown number"
    print(f"shards: {stored:,} done, {pending} pending, {len(failures):,} failed")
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
    table = plain_table("objective", "ω", "n", "largest ratio", "bound", "certificate")
    for record in largest(study.records, "metric", "omega").iter_rows(named=True):
        cells = record["metric"].replace("_", "-"), str(record["omega"]), str(record["n"])
        table.add_row(*cells, ratio_words(record), record["bound"], record["certificate"])
    show(table)


def show_status(whole: Study) -> None:
    """Shards done, pending and failed, and the records so far. It changes nothing."""
    if whole.kind == "study":
        started, planned = len(whole.steps), len(whole.spec["steps"])
        print(f"{whole.path}: {started} of {planned} steps started: {_state(whole)}\n")
    for study in whole.leaves:
        stored, missing = _stored(study) if study.kind == "sweep" else (0, 0)
        print(f"{study.path}: {study.title}: {_state(study, missing)}")
        if study.kind == "sweep":
            _show_shards(study, stored, missing)
        _show_work(study)
        if len(study.records):
            _show_records(study)
        print(end="\n" * (study is not whole.leaves[-1]))
