"""Runs of earlier versions lack some tags that the views show, but hold all that these need."""

from fractions import Fraction
from math import inf

from dashboards.cells import Cell, combined
from pipeline.tracking.run import headline, proven_key
from pipeline.tracking.store import Store, StoredRun
from solvers.interval import Interval, parse
from solvers.objectives import HEADLINE

_ONLY_IN_OLD_RUNS = "tags.`mlflow.cliquegap.digest` LIKE '%'"


def _cells(run: StoredRun) -> list[Cell]:
    """The records of an old cell or search that can be its headline."""
    if not {"n", "omega"} <= set(run.metrics):
        return []
    bound, extremal = (
        Fraction(run.metrics[key]).limit_denominator() if key in run.metrics else None
        for key in ("bound", "extremal")
    )
    cells, search = [], run.params.get("kind") == "search"
    for key, text in run.tags.items():
        if proven_key(key) == f"ratio.{HEADLINE.name}" or (search and key.startswith("ratio.")):
            low, exact = parse(text), key == proven_key(key)
            shut = exact and not search and not run.metrics.get("unproven")
            largest = Interval(low, low if shut else inf).clip(most=extremal or bound)
            n, omega = int(run.metrics["n"]), int(run.metrics["omega"])
            cells.append(Cell(n, omega, key, largest, bound, exact=exact))
    return cells


def _measure(run: StoredRun) -> str:
    objective = run.params.get("objective", "")
    if run.tags.get("level") == "algorithm" or objective.startswith("deletion"):
        return "deleted"
    return "LP gap" if objective == "lp-gap" else "kept"


def add_headlines(store: Store) -> None:
    for run in store.search("tags.ratio LIKE '%' and tags.of IS NULL"):
        if run.status != "RUNNING":
            store.log(run, tags={"of": _measure(run)})
    runs = list(store.search(_ONLY_IN_OLD_RUNS))
    cells = {run.id: _cells(run) for run in runs}
    for run in runs:
        cells.get(run.tags.get("mlflow.parentRunId", ""), []).extend(_cells(run))
    for run in runs:
        if cells[run.id] and "ratio" not in run.tags:
            store.log(run, tags=headline(combined(cells[run.id]), _measure(run)))
