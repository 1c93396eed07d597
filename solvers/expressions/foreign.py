"""The parts of an expression that Polars evaluates: text, lists, roots and logarithms."""

import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import isnan
from typing import Any, Literal

import polars as pl

from solvers.errors import InputError

Kind = Literal["whole", "number", "truth", "text", "list", "any"]
"""The type of a value. That of a user's invariant is `any`, until it has been called."""

TYPES: dict[Kind, Any] = {
    "whole": pl.Int64,
    "number": pl.Float64,
    "any": pl.Float64,
    "truth": pl.Boolean,
    "text": pl.String,
    "list": pl.List(pl.Int32),
}


def kind_of(dtype: Any) -> Kind:
    if dtype.is_numeric():
        return "whole" if dtype.is_integer() else "number"
    return "truth" if dtype == pl.Boolean else "text" if dtype == pl.String else "list"


def as_float(value: Any, name: str) -> float:
    """Where only a float will do. Infinity in place of a huge number would give wrong answers."""
    try:
        return float(value)
    except OverflowError:
        raise InputError(f"{name} has a value beyond 1e308, too large for a float") from None


def tree_of(expression: pl.Expr) -> Any:
    return json.loads(expression.meta.serialize(format="json"))


def _with_ratios(node: Any, operands: dict[str, Any] | None = None) -> Any:
    """Division as the project has it, with 0/0 = 1. Polars' NaN would exceed every number."""
    if isinstance(node, list):
        return [_with_ratios(item, operands) for item in node]
    if not isinstance(node, dict):
        return node
    if operands is not None and "Column" in node:
        return operands[node["Column"]]
    if node.get("Function", {}).get("function") == {"Sql": {"Binary": "Div"}}:
        p, q = _with_ratios(node["Function"]["input"])
        ratio = pl.col("p").cast(pl.Float64) / pl.col("q").cast(pl.Float64)
        return _with_ratios(tree_of(ratio.replace([float("nan")], [1.0])), {"p": p, "q": q})
    return {key: _with_ratios(value, operands) for key, value in node.items()}


def _from_json(text: str) -> pl.Expr:
    return pl.Expr.deserialize(io.StringIO(text), format="json")


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_plain, value))
    if isinstance(value, float) and isnan(value):
        return None
    return Fraction(value) if isinstance(value, Decimal) else value


@dataclass(frozen=True)
class Foreign:
    """A Polars expression as JSON, and the columns that it reads. Fractions enter it as floats."""

    tree: str
    inputs: tuple[tuple[str, Kind], ...]

    @classmethod
    def of(cls, node: Any, kinds: Mapping[str, Kind]) -> "Foreign":
        tree = json.dumps(_with_ratios(node))
        names = dict.fromkeys(_from_json(tree).meta.root_names())
        return cls(tree, tuple((name, kinds[name]) for name in names))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for name, _ in self.inputs)

    @cached_property
    def _expression(self) -> pl.Expr:
        return _from_json(self.tree).alias("value")

    @property
    def is_by_row(self) -> bool:
        """Whether one row's value is independent of the others."""
        schema = {name: TYPES[kind] for name, kind in self.inputs}
        constant = not schema and "Literal" in self.tree
        return constant or self._expression.meta.is_row_separable(schema=schema)

    def _series(self, rows: Sequence[Sequence[Any]]) -> pl.Series:
        columns = [pl.Series("", range(len(rows)))]
        for place, (name, kind) in enumerate(self.inputs):
            cells = [row[place] for row in rows]
            if TYPES[kind] == pl.Float64:
                cells = [None if cell is None else as_float(cell, name) for cell in cells]
            columns.append(pl.Series(name, cells, TYPES[kind]))
        return pl.DataFrame(columns).with_columns(self._expression)["value"]

    @cached_property
    def kind(self) -> Kind:
        """Raises Polars' error if the types do not fit."""
        return kind_of(self._series([[None] * len(self.inputs)]).dtype)

    def on(self, rows: Sequence[Sequence[Any]]) -> list[Any]:
        """Its value on each row of inputs. What is not a number, such as ln(-1), has none."""
        return list(map(_plain, self._series(rows).to_list()))
