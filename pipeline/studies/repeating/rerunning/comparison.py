"""The values in which two runs of a study differ."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import polars as pl

from pipeline.storage.differences import alike, differences, row_name, shown
from pipeline.storage.study import Study
from pipeline.studies.repeating.rerunning.limits import SearchLimits, SweepLimits
from pipeline.studies.repeating.rerunning.tables import (
    KEYS,
    as_plain_graphs,
    tables_of,
    values_in,
    with_names_of,
)

DIFFERENCES: dict[str, Any] = {
    **dict.fromkeys(("step", "table", "row", "column", "old", "new"), pl.String),
    "time_limit": pl.Boolean,
}


@dataclass(frozen=True)
class Comparison:
    """`limited` says whether a time limit decided any value, equal or not."""

    compared: int
    differences: pl.DataFrame
    limited: bool


def _is_closer_limit(column: str, old: dict[str, Any], new: dict[str, Any]) -> bool:
    """A cell's `limit` comes from the theorems, of which a later release may know more."""
    if column != "limit" or not (old and new and new[column]):
        return False
    return not old[column] or Fraction(new[column]) < Fraction(old[column])


def compare(
    old: Study, new: Study, step: str, plain_graphs: bool, clock_after: int | None
) -> Comparison:
    """Compare one sweep, search or extremal table with its rerun."""
    before, after = tables_of(old), with_names_of(old, new, tables_of(new))
    if plain_graphs:
        before, after = as_plain_graphs(before), as_plain_graphs(after)
    limits: SweepLimits | SearchLimits = SweepLimits()
    if old.kind == "search":
        limits = SearchLimits.of(old, new, clock_after)
    if isinstance(limits, SweepLimits) and old.kind == "sweep":
        limits.add(old.spec, before)
        limits.add(new.spec, after)
    released = old.manifest["format_version"] < new.manifest["format_version"]
    compared, rows = 0, []
    for name, wanted in KEYS.items():
        if before[name].is_empty() and (released or after[name].is_empty()):
            continue
        then, now = alike(values_in(before[name]), values_in(after[name]), released)
        if released and "metric" in then:
            now = now.filter(pl.col("metric").is_in(then["metric"].unique().to_list()))
        keys = [key for key in wanted if key in then]
        compared += len(then) * (then.width - len(keys))
        for column, a, b in differences(then, now, keys):
            if released and _is_closer_limit(column, a, b):
                continue
            row = row_name(a or b, keys)
            limited = limits.struck and limits.decided(name, column, a, b)
            rows.append((step, name, row, column, shown(a, column), shown(b, column), limited))
    return Comparison(compared, pl.DataFrame(rows, DIFFERENCES, orient="row"), limits.struck)
