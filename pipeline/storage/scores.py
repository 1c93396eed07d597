"""From the solvers' layers to the tables that compare them."""

from collections.abc import Container, Iterator
from itertools import islice
from typing import Any

import polars as pl

from dashboards.cells import Cell
from dashboards.study import decimal
from pipeline.storage.cells import upper_end
from pipeline.storage.layers import Layers
from pipeline.storage.manifest import Json
from pipeline.storage.solver_tables import naming_table
from pipeline.storage.tables import AT_LEAST, AT_MOST, NO_VALUE, SCORES
from solvers.interval import stored
from solvers.objectives import SOLVER_RATIOS, ratio_metric
from solvers.values import Spread

_FACTS = ["n", "omega", "m", "optimum", "upper_bound"]
_CELL = ["n", "omega"]
_WHOLE = (*_CELL, "count", "kept_sum", "suboptimal", "unproven", "unfinished", NO_VALUE)
_SPANS_AT_ONCE = 64

Cells = dict[tuple[int, int, str], Cell]


def _runs(table: pl.DataFrame, key: str, explored: bool) -> pl.DataFrame:
    """A solver's columns. On an instance where it made no choice, every run is the default."""
    columns = {key: pl.col("kept"), f"seconds_{key}": pl.col("seconds")}
    columns[f"{key}_{NO_VALUE}"] = (
        pl.col(NO_VALUE).fill_null(False) if NO_VALUE in table else pl.repeat(False, pl.len())
    )
    for name in Spread._fields if explored else ():
        only = pl.format("{}/1", "kept") if "expected" in name else pl.col("kept")
        columns[f"{key}_{name}"] = pl.coalesce(name, only) if name in table else only
    return table.select(value.alias(name) for name, value in columns.items())


def _marks(layers: Layers) -> list[str]:
    """For each solver, the column that marks the instances on which it has no value."""
    return [f"{solver['column']}_{NO_VALUE}" for solver in layers.solvers]


def _without_unused_marks(table: pl.DataFrame, layers: Layers) -> pl.DataFrame:
    return table.drop(mark for mark in _marks(layers) if not table[mark].any())


def _instance_rows(content: bytes) -> pl.DataFrame:
    shard = pl.scan_parquet(content)
    return shard.select(pl.selectors.by_name(*SCORES, require_all=False)).drop_nulls("m").collect()


def _side_by_side(layers: Layers, explored: Container[str]) -> Iterator[pl.DataFrame]:
    """For each span that all the solvers have, a row per instance with what each kept and took."""
    stores = [layers.store(solver["layer"]) for solver in layers.solvers]
    paths = [{span: path for span, path, _ in store.read()} for store in stores]
    for span in (span for span in paths[0] if all(span in others for others in paths)):
        tables = [_instance_rows(of[span].read_bytes()) for of in paths]
        own = (
            _runs(table, solver["column"], solver["name"] in explored)
            for solver, table in zip(layers.solvers, tables, strict=True)
        )
        yield tables[0].select(*_FACTS, "index").hstack([column for t in own for column in t])


def score_counts(layers: Layers, explored: Container[str]) -> pl.DataFrame:
    """How many instances have each combination of the optimum and the solvers' edges kept."""
    key = [*_FACTS, *(solver["column"] for solver in layers.solvers)]
    for solver in (solver for solver in layers.solvers if solver["name"] in explored):
        key += [f"{solver['column']}_worst", f"{solver['column']}_worst_bound"]
    schema: Json = dict.fromkeys(key, pl.Int64) | dict.fromkeys(_marks(layers), pl.Boolean)
    total, key = pl.DataFrame(schema=schema | {"count": pl.Int64}), list(schema)
    tables = (t.select(*key, count=pl.lit(1, pl.Int64)) for t in _side_by_side(layers, explored))
    while chunk := list(islice(tables, _SPANS_AT_ONCE)):
        total = pl.concat([total, *chunk]).group_by(key).agg(pl.sum("count"))
    return _without_unused_marks(total.sort(key), layers)


def _expectations(key: str) -> dict[str, pl.Expr]:
    """As a number and as a fraction where it is proven, like the LP's value; and both its ends."""
    name = f"{key}_expected"
    low, high = pl.col(name), pl.col(f"{name}_bound")
    return {
        name: pl.when(low == high).then(decimal(name)),
        f"{name}_exact": pl.when(low == high).then(low),
        name + AT_LEAST: decimal(name),
        name + AT_MOST: decimal(f"{name}_bound"),
    }


def with_scores(instances: pl.DataFrame, layers: Layers, explored: Container[str]) -> pl.DataFrame:
    """Instance rows with the columns of each solver. An only solver is `solver` as well."""
    tables = [t.drop_nulls("index").drop(_FACTS[1:]) for t in _side_by_side(layers, explored)]
    if not tables:
        return instances
    scores = _without_unused_marks(pl.concat(tables), layers)
    columns = [solver["column"] for solver in layers.solvers]
    for key in (solver["column"] for solver in layers.solvers if solver["name"] in explored):
        scores = scores.with_columns(**_expectations(key)).drop(f"{key}_expected_bound")
    # The built-in greedy runs have their columns already.
    spent = pl.sum_horizontal(f"seconds_{column}" for column in columns)
    scores = scores.select(
        pl.exclude(set(instances.columns) - {"n", "index"}),
        seconds_solver=spent,
        solver=pl.col(columns[0]) if len(columns) == 1 else pl.lit(None, pl.Int64),
    )
    order = list(dict.fromkeys([*instances.columns, *scores.columns]))
    joined = instances.drop("solver", "seconds_solver").join(
        scores, on=["n", "index"], how="left", maintain_order="left"
    )
    return joined.with_columns(seconds=pl.sum_horizontal("seconds", "seconds_solver")).select(order)


def _count(condition: pl.Expr) -> pl.Expr:
    return pl.col("count").filter(condition).sum()


def _counts(solver: Json, scores: pl.DataFrame) -> pl.DataFrame:
    """By cell, of the solver's worst run."""
    kept = bound = pl.col(key := solver["column"])
    if f"{key}_worst_bound" in scores:
        kept, bound = pl.col(f"{key}_worst"), pl.col(f"{key}_worst_bound")
    open_optimum = pl.max_horizontal("optimum", kept) < pl.col("upper_bound")
    mark = f"{key}_{NO_VALUE}"
    absent = pl.col(mark) if mark in scores else pl.repeat(False, pl.len())
    return scores.group_by(_CELL).agg(
        count=pl.sum("count"),
        kept_sum=pl.when((kept == bound).all()).then((kept * pl.col("count")).sum()),
        unproven=_count(kept.is_not_null() & (open_optimum | (kept != bound))),
        unfinished=_count(kept.is_null() & ~absent),
        no_value=_count(absent),
    )


def _mean_columns(kind: str, cell: Cell | None) -> Json:
    """An open ratio makes the mean open. None is left out."""
    mean = cell.sums.mean if cell and cell.sums else None
    ends = [round(float(end), 9) for end in (mean.low, mean.high)] if mean else [None, None]
    proven = ends[0] if mean and mean.proven else None
    name = f"{kind}_mean"
    return {name: proven, name + AT_LEAST: ends[0], name + AT_MOST: ends[1]}


def _ratio_columns(
    name: str, place: tuple[int, int], layers: Layers, records: Any, cells: Cells
) -> Json:
    """One solver's ratios in one cell. With repeats, its means are over all of those."""
    metrics = {kind: layers.metric(ratio_metric(name, kind)) for kind in SOLVER_RATIOS}
    own = {kind: cells.get((*place, metric)) for kind, metric in metrics.items()}
    typical = own["ratio_repeats"] or own["ratio"]
    row: Json = {"suboptimal": typical and typical.sums and typical.sums.above_one.low}
    for kind, (measure, ties) in SOLVER_RATIOS.items():
        if ties == "mean":
            continue
        cell, largest = own[kind], f"{kind}_worst" if ties == "worst" else kind
        row[largest] = records.get((*place, metrics[kind], True))
        row[largest + AT_LEAST] = records.get((*place, metrics[kind], False))
        row[largest + AT_MOST] = upper_end(cell)
        row |= _mean_columns(kind, own.get(f"{kind}_repeats") or cell)
        if ties == "worst" or measure == "deleted":
            row[f"{kind}_bound"] = stored(cell.bound) if cell and cell.bound else None
    return row


def _seconds(histogram: pl.DataFrame, layers: Layers) -> pl.DataFrame:
    """By cell and solver, the wall time of the calls that finished."""
    names = {layers.metric(ratio_metric(s["name"])): s["name"] for s in layers.solvers}
    owner = pl.col("metric").replace_strict(names, default=None, return_dtype=pl.String)
    return histogram.group_by(*_CELL, solver=owner).agg(pl.sum("seconds").round(6))


def algorithm_rows(
    layers: Layers, scores: pl.DataFrame, histogram: pl.DataFrame, cells: Cells
) -> pl.DataFrame:
    """The rows of algorithms.csv. `histogram` is in ascending order of value."""
    largest = histogram.group_by(*_CELL, "metric", "exact").agg(pl.last("value"))
    records: Any = {row[:-1]: row[-1] for row in largest.rows()}
    rows = [
        row
        | {"solver": solver["name"]}
        | _ratio_columns(solver["name"], (row["n"], row["omega"]), layers, records, cells)
        for solver in layers.solvers
        for row in _counts(solver, scores).to_dicts()
    ]
    if not rows:
        return pl.DataFrame()
    kinds = {key: pl.Float64 if "_mean" in key else pl.String for key in rows[0]}
    table = pl.DataFrame(rows, kinds | dict.fromkeys(_WHOLE, pl.Int64))
    table = table.join(
        _seconds(histogram, layers), [*_CELL, "solver"], "left", maintain_order="left"
    )
    table = table.join(names := naming_table(layers.solvers), "solver", maintain_order="left")
    first = [*_CELL, "algorithm", "count", "kept_sum", "suboptimal", "ratio_worst"]
    first += ["deletion_worst", "seconds", "ratio_mean", "deletion_mean", "unproven", "unfinished"]
    first += [*names.columns[1:], "ratio_best_run", "ratio_expected", "deletion_expected"]
    return table.select(*first, pl.exclude(first)).sort(_CELL, maintain_order=True)
