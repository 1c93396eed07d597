"""A quantity's values as columns of a table of instances."""

from collections.abc import Iterable
from fractions import Fraction
from math import inf
from typing import Any

import polars as pl

from pipeline.studies.questions.sheet import Sheet
from pipeline.studies.questions.vocabulary import Vocabulary
from solvers.graph import Ints
from solvers.interval import Interval, stored
from solvers.quantities import HARD

_EXACT = "_exact"


def types_of(vocabulary: Vocabulary, names: Iterable[str]) -> dict[str, Any]:
    """`NAME_exact` is there if the value may be a fraction or open, and has `p/q` or its bounds."""
    columns, types = vocabulary.columns(), dict[str, Any]()
    for name in names:
        kind, cost = columns[name]
        types[name] = pl.Int64 if kind == "whole" else pl.Float64
        if kind != "whole" or cost >= HARD:
            types[name + _EXACT] = pl.String
    return types


def _text(value: Any) -> str | None:
    if isinstance(value, Interval):
        return value.text()
    return stored(value) if isinstance(value, int | Fraction) else None


def _rounded(value: Any) -> float:
    """A number too large for a float is infinite here, and exact in the next column."""
    try:
        return float(value)
    except OverflowError:
        return inf if value > 0 else -inf


def columns_of(sheet: Sheet, names: Iterable[str], rows: Ints) -> list[pl.Series]:
    """An open value is empty."""
    series = []
    for name in names:
        values, types = sheet.shown(name, rows), types_of(sheet.vocabulary, [name])
        number = int if types[name] == pl.Int64 else _rounded
        known = [None if x is None or isinstance(x, Interval) else number(x) for x in values]
        series.append(pl.Series(name, known, types[name]))
        if name + _EXACT in types:
            series.append(pl.Series(name + _EXACT, list(map(_text, values)), pl.String))
    return series
