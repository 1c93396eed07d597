"""Permutations on which a run's ratio tends to 2: lines of several densities, in bands.

The letters are those of the proof in docs/theorems.md.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import lcm
from typing import NamedTuple

from generators.constructions.table import Table
from generators.constructions.tight import MAX_PERMUTATION, check_size
from solvers.errors import InputError
from solvers.graph import Graph

MAX_TYPES = 6
"""With one more, the least permutation is past the size limit."""


class Point(NamedTuple):
    """A vertex: its place u in units of 1/L, its line v, and which of the false twins it is."""

    u: int
    v: int
    twin: int


def banded_permutation(types: int, lines: int, length: int, periods: int) -> Table:
    """B(K, N, P, T) for K `types`, N `lines` in a band, the `length` P and T `periods`.

    The run takes the lines, the densest first. The rows cross the bands.

    >>> table = banded_permutation(2, 1, 1, 2)
    >>> table.graph.n, [len(part) for part in table.run]
    (32, [10, 10, 3, 3, 3, 3])
    """
    if min(types, lines, length, periods) < 1 or types > MAX_TYPES:
        raise InputError(
            f"bands takes --types in 1..{MAX_TYPES}, and --lines, --length and --periods from 1"
        )
    name, unit = f"B({types},{lines},{length},{periods})", lcm(*range(1, types + 1))
    check_size(name, periods * types * unit * lines**2 * (length + types + 1), MAX_PERMUTATION)
    points = [p for v in range(periods * types * lines) for p in _line(v, types, lines, length)]
    by_line = sorted(points, key=lambda p: (p.v, p.u, -p.twin), reverse=True)
    vertex = {point: number for number, point in enumerate(by_line)}
    rows, run = defaultdict(list), defaultdict(list)
    for point, number in vertex.items():
        rows[point.u - point.twin - point.v // lines * unit].append(number)
        run[point.v, point.twin].append(number)
    graph = Graph.from_permutation((vertex[point] + 1 for point in sorted(points)), name)
    return Table(graph, list(rows.values()), sorted(run.values(), key=len, reverse=True))


def _line(v: int, types: int, lines: int, length: int) -> Iterator[Point]:
    """The points with -h²N <= hu + c_h(v) < h(P + h)N, where h is the line's type."""
    period, place = divmod(v, types * lines)
    h = 1 + place // lines
    below, twins = period * h * lines + place, lcm(*range(1, types + 1)) // h
    for height in range(-h * h * lines, h * (length + h) * lines):
        yield from (Point((height - below) * twins, v, twin) for twin in range(twins))
