"""Swap Greedy: a tie-break of Greedy Edmonds that has a better ratio, on any graph.

For each size h from the clique number down to 3, grow a family of disjoint cliques of that size,
while one can be added, or one can be swapped for two. Then remove the family. End with a maximum
matching. docs/swap-greedy.md has the proof.
"""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from solvers.algorithms.algorithm import Answer
from solvers.budget import Budget
from solvers.chains import chain_lengths, chain_matching, positions
from solvers.cliques import first_clique, list_cliques
from solvers.graph import Graph, Ints
from solvers.greedy import with_singletons
from solvers.matching import match_edges
from solvers.orders.flow import flow
from solvers.orders.order import Order, order_of
from solvers.partition import Partition
from solvers.sparse import induce, neighbours, orient


class _Families:
    """The families of a graph's cliques. Each clique is found from its root, its last vertex."""

    def __init__(self, graph: Graph, budget: Budget) -> None:
        _, self._start, self._heads = orient(graph.n, graph.edges)
        self._around, self._budget = neighbours(graph.n, graph.edges), budget
        self.free, self._slot = np.ones(graph.n, np.int64), np.full(graph.n, -1)
        self._reach = np.diff(self._start) + 1  # No clique with this root is larger.
        self._size = int(self._reach.max(initial=0))

    def _first_at(self, root: int) -> tuple[int, list[int]]:
        """A bound on the size of a free clique with this root, and one of the present size."""
        others, lists = np.empty(self._size - 1, np.int64), (self._start, self._heads)
        size = 1 + first_clique(*lists, self.free, self._slot, root, others, self._budget.meter)
        found = size == self._size and not self._budget.spent
        return size, sorted([root, *others.tolist()]) if found else []

    def _first(self, roots: Ints, avoiding: list[int]) -> list[int]:
        self.free[avoiding] = 0
        cliques = (self._first_at(root)[1] for root in roots[self.free[roots] > 0].tolist())
        clique = next(filter(None, cliques), [])
        self.free[avoiding] = 1
        return clique

    def _all_at(self, root: int) -> Iterator[list[int]]:
        heads = self._heads[self._start[root] : self._start[root + 1]]
        heads, size, listed = heads[self.free[heads] > 0], self._size - 1, 0
        rows = induce(self._start, self._heads, heads, self._slot)
        bits = np.arange(64 * rows.shape[1]) < len(heads)
        within = np.packbits(bits, bitorder="little").view(np.int64)
        while not self._budget.spent:
            found = np.empty((4 + 8 * listed, size), np.int64)
            count = list_cliques(rows, within, size, found.ravel(), self._budget.meter)
            yield from (
                sorted([root, *heads[row].tolist()]) for row in found[listed : max(count, 0)]
            )
            if (listed := count) < len(found):
                return

    def _roots_near(self, clique: list[int]) -> Ints:
        """The roots of the cliques of the present size that meet this one are among these."""
        start, heads = self._around
        roots = np.unique(np.concatenate([heads[start[v] : start[v + 1]] for v in clique]))
        return roots[(self._reach[roots] == self._size) & (self.free[roots] > 0)]

    def _two_for(self, clique: list[int], roots: Ints) -> Partition:
        """Two disjoint free cliques, if there are any. None exist if all share a vertex."""
        in_all = set(clique)
        while in_all:
            if not (other := self._first(roots, [min(in_all)])):
                return []
            in_all.intersection_update(other)
        for one in (one for root in roots.tolist() for one in self._all_at(root)):
            if self._budget.spent:
                break
            if other := self._first(roots, one):
                return [one, other]
        return []

    def _take(self, cliques: Iterable[list[int]]) -> Iterator[list[int]]:
        for clique in filter(None, cliques):
            self.free[clique] = 0
            yield clique

    def _additions(self, roots: Ints) -> Iterator[list[int]]:
        return self._take(self._first_at(root)[1] for root in roots.tolist() if self.free[root])

    def _family(self, roots: Ints) -> Partition:
        """The cliques take turns to be set free, until none of them can be swapped."""
        family, tried = deque(self._additions(roots)), 0
        while tried < len(family) and not self._budget.spent:
            self.free[clique := family.popleft()] = 1
            two = self._two_for(clique, near := self._roots_near(clique))
            family += self._take(two or [clique])
            family += self._additions(near) if two else ()
            tried = 0 if two else tried + 1
        return sorted(family)

    def __iter__(self) -> Iterator[list[int]]:
        while self._size > 2 and not self._budget.spent:
            for root in np.flatnonzero(self._reach * self.free == self._size).tolist():
                self._reach[root] = self._first_at(root)[0]
            yield from self._family(np.flatnonzero(self._reach * self.free == self._size))
            self._reach = np.minimum(self._reach, self._size - 1)
            self._size = int((self._reach * self.free).max())


def _largest_families(order: Order, position: Ints, budget: Budget) -> Partition:
    """In a permutation, a flow finds the most disjoint longest chains, which no swap improves."""
    parts = Partition()
    while order.n and not budget.spent:
        if (longest := int(chain_lengths(position[order.vertices]).max())) < 3:
            return parts + chain_matching(position, order.vertices)
        chains = flow(order, longest - 1, budget).chains
        parts += order.parts(chains)
        order = order.without(chains)
    return parts


def run(graph: Graph, budget: Budget) -> Answer | None:
    """
    >>> bow = Graph(6, [(0, 1), (0, 2), (1, 2), (0, 3), (2, 3), (1, 4), (1, 5), (4, 5)])
    >>> run(bow, Budget()).partition
    [[0, 2, 3], [1, 4, 5]]
    """
    if graph.permutation and (order := order_of(graph)):
        parts = _largest_families(order, positions(graph.permutation), budget)
    else:
        parts = list(families := _Families(graph, budget))
        parts += match_edges(graph.n, graph.edges[families.free[graph.edges].all(axis=1)], budget)
    return None if budget.spent else Answer(with_singletons(graph.n, parts))
