"""A user's invariant on NetworkX graphs, in the process that hosts it."""

import time
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import isnan
from numbers import Integral, Rational, Real
from typing import Any

import networkx as nx
import numpy as np

from solvers.choices.rules import members

_TURN_SECONDS = 0.1


@lru_cache(1 << 16)
def _edges_below(v: int, neighbours: int) -> list[tuple[int, int]]:
    return [(u, v) for u in members(neighbours)]


def _graph(masks: Sequence[int]) -> nx.Graph:
    graph, edges = nx.Graph(), []
    listed = _edges_below if len(masks) <= 64 else _edges_below.__wrapped__
    for v, neighbours in enumerate(masks):
        edges += listed(v, neighbours & (1 << v) - 1)
    graph.add_nodes_from(range(len(masks)))
    graph.add_edges_from(edges)
    return graph


def _number(value: Any) -> bool | int | Fraction | float | None:
    """In Python's own types. NaN is no value."""
    if type(value) in (int, bool):
        return value
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal) and value.is_finite():
        return Fraction(value)
    if isinstance(value, Real | Decimal):
        return None if isnan(value) else float(value)
    raise TypeError(f"it returned {value!r:.60}, not a number or a truth value")


def values_of(
    function: Callable[..., Any],
    describe: Callable[[BaseException], str],
    graphs: Sequence[Sequence[int]],
) -> list[Any]:
    """On the first graphs, as many as one turn has time for. A text describes a fault."""
    values, end = list[Any](), time.monotonic() + _TURN_SECONDS
    for masks in graphs:
        try:
            values.append(_number(function(_graph(masks))))
        except Exception as error:
            values.append(describe(error))
        if time.monotonic() > end:
            break
    return values
