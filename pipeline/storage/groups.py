"""A sweep's largest ratios by the value of an expression, from its shards to `by.csv`."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from math import inf
from typing import Any, NamedTuple, Self

import polars as pl

from dashboards.cells import Cell, Group
from pipeline.storage.cells import upper_end
from pipeline.storage.layers import Layers
from pipeline.storage.layout import group_file
from pipeline.storage.manifest import Json
from pipeline.storage.metrics import objectives_in
from pipeline.storage.tables import AT_LEAST, AT_MOST, ONLY_SOLVER
from solvers.errors import InputError
from solvers.interval import Interval, parse, stored

MOST_GROUPS = 1000
GROUP_ROWS = {
    **dict.fromkeys(("group", "ratio", "value", "at_most", "instance", "evidence"), pl.String),
    **dict.fromkeys(("count", "n", "omega"), pl.Int64),
}
"""In a shard, a group has a row for its count, and rows for the holders of each `ratio`."""


class QuestionError(InputError):
    """An expression cannot be answered, as only its instances show. No retry will help."""


def check_group_count(count: int, by: str) -> None:
    if count > MOST_GROUPS:
        raise QuestionError(
            f"--by {by!r:.80} has more than {MOST_GROUPS:,} values: round it, as in floor(10 * x)"
        )


def group_text(value: Any) -> str:
    """As JSON: its label, and for a number its two ends.

    >>> from fractions import Fraction
    >>> group_text(Fraction(5, 2)), group_text(True)
    ('["5/2", "5/2", "5/2"]', '["true"]')
    """
    if value is None or isinstance(value, str | bool):
        return json.dumps([str(value).lower() if isinstance(value, bool) else value])
    ends = Interval.of(value)
    if isinstance(value, float) and value % 1 == 0:
        value = int(value)
    return json.dumps([str(value), stored(ends.low), stored(ends.high)])


def _ends(group: str) -> Interval | None:
    _, *ends = json.loads(group)
    return Interval.parse(*ends) if ends else None


def _order(group: str) -> tuple[Any, ...]:
    """Numbers, then open values, then texts, and the instances that have no value last."""
    ends, label = _ends(group), json.loads(group)[0]
    return (not ends.proven, ends.low, ends.high) if ends else (2 + (label is None), label, 0)


class Holder(NamedTuple):
    """The largest of some ratios, and the instance that has its low end."""

    largest: Interval
    n: int
    omega: int
    instance: str = ""
    evidence: str = ""

    @property
    def rank(self) -> tuple[Any, int]:
        return self.largest.low, -self.n

    def joined(self, later: Self) -> Self:
        best = later if later.rank > self.rank else self
        return best._replace(largest=self.largest.maximum(later.largest))

    def row(self, group: str, ratio: str) -> Json:
        value, at_most = self.largest.columns
        own = {"group": group, "ratio": ratio, "value": value, "at_most": at_most}
        return own | dict(zip(self._fields[1:], self[1:], strict=True))


def group_records(layers: Layers, by: str) -> pl.DataFrame:
    """A row for each group and metric: its count, its maximum, and the holder of that."""
    assert layers.groups
    counts, holders = Counter[str](), dict[tuple[str, str], dict[bool, Holder]]()
    for _, _, content in layers.store(layers.groups).read():
        for row in pl.read_parquet(content, columns=list(GROUP_ROWS)).iter_rows(named=True):
            if not row["ratio"]:
                counts[row["group"]] += row["count"]
                continue
            ratio = Interval.parse(row["value"], row["at_most"])
            new = Holder(ratio, *(row[key] for key in Holder._fields[1:]))
            own = holders.setdefault((row["group"], layers.metric(row["ratio"])), {})
            own[ratio.proven] = own[ratio.proven].joined(new) if ratio.proven in own else new
        check_group_count(len(counts), by)
    rows = []
    for (group, metric), own in sorted(holders.items(), key=lambda item: _order(item[0][0])):
        best = own[True].joined(own.get(False, own[True])) if True in own else own[False]
        exact = True in own and best.instance == own[True].instance
        name = group_file(group, json.loads(group)[0], metric)
        file = name if (layers.folder / name).exists() else None
        more = {"count": counts[group], "exact": exact, "file": name, "certificate": file}
        rows.append(best.row(group, metric) | more)
    more_types = {"exact": pl.Boolean, "file": pl.String, "certificate": pl.String}
    table = pl.DataFrame(rows, GROUP_ROWS | more_types)
    return table.rename({"ratio": "metric", "instance": "witness"})


def groups_of(records: pl.DataFrame, complete: bool, spec: Json) -> Iterator[Group]:
    """A maximum allows for the instances whose own group is open, or that are still to come."""
    objectives = objectives_in(spec, records["metric"].unique())
    by_group: defaultdict[str, dict[str, Json]] = defaultdict(dict)
    for row in records.iter_rows(named=True):
        by_group[row["group"]][row["metric"]] = row
    ends = {group: _ends(group) for group in by_group}
    unplaced = {group: span for group, span in ends.items() if span and not span.proven}
    for group, rows in by_group.items():
        own, cells = ends[group], {}
        others = [g for g, span in unplaced.items() if own and span.low <= own.low <= span.high]
        for metric in filter(rows.__contains__, objectives):
            row, alike = rows[metric], (by_group[g].get(metric) for g in others)
            highs = [parse(other["at_most"] or other["value"]) for other in alike if other]
            highs.append(-inf if complete else objectives[metric].anything().high)
            largest = Interval.parse(row["value"], row["at_most"]).allowing(max(highs))
            holder = row["exact"], row["witness"], row["certificate"]
            cells[metric] = Cell(row["n"], row["omega"], metric, largest, None, None, *holder)
        yield Group(json.loads(group)[0], own, next(iter(rows.values()))["count"], cells)


def by_table(groups: list[Group], layers: Layers, spec: Json) -> pl.DataFrame:
    """The rows of `by.csv`. As in `summary.csv`, an objective's own column has proven values."""
    objectives = objectives_in(spec, {metric for group in groups for metric in group.cells})
    keys = {solver["name"]: solver["column"] for solver in layers.solvers}
    columns: dict[str, list[Any]] = {"count": [group.count for group in groups]}
    further: dict[str, list[Any]] = {}
    for metric, objective in objectives.items():
        name, cells = objective.column, [group.cells.get(metric) for group in groups]
        if objective.scored and objective.run:
            kind = "ratio" if metric == ONLY_SOLVER else metric.partition(":")[0]
            name = f"{keys[objective.run.algorithm]}_{kind}"
        ends = [(cell and stored(cell.largest.low), upper_end(cell)) for cell in cells]
        columns[name] = [None if high else low for low, high in ends]
        further[name + AT_LEAST] = [high and low for low, high in ends]
        further[name + AT_MOST] = [high for _, high in ends]
        for key in "witness", "certificate":
            further[f"{name}_{key}"] = [cell and getattr(cell, key) for cell in cells]
    labels: list[Any] = [group.label for group in groups]
    if all(label is None or re.fullmatch(r"-?\d{1,18}", label) for label in labels):
        labels = [label and int(label) for label in labels]
    first = "by" if spec["by"] in columns | further else spec["by"]
    types = dict.fromkeys(columns | further, pl.String) | {"count": pl.Int64}
    return pl.DataFrame({first: labels} | columns | further, schema_overrides=types)
