"""The partial order whose chains are a graph's cliques."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import comb
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solvers.budget import Budget
from solvers.chains import positions
from solvers.compiled import compiled
from solvers.graph import Graph, Ints
from solvers.orders.orientation import transitive_orientation

_MANY_EDGES, _MOST_NON_EDGES = 2000, 10_000_000
"""A permutation has far fewer links than a dense graph has edges, so it is worth looking for."""


class Links(NamedTuple):
    """The order in few numbers. Each element reads some cells, and then writes to some.

    An element is below a later one if it writes to a cell that the other reads. There is never a
    second such cell, so sums over chains count each once. The lists are in compressed form.
    """

    read_start: Ints
    reads: Ints
    write_start: Ints
    writes: Ints


@compiled(nogil=True)
def _fenwick(rank: Ints, reading: bool) -> tuple[Ints, Ints]:
    """The cells of a Fenwick tree that make up the lower ranks, or those that hold a rank."""
    n, depth = len(rank), 1
    while n >> depth:
        depth += 1
    start, cells, used = np.zeros(n + 1, np.int64), np.empty(n * depth, np.int64), 0
    for v in range(n):
        cell = rank[v] if reading else rank[v] + 1
        while 0 < cell <= n:
            cells[used], used = cell - 1, used + 1
            cell += -(cell & -cell) if reading else cell & -cell
        start[v + 1] = used
    return start, cells[:used]


@dataclass(frozen=True, eq=False)
class Order:
    """Its elements are `0..n-1`, and each comes after all that are below it.

    Attributes:
        vertices: The graph's vertex for each element.
        rank: In a permutation's order, `u` is below a later `v` if its rank is lower. Else None.
        arcs: In any other order, the pairs of an element and one above it, sorted by the upper.
    """

    vertices: Ints
    rank: Ints | None = None
    arcs: Ints | None = None

    @property
    def n(self) -> int:
        return len(self.vertices)

    @cached_property
    def links(self) -> Links:
        if self.rank is not None:
            return Links(*_fenwick(self.rank, True), *_fenwick(self.rank, False))
        assert self.arcs is not None
        low, high = self.arcs.T
        own = np.arange(self.n + 1)
        return Links(np.searchsorted(high, own), low.copy(), own, own[:-1])

    def among(self, elements: Ints) -> Order:
        """The order on these elements, which increase."""
        if self.rank is not None:
            return Order(self.vertices[elements], self.rank[elements].argsort().argsort())
        assert self.arcs is not None
        number = np.full(self.n, -1)
        number[elements] = np.arange(len(elements))
        arcs = number[self.arcs]
        return Order(self.vertices[elements], arcs=arcs[(arcs[:, 0] >= 0) & (arcs[:, 1] >= 0)])

    def without(self, chains: list[Ints]) -> Order:
        left = np.ones(self.n, bool)
        for chain in chains:
            left[chain] = False
        return self.among(np.flatnonzero(left))

    def parts(self, chains: list[Ints]) -> list[list[int]]:
        """Chains of elements, as cliques of the graph."""
        return [sorted(self.vertices[chain].tolist()) for chain in chains]


def _non_edges(graph: Graph) -> Ints:
    """In lexicographic order."""
    absent = np.triu(np.ones((graph.n, graph.n), bool), 1)
    absent[graph.edges[:, 0], graph.edges[:, 1]] = False
    return np.argwhere(absent)


def _recognised(graph: Graph, budget: Budget) -> Order | None:
    """If the complement has an orientation too, the two make a permutation (Dushnik and Miller)."""
    n, absent = graph.n, comb(graph.n, 2) - graph.m
    if (arcs := transitive_orientation(n, graph.edges, budget)) is None:
        return None
    below = np.bincount(arcs[:, 1], minlength=n)
    dense = graph.m >= _MANY_EDGES and absent <= min(8 * graph.m, _MOST_NON_EDGES)
    if dense and (across := transitive_orientation(n, _non_edges(graph), budget)) is not None:
        rank, place = (below + np.bincount(ends, minlength=n) for ends in across.T)
        return Order(vertices := np.argsort(place), rank[vertices])
    vertices = np.argsort(below, kind="stable")
    low, high = np.argsort(vertices)[arcs].T
    high, low = np.divmod(np.sort(high * n + low), max(n, 1))
    return Order(vertices, arcs=np.column_stack((low, high)))


_KNOWN: WeakKeyDictionary[Graph, Order | None] = WeakKeyDictionary()


def order_of(graph: Graph, budget: Budget | None = None) -> Order | None:
    """None if it is not a comparability graph, or the budget ran out. Each graph is tried once.

    >>> order_of(Graph(3, [(0, 1), (1, 2)])).vertices.tolist()
    [0, 2, 1]
    >>> order_of(Graph(5, [(v, (v + 1) % 5) for v in range(5)])) is None
    True
    """
    if graph.permutation is not None:
        return Order(np.arange(graph.n), graph.n - 1 - positions(graph.permutation))
    if graph not in _KNOWN:
        found = _recognised(graph, budget := budget or Budget())
        if not budget.spent:
            _KNOWN[graph] = found
    return _KNOWN.get(graph)
