"""The values in which two tables differ."""

from collections.abc import Iterator
from typing import Any

import polars as pl

WHOLE_ROW = "(the row)"
_TOLERANCE = 1e-8
"""Of floating-point columns, which only show exact values."""
_TWIN, _PLACE, _NEW = "#twin", "#place", "#new"


def _as_text(name: str, table: pl.DataFrame, suffix: str = "") -> pl.Expr:
    if table.schema[name] == pl.List:
        return pl.col(name + suffix).cast(pl.List(pl.String)).list.join(",")
    return pl.col(name + suffix).cast(pl.String)


def _differs(name: str, old: pl.DataFrame, new: pl.DataFrame) -> pl.Expr:
    if old.schema[name].is_numeric() and new.schema[name].is_numeric():
        a, b = pl.col(name), pl.col(name + _NEW)
        if old.schema[name].is_float() or new.schema[name].is_float():
            close = (a - b).abs() <= _TOLERANCE * (1 + a.abs())
            return a.ne_missing(b) & ~(close & a.is_finite()).fill_null(False)
        return a.ne_missing(b)
    return _as_text(name, old).ne_missing(_as_text(name, new, _NEW))


def _keyed(table: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    texts = table.with_columns(_as_text(key, table).alias(f"#{key}") for key in keys)
    twin = pl.int_range(pl.len()).over([f"#{key}" for key in keys])
    return texts.with_columns(twin.alias(_TWIN)).with_row_index(_PLACE)


def differences(
    old: pl.DataFrame, new: pl.DataFrame, keys: list[str]
) -> Iterator[tuple[str, dict[str, Any], dict[str, Any]]]:
    """Each column that differs, with the two rows. A row that one table lacks is empty."""
    on = [*(f"#{key}" for key in keys), _TWIN]
    joined = _keyed(old, keys).join(
        _keyed(new, keys), on, "full", suffix=_NEW, nulls_equal=True, coalesce=True
    )
    columns = [name for name in old.columns if name not in keys]
    lone = pl.col(_PLACE).is_null() | pl.col(_PLACE + _NEW).is_null()
    flags = {f"?{name}": _differs(name, old, new) for name in columns}
    found = joined.with_columns(**flags).filter(pl.any_horizontal(lone, *map(pl.col, flags)))
    for row in found.sort(_PLACE, _PLACE + _NEW, nulls_last=True).iter_rows(named=True):
        then, now = (
            {} if row[_PLACE + end] is None else {name: row[name + end] for name in old.columns}
            for end in ("", _NEW)
        )
        for name in [name for name in columns if row[f"?{name}"]] if then and now else [WHOLE_ROW]:
            yield name, then, now


def alike(old: pl.DataFrame, new: pl.DataFrame, lenient: bool) -> list[pl.DataFrame]:
    """With the same columns. Those that an earlier release lacks are left out."""
    if lenient:
        common = [name for name in old.columns if name in new] if new.width else old.columns
        old, new = old.select(common), new.select(common if new.width else [])
    schema = {**new.schema, **old.schema}
    return [
        table.with_columns(
            pl.Series(name, [None] * len(table), kind)
            for name, kind in schema.items()
            if name not in table
        )
        for table in (old, new)
    ]


def shown(row: dict[str, Any], column: str) -> str:
    if column == WHOLE_ROW:
        return "present" if row else "absent"
    return "" if row[column] is None else str(row[column])


def row_name(row: dict[str, Any], keys: list[str]) -> str:
    return " ".join(f"{key}={row[key]}" for key in keys if row[key] not in (None, ""))
