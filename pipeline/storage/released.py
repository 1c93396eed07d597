"""What earlier releases stored, read as today's. No other module knows their formats.

| Version | Release | Lacks |
|---|---|---|
| 1 | 0.1 | Layers, and a bound on each extreme run. A checkpoint has islands in one cell |
| 2 | 0.2 | Upper ends in histograms, undecided matches, and a seed for each call of a solver |
"""

from collections.abc import Container, Mapping, Sequence
from math import ceil
from typing import TYPE_CHECKING, Any

import polars as pl

from pipeline.storage.manifest import Json
from pipeline.storage.notes import Note
from pipeline.storage.tables import AT_LEAST, HISTOGRAM, OPTIMUM, UNFINISHED
from solvers.interval import Interval, parse
from solvers.objectives import OBJECTIVES, Objective, objective_named, objectives_of
from solvers.quantities import EXTREME_RUNS
from solvers.values import Values, scored

if TYPE_CHECKING:
    from solvers.algorithms import Algorithm

RESEEDED = (
    "an earlier cliquegap gave your solver the same random numbers on every instance, "
    "so it is run again, with a seed for each"
)


def environments(manifest: Json) -> list[dict[str, str]]:
    """Version 1 has only the last driver's."""
    last = {k: value for k, value in manifest.get("environment", {}).items() if k != "started"}
    return list(manifest.get("environments", [last] if last else []))


def base_salt(manifest: Json) -> str:
    """The digest of the user's code behind the base layer. In version 1 it covers the solver."""
    return manifest.get("salt", manifest["spec"]["code"])


def has_unseeded_solver(manifest: Json) -> bool:
    from pipeline.execution.user_code import names_code

    solvers = (manifest["spec"].get("solver") or "").split(", ")
    return manifest["format_version"] < 3 and any(map(names_code, solvers))


def doubts_matches(
    matches: Note, base: Note, solvers: Sequence["Algorithm"], names: Container[str]
) -> bool:
    """Whether a condition on these names may have met floats, or only the best values found."""
    inexact = "lp" in names or any(key.endswith(AT_LEAST) for key in base.worst)
    return matches.format_version < 3 and (inexact or not all(s.built_in for s in solvers))


def caveats(manifest: Json, histogram: pl.DataFrame) -> tuple[str, ...]:
    """What a reader of an earlier release's sweep should know."""
    if manifest["format_version"] >= 3 or not manifest["spec"].get("where"):
        return ()
    if histogram["exact"].all():
        return ()
    return (
        "An earlier cliquegap tested the condition on unproven values too, so a match may be "
        "false: run the command again to set those apart.",
    )


def upgrade_checkpoint(fields: Json, method: str, n: int, omega: int) -> Json:
    """In version 1, an improvement names neither its method nor its cell."""
    if fields["format_version"] != 1:
        return fields
    lines = [
        line | {"method": "start" if line["island"] is None else method, "n": n, "omega": omega}
        for line in fields["improvements"]
    ]
    return fields | {"improvements": lines}


def with_run_bounds(rows: pl.DataFrame) -> pl.DataFrame:
    """Instance rows of version 1 have no bound on an extreme run. They get the theorems' one."""
    if "ties_complete" not in rows or all(f"{run}_bound" in rows for run in EXTREME_RUNS):
        return rows

    def bound(row: Mapping[str, Any], run: str) -> int | None:
        if row["ties_complete"] or row[run] is None:
            return row[run]
        if EXTREME_RUNS[run].ties == "best":
            return row["upper_bound"]
        return ceil(row["optimum"] / (OBJECTIVES[run].bound(row["omega"]) or 1))

    plain = rows.drop("permutation", strict=False).to_dicts()
    return rows.with_columns(
        pl.Series(f"{run}_bound", [bound(row, run) for row in plain], pl.Int64)
        for run in EXTREME_RUNS
    )


def _highest(objective: Objective, cell: tuple[int, int], rows: pl.DataFrame) -> dict[Any, Any]:
    """For each low end among a cell's instances, the highest upper end."""
    highest: dict[Any, Any] = {}
    for row in rows.filter(n=cell[0], omega=cell[1]).iter_rows(named=True):
        own = "kept" in row
        facts = (row[key] for key in ("m", "optimum", "upper_bound", "kept"))
        value = objective.on(scored(*facts) if own else Values(row), cell[1])
        highest[value.low] = max(value.high, highest.get(value.low, value.high))
    return highest


def with_upper_ends(table: pl.DataFrame, rows: pl.DataFrame, solver: str) -> pl.DataFrame:
    """A histogram before version 3 has only low ends, and no ratio where a solver was unfinished.

    The upper ends come from the instances' `rows` if those are all there, else from the theorems.
    """
    if "at_most" in table:
        return table
    table = table.with_columns(at_most=pl.lit(None, pl.String))
    extra = [
        row | {"metric": objective.name, "exact": False, "value": "1/1", "seconds": None}
        for row in table.filter(pl.col("metric").str.starts_with(UNFINISHED)).to_dicts()
        for objective in objectives_of(row["metric"].removeprefix(UNFINISHED)).values()
        if objective.run and objective.run.ties == "worst"
    ]
    opened, highest = table.remove("exact").to_dicts() + extra, {}
    for row in opened:
        metric, cell, low = row["metric"], (row["n"], row["omega"]), parse(row["value"])
        objective = OPTIMUM if metric == OPTIMUM.name else objective_named(metric, solver)
        if (metric, cell) not in highest:
            count = table.filter(n=cell[0], omega=cell[1], metric=metric)["count"].sum()
            whole = len(rows) and len(rows.filter(n=cell[0], omega=cell[1])) >= count
            known = {*rows.columns, *(f"{column}_worst" for column in rows.columns)}
            whole = whole and {*objective.quantities} <= known
            highest[metric, cell] = _highest(objective, cell, rows) if whole else {}
        high = highest[metric, cell].get(low, objective.anything(cell[1]).high)
        value = Interval(low, max(low, high))
        row |= {"exact": value.proven, "at_most": value.columns[1]}
    columns = [name for name in HISTOGRAM if name in table]
    return pl.concat([table.filter("exact"), pl.DataFrame(opened, table.schema)]).select(columns)
