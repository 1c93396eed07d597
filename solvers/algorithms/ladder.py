"""Ladder (`solvers.orders.ladder`) as an entry of the table: its default run, and its choices."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from solvers.algorithms.algorithm import Answer
from solvers.budget import Budget
from solvers.choices.recursion import Process
from solvers.choices.rules import members, squeezed
from solvers.choices.runs import SpentError
from solvers.graph import Graph, Ints
from solvers.greedy import with_singletons
from solvers.orders.ladder import best_ladder, ladder
from solvers.orders.order import order_of
from solvers.orders.shape import shape

_MOST_CLIQUES = 20_000


def objection(graph: Graph) -> str | None:
    if order_of(graph):
        return None
    return "is not a comparability graph: its edges have no transitive orientation"


def run(graph: Graph, budget: Budget) -> Answer | None:
    """
    >>> run(Graph.from_permutation([2, 5, 4, 1, 7, 3, 6]), Budget()).partition
    [[5, 6], [2, 3, 4], [0, 1]]
    """
    order = order_of(graph, budget)
    parts = ladder(order, budget) if order else []
    return None if budget.spent else Answer(with_singletons(graph.n, parts))


class _State(NamedTuple):
    """The vertices that are left, as bits, and the stage, which is 0 once no edge is left."""

    left: int
    stage: int


class _Stages(Process):
    """Take any chain that is in some best family for the stage, until the stage has none."""

    def __init__(self, graph: Graph, default: Answer) -> None:
        order = order_of(graph)
        assert order
        self._order, self._masks = order, graph.masks
        self._elements = np.argsort(order.vertices)
        self._default = {sum(1 << v for v in part) for part in default.partition}
        self._shape, self._unlimited = cache(self._shape_of), Budget()

    def _shape_of(self, left: int) -> list[int]:
        elements: Ints = np.sort(self._elements[members(left)])
        return shape(self._order.among(elements), self._unlimited).tolist()

    def _worth(self, left: int, j: int) -> int:
        """Twice the largest sum of `size - j - 1/2`."""
        return sum(2 * (part - j) - 1 for part in self._shape(left) if part > j)

    def state(self, left: int, j: int) -> _State:
        """The same stage while a chain is longer than j, and then the next."""
        if not (parts := self._shape(left)):
            return _State(left, 0)
        return _State(left, j if parts[0] > j else best_ladder(np.array(parts))[1])

    def _cliques_above(self, left: int, size: int) -> Iterator[int]:
        stack = [(0, left)]
        for _ in range(_MOST_CLIQUES):
            if not stack:
                return
            clique, candidates = stack.pop()
            if clique.bit_count() > size:
                yield clique
            for v in members(candidates):
                candidates ^= 1 << v
                if (clique | candidates & self._masks[v]).bit_count() >= size:
                    stack.append((clique | 1 << v, candidates & self._masks[v]))
        raise SpentError

    def options(self, state: _State) -> list[int]:
        """No chain of a best family is shorter than the last part of the shape that is above j."""
        left, j = state
        if not j:
            return []
        worth, shortest = self._worth(left, j), min(part for part in self._shape(left) if part > j)
        chains = [
            chain
            for chain in list(self._cliques_above(left, shortest - 1))
            if 2 * (chain.bit_count() - j) - 1 + self._worth(left ^ chain, j) == worth
        ]
        return sorted(chains, key=lambda chain: (chain not in self._default, chain))

    def take(self, state: _State, option: int) -> tuple[int, _State]:
        return squeezed(option, state.left), self.state(state.left ^ option, state.stage)


def ties(graph: Graph, budget: Budget) -> tuple[Process, _State] | None:
    """Every best family can come up, at every stage."""
    if not (default := run(graph, budget)):
        return None
    stages = _Stages(graph, default)
    return stages, stages.state((1 << graph.n) - 1, graph.n)
