"""The tables that papers print about solvers: by instance, by data set, of means and of pairs."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from math import inf, sqrt
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from dashboards.algorithms import mixed_machines, paired, solver_columns, standings
from dashboards.statistics import student_factor
from dashboards.study import Row, Study
from dashboards.table import Best, Linked, Table
from dashboards.witness import MOST_VERTICES

Studies = Mapping[str, Study]
TIME_OUT = "time-out"
MOST_INSTANCES = 1000
_GRID = ("p", "clique_size", "max_omega", "omega", "seed")


def _seconds(value: float) -> str:
    return np.format_float_positional(value, 3, fractional=False, trim="-")


def _range(low: float | None, high: float | None, digits: int = 3) -> str:
    if low is None or high is None:
        return ""
    return f"[{low:.{digits}f}, {high:.{digits}f}]".replace("inf", "∞")


def _embolden(cells: Mapping[Any, tuple[Row, str]], values: Mapping[Any, Any]) -> None:
    """The cells whose value is the least. There is no best of one."""
    for key, value in values.items() if len(cells) > 1 else ():
        if value == min(values.values()) < inf:
            row, column = cells[key]
            row[column] = Best(row[column])


def _solver_cells(study: Study, m: int, fewest: Any, calls: Row) -> Row:
    """One solver on one instance, over the calls that finished."""
    if not (done := calls["done"]):
        return dict.fromkeys(("deleted", "ratio", "seconds"), TIME_OUT)
    ends = {"kept": Fraction(calls["kept"], done), "kept_bound": Fraction(calls["bound"], done)}
    deleted = m - study.intervals(ends)["kept"]
    missed = (
        f" ({TIME_OUT} in {calls['all'] - done} of {calls['all']})" if done < calls["all"] else ""
    )
    return {
        "deleted": deleted.text(None if study.repeats == 1 else 1) + missed,
        "ratio": (deleted / fewest).clip(1).text(3),
        "seconds": _seconds(calls["seconds"] or 0),
    }


def _short_names(instances: pl.DataFrame) -> list[str]:
    """The first that tells a graph apart: its file's stem, its name, or that with its index."""
    names = instances["name"].fill_null("").to_list()
    stems = [re.sub(r"(\.[a-z][a-z0-9]{0,7})+(:1)?$", "", name) for name in names]
    numbered = [f"{name} #{i}".strip() for name, i in zip(names, instances["index"], strict=True)]
    times = Counter(names) | Counter(stems)
    forms = zip(stems, names, numbered, strict=True)
    return [next(form for form in own if form and times[form] <= 1) for own in forms]


def _instance_rows(study: Study) -> Iterator[Row]:
    instances, found = study.instances.sort("index").head(MOST_INSTANCES), {}
    if len(study.runs):
        runs = study.runs.filter(pl.col("index") <= instances["index"].max())
        sums = runs.group_by("index", "solver").agg(
            pl.sum("kept"),
            pl.mean("seconds"),
            bound=pl.sum("kept_bound"),
            best=pl.max("kept"),
            done=pl.count("kept"),
            all=pl.len(),
        )
        found = {(own["index"], own["solver"]): own for own in sums.to_dicts()}
    facts = instances.select(
        "index", "n", "m", "optimum", "upper_bound", "^.*_no_value$"
    ).to_dicts()
    for each, title in zip(facts, _short_names(instances), strict=True):
        own = {
            name: found[key]
            for name, column in solver_columns(study).items()
            if (key := (each["index"], name)) in found and not each.get(f"{column}_no_value")
        }
        best = max([each["optimum"] or 0, *(calls["best"] or 0 for calls in own.values())])
        optimum, m = study.intervals(each | {"optimum": best})["optimum"], each["m"]
        link = study.link("instance", each["index"]) if each["n"] <= MOST_VERTICES else ""
        row = {"name": Linked(title, link), "n": each["n"], "m": m}
        row |= {"optimum: kept": Linked(optimum, link), "optimum: deleted": m - optimum}
        for name, calls in own.items():
            cells = _solver_cells(study, m, m - optimum, calls)
            row |= {f"{name}: {key}": text for key, text in cells.items()}
        whole = {name: -c["kept"] / c["all"] for name, c in own.items() if c["done"] == c["all"]}
        _embolden({name: (row, f"{name}: deleted") for name in own}, whole)
        yield row


def _by_instance(studies: Studies) -> Table:
    files = {name: s for name, s in studies.items() if s.family == "file" and len(s.instances)}
    rows = [
        ({"data set": name} if len(files) > 1 else {}) | row
        for name, study in files.items()
        for row in _instance_rows(study)
    ]
    caption = (
        "Each solver's edges deleted, their ratio to the fewest possible, and its seconds. With "
        "repeats these are means. The best is bold."
    )
    if any(len(study.instances) > MOST_INSTANCES for study in files.values()):
        caption += f" Only a data set's first {MOST_INSTANCES:,} graphs are listed."
    return Table.of("instances", "By instance", caption, rows)


def _by_data_set(studies: Studies) -> Table:
    rows: dict[str, Row] = {}
    scored = {name: standings(study) for name, study in studies.items() if standings(study)}
    for name, solvers in scored.items() if len(scored) > 1 else ():
        for solver in solvers:
            row = rows.setdefault(solver.name, {"algorithm": solver.name})
            missed = f" ({TIME_OUT} on {solver.unfinished})" if solver.unfinished else ""
            row[f"{name}: mean"] = solver.deleted.sums.mean.text(3) + missed
            row[f"{name}: worst"] = Linked.of(solver.deleted.worst, 3)
            time = solver.milliseconds
            row[f"{name}: seconds"] = TIME_OUT if time is None else _seconds(time / 1e3)
        means = {s.name: s.deleted.sums.mean.low for s in solvers if not s.unfinished}
        _embolden({s.name: (rows[s.name], f"{name}: mean") for s in solvers}, means)
    caption = "The mean and the worst ratio in edges deleted, and the mean seconds of a call."
    return Table.of(
        "datasets", "By data set", f"{caption} The best mean is bold.", [*rows.values()]
    )


def grid_settings(studies: Sequence[Study]) -> list[str]:
    """The numeric settings in which these sweeps differ."""
    return [key for key in _GRID if len({study.spec.get(key) for study in studies} - {None}) > 1]


def _mean_rows(study: Study) -> Iterator[Row]:
    """A file's graphs are taken together, since each may have a size of its own."""
    means = study.means if study.spec["samples"] else study.overall_means
    rows: dict[tuple[Any, ...], Row] = {}
    for own in means.drop_nulls("solver").to_dicts():
        ties, measure = study.metrics[own["metric"]].ties, own["measure"]
        name = f"{own['solver']}, {ties} run" if ties else own["solver"]
        row = rows.setdefault((own.get("n"), name), {"n": own.get("n", "all"), "algorithm": name})
        mean = study.between(own["mean_at_least"], own["mean_at_most"])
        row |= {"instances": own["count"], "open": max(row.get("open", 0), own["unproven"])}
        row[f"{measure}: mean"] = mean.text(3)
        row[f"{measure}: 95%"] = _range(own["ci_low"], own["ci_high"])
    return iter(rows.values())


def _means(studies: Studies) -> Table:
    own = {name: study for name, study in studies.items() if len(study.overall_means)}
    keys, rows = grid_settings([*own.values()]), []
    for name, study in own.items():
        first = {"data set": name} if len(own) > 1 else {}
        first |= {key: "" if study.spec.get(key) is None else study.spec[key] for key in keys}
        rows += [first | row for row in _mean_rows(study)]
    caption = (
        "Mean ratios in edges deleted and kept, with Student's intervals. An instance counts once, "
        "with the mean of its repeats. One whose ratio is open widens both."
    )
    return Table.of("means", "Mean ratios", caption, rows)


def _confidence(gains: NDArray[np.float64], counts: NDArray[np.int64]) -> tuple[float, float]:
    mean, total = counts @ gains / counts.sum(), counts.sum()
    half = student_factor(total) * sqrt(counts @ (gains - mean) ** 2 / (total - 1) / total)
    return mean - half, mean + half


def _pair_rows(study: Study) -> Iterator[Row]:
    _, every, kept = paired(study)
    for (a, first), (b, second) in combinations(kept.items(), 2):
        both, defined = ~np.isnan(first.most - second.most), first.defined & second.defined
        low, high = (first.least - second.most)[both], (first.most - second.least)[both]
        counts, row = every[both], dict[str, Any](algorithm=a, against=b)
        row |= {"wins": counts @ (low > 0), "ties": counts @ ((low == 0) & (high == 0))}
        row |= {"losses": counts @ (high < 0), "time-outs": every @ (defined & ~both)}
        if any(own.is_open for own in kept.values()):
            row["open"] = counts @ ((low < high) & (low <= 0) & (high >= 0))
        if total := counts.sum():
            row["more kept: mean"] = study.between(*counts @ np.c_[low, high] / total).text(3)
        if total > 1 and len(study.instances):  # An enumeration's mean is no estimate.
            ends = _confidence(low, counts)[0], _confidence(high, counts)[1]
            row["more kept: 95%"] = _range(*ends)
        yield row


def _pairs(studies: Studies) -> Table:
    own = {name: study for name, study in studies.items() if len(solver_columns(study)) > 1}
    rows = [
        ({"data set": name} if len(own) > 1 else {}) | row
        for name, study in own.items()
        for row in _pair_rows(study)
    ]
    caption = (
        "On how many instances the first keeps more, as many or fewer edges than the second, and "
        "the mean difference with Student's paired interval. Repeats are averaged first."
    )
    if any("open" in row for row in rows):
        caption += " An open worst run widens both, and may leave the outcome open."
    return Table.of("pairs", "Pairs", caption, rows)


def paper_tables(studies: Studies) -> list[Table]:
    """Those that these studies have rows for."""
    sweeps = {name: study for name, study in studies.items() if study.kind == "sweep"}
    timed, mixed = [_by_instance(sweeps), _by_data_set(sweeps)], mixed_machines(sweeps.values())
    timed = [t._replace(caption=f"{t.caption} {mixed}") for t in timed] if mixed else timed
    return [table for table in (*timed, _means(sweeps), _pairs(sweeps)) if len(table.rows)]
