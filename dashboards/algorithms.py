"""A sweep's solvers side by side, over all its instances."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from dashboards.cells import Cell, Interval, Sums
from dashboards.study import Row, Study
from dashboards.table import Linked, Table
from dashboards.words import counted, number, percent


class Ratios(NamedTuple):
    """One solver in one measure.

    Attributes:
        worst: The largest ratio of its worst run.
        sums: Of that run too, or with repeats of the mean over those.
        bound: It holds at every clique number of the study.
        others: The largest ratios of its "expected", "best" and "mean" runs, if it has them.
        confidence: An interval for the mean over the family, if the instances are a sample.
    """

    worst: Cell
    sums: Sums
    bound: Fraction | None
    others: dict[str, Cell]
    confidence: tuple[float, float] | None


class Standing(NamedTuple):
    """One solver over the whole study. Nothing is left out: what is open widens an interval.

    The variants of one solver have the same `label`. Times are means over the calls that finished.
    The instances on which it is not defined are counted in `no_value`, and nowhere else.
    """

    name: str
    label: str
    varied: dict[str, Any]
    kept: Ratios
    deleted: Ratios
    milliseconds: float | None
    cpu_milliseconds: float | None
    unfinished: int
    no_value: int

    @property
    def share_optimal(self) -> Interval:
        return 1 - self.kept.sums.share_above_one

    @property
    def unproven(self) -> int:
        return max(self.kept.sums.unproven, self.deleted.sums.unproven)

    def measures(self) -> dict[str, Ratios]:
        return {"deleted": self.deleted, "kept": self.kept}


def solver_columns(study: Study) -> dict[str, str]:
    """Each solver's column in `scores`, by its name. One with no value at all is left out."""
    solvers = study.manifest.get("solvers", []) if len(study.algorithms) else []
    rated = {metric.algorithm for metric in study.solver_ratios("kept")}
    return {solver["name"]: solver["column"] for solver in solvers if solver["name"] in rated}


def without_value(study: Study) -> dict[str, int]:
    """For each solver that is not defined on some instances, their number."""
    if "no_value" not in study.algorithms:
        return {}
    counts = study.algorithms.group_by("solver", maintain_order=True).agg(pl.sum("no_value"))
    return dict(counts.filter(pl.col("no_value") > 0).rows())


def _ratios(study: Study, name: str, measure: str) -> Ratios:
    (metric,) = (metric for metric in study.solver_ratios(measure) if metric.algorithm == name)
    runs = {ties: study.overall(run) for ties, run in study.ratios_of(name, measure).items()}
    others = {ties: cell for ties, cell in runs.items() if cell and ties != "worst"}
    worst, means = study.overall(metric), study.overall_means
    sums = worst and others.get("mean", worst).sums
    assert worst and sums
    bounds = [cell.bound for cell in study.largest(metric, "omega") if cell.omega]
    ends = (
        means.filter(metric=metric.name)["ci_low", "ci_high"].drop_nulls().rows()
        if len(means)
        else []
    )
    return Ratios(
        worst, sums, max(filter(None, bounds), default=None), others, next(iter(ends), None)
    )


def _standing(study: Study, solver: dict[str, Any]) -> Standing:
    name, rows = solver["name"], study.algorithms.filter(solver=solver["name"])
    count, seconds, unfinished = rows.select(pl.sum("count", "seconds", "unfinished")).row(0)
    times = study.times.filter(solver=name) if len(study.times) else study.times
    timed, cpu = times.select(pl.sum("calls", "cpu_seconds")).row(0) if len(times) else (0, 0)
    absent = without_value(study).get(name, 0)
    calls = max(timed, count - unfinished - absent)  # An earlier release has no timed rows.
    cpu = 1e3 * cpu / timed if timed else None
    kept, deleted = (_ratios(study, name, measure) for measure in ("kept", "deleted"))
    naming = name, solver.get("label", name), solver.get("varied", {})
    return Standing(
        *naming, kept, deleted, 1e3 * seconds / calls if calls else None, cpu, unfinished, absent
    )


def standings(study: Study) -> list[Standing]:
    if "standings" not in study.memo:
        rated = solver_columns(study)
        solvers = [one for one in study.manifest.get("solvers", []) if one["name"] in rated]
        study.memo["standings"] = [_standing(study, solver) for solver in solvers]
    return study.memo["standings"]


def mixed_machines(studies: Iterable[Study]) -> str | None:
    """A warning, if the solvers of these studies were not all timed on one machine."""
    tables = [study.times for study in studies if len(study.times)]
    machines, processors = ({x for t in tables for x in t[key]} for key in ("machine", "processor"))
    if len(machines) < 2 and len(processors) < 2:
        return None
    return (
        f"The times mix {counted(max(len(machines), len(processors)), 'machine')} "
        f"({'; '.join(sorted(processors))}), so they may not be comparable."
    )


class Kept(NamedTuple):
    """The ends of one solver's edges kept, for each group of instances. NaN after a time-out.

    They are NaN too where the solver is not `defined`.
    """

    least: NDArray[np.float64]
    most: NDArray[np.float64]
    defined: NDArray[np.bool_]

    @property
    def is_open(self) -> bool:
        return bool((self.least < self.most).any())


def _kept_ends(study: Study) -> pl.DataFrame:
    """`m`, a `count`, in each solver's column the pair of its ends, and where it has no value."""
    columns, scores, runs = solver_columns(study), study.scores, study.runs
    marks = [f"{key}_no_value" for key in columns.values() if f"{key}_no_value" in scores]
    calls = len(study.manifest["solvers"]) * study.repeats
    if study.repeats > 1 and len(runs) == scores["count"].sum() * calls:
        means = pl.struct(least=pl.mean("kept_bound"), most=pl.mean("kept"))
        each = runs.group_by("n", "index", "m", pl.col("solver").replace(columns)).agg(
            ends=pl.when(pl.col("kept").is_not_null().all()).then(means)
        )
        table = each.pivot("solver", index=["n", "index", "m"], values="ends")
        table = table.join(study.instances.select("n", "index", *marks), ["n", "index"])
        return table.select("m", *columns.values(), *marks, count=1)
    own = {
        key: pl.struct(least=f"{key}_worst_bound", most=f"{key}_worst")
        if f"{key}_worst_bound" in scores
        else pl.struct(least=key, most=key)
        for key in columns.values()
    }
    return scores.select("m", "count", *marks, **own)


def paired(study: Study) -> tuple[NDArray[np.int64], NDArray[np.int64], dict[str, Kept]]:
    """For groups of instances: their edges, their number, and what each solver keeps on them.

    That is by its worst run, or the mean of its repeats.
    """
    if "kept ends" not in study.memo:
        study.memo["kept ends"] = _kept_ends(study)
    table = study.memo["kept ends"]
    kept, nowhere = {}, pl.Series(np.zeros(len(table), bool))
    for name, column in solver_columns(study).items():
        least, most = table[column].struct.unnest().cast(pl.Float64).to_numpy().T
        absent = table.get_column(f"{column}_no_value", default=nowhere)
        kept[name] = Kept(least, most, ~absent.to_numpy())
    return table["m"].to_numpy(), table["count"].to_numpy(), kept


def wins(study: Study) -> dict[tuple[str, str], Interval]:
    """For each pair, the share of instances where the first keeps more. Time-outs open it.

    Only the instances on which both are defined count.
    """
    _, counts, kept = paired(study)

    def share(own: Kept, other: Kept) -> Interval:
        both = counts * (own.defined & other.defined)
        surely, maybe = own.least > other.most, ~(own.most <= other.least)
        return study.between(
            *(Fraction(int(both @ x), max(1, int(both.sum()))) for x in (surely, maybe))
        )

    return {(a, b): share(own, other) for (a, own), (b, other) in permutations(kept.items(), 2)}


def profiles(study: Study) -> tuple[dict[str, pl.DataFrame], bool]:
    """By solver, the `share` of instances where it deletes at most `factor` times the best's.

    Also whether the shares are proven. If some worst run is open, they are lower bounds.
    """
    (m, counts, kept), curves = paired(study), {}
    for name, own in kept.items():
        others = [other.most for key, other in kept.items() if key != name]
        ends = {"deleted": m - own.least, "fewest": m - np.fmax.reduce([own.least, *others])}
        deleted, fewest = pl.col("deleted"), pl.col("fewest")
        factor = pl.when(deleted == fewest).then(1.0).otherwise(deleted / fewest).alias("factor")
        table = pl.DataFrame(ends | {"count": counts}).drop_nans()
        table = table.group_by(factor).agg(pl.sum("count")).filter(pl.col("factor").is_finite())
        share = pl.col("count").cum_sum() / (counts @ own.defined)
        curves[name] = table.sort("factor").select("factor", share=share)
    return curves, not any(own.is_open for own in kept.values())


def comparison(study: Study) -> Table:
    """A row of text for each solver. Counts that are 0 for all of them are left out."""
    rows = []
    for solver in standings(study):
        row: Row = {"algorithm": solver.name}
        for word, ratios in solver.measures().items():
            row[f"{word}: worst"] = Linked.of(ratios.worst)
            row[f"{word}: mean"] = ratios.sums.mean.text(4)
            row[f"{word}: bound"] = number(ratios.bound) if ratios.bound else ""
        row["optimal"] = solver.share_optimal.text(show=percent)
        row["ms each"] = "" if solver.milliseconds is None else f"{solver.milliseconds:,.3f}"
        counts = ("unproven", "unfinished", "no_value")
        rows.append(row | {key.replace("_", " "): f"{getattr(solver, key):,}" for key in counts})
    rows = [{key: row[key] for key in row if any(r[key] != "0" for r in rows)} for row in rows]
    caption = "Ratios in edges deleted and kept. A bound holds at every clique number of the study."
    return Table.of("algorithms", "Solvers", caption, rows)


def run_table(study: Study) -> Table:
    """A row of text for each solver that makes choices: the largest ratio of each of its runs."""
    rows: list[Row] = [
        {"algorithm": name}
        | {
            f"{measure}: {ties} run": Linked.of(top)
            for measure in ("kept", "deleted")
            for ties, metric in study.ratios_of(name, measure).items()
            if ties != "mean" and (top := study.overall(metric))
        }
        for name in study.explored
    ]
    return Table.of("ties", "Runs", "The largest ratio of each run, over all choices.", rows)
