"""Algorithms that call some edges weak, and then take pivots with their other neighbours.

The weak edges hold one of every open wedge, so each such part is a clique.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np

from solvers.algorithms.algorithm import Answer
from solvers.algorithms.degree_pivot import Bools, pivot_by_degree
from solvers.algorithms.incidence import Incidence, incidence
from solvers.algorithms.ratio_pivot import least_ratio, pivot_by_ratio
from solvers.budget import Budget
from solvers.choices.rules import Masks, Rule, masks_of
from solvers.compiled import compiled
from solvers.graph import Graph, Ints
from solvers.partition import Partition
from solvers.sparse import groups

Weak = tuple[Bools, Fraction | None]
"""Which edges are weak, and the lower bound on the edges deleted that this shows."""
Weakening = Callable[[Graph, Incidence, Budget], Weak | None]


def _by_rule(
    pivot: Callable[[Incidence, Bools, Budget], Partition | None],
    weakening: Weakening,
    graph: Graph,
    budget: Budget,
) -> Answer | None:
    lists = incidence(graph)
    if not (weak := weakening(graph, lists, budget)):
        return None
    partition = pivot(lists, weak[0], budget)
    return None if partition is None else Answer(partition, weak[1])


by_degree, by_ratio = partial(_by_rule, pivot_by_degree), partial(_by_rule, pivot_by_ratio)


@compiled(nogil=True)
def _in_order(start: Ints, heads: Ints, strong: Bools, order: Ints, pivot: Ints) -> None:
    for v in order:
        if pivot[v] < 0:
            pivot[v] = v
            for arc in range(start[v], start[v + 1]):
                if strong[arc] and pivot[heads[arc]] < 0:
                    pivot[heads[arc]] = v


def at_random(weakening: Weakening, graph: Graph, budget: Budget, seed: int) -> Answer | None:
    """Each pivot is uniform among the vertices left."""
    lists = incidence(graph)
    if not (weak := weakening(graph, lists, budget)) or budget.spent:
        return None
    order, pivot = np.random.default_rng(seed).permutation(graph.n), np.full(graph.n, -1)
    _in_order(lists.start, lists.heads, ~weak[0][lists.edge], order, pivot)
    return Answer(groups(pivot), weak[1], seed)


def _top_degree(strong: Masks) -> list[int]:
    top = max(map(int.bit_count, strong))
    return [row | 1 << v for v, row in enumerate(strong) if row.bit_count() == top]


def _any_vertex(strong: Masks) -> list[int]:
    """One with no strong neighbour ends up alone whenever it is chosen, so it is left out."""
    return [row | 1 << v for v, row in enumerate(strong) if row]


PIVOTS = {"degree": Rule(_top_degree), "ratio": Rule(least_ratio), "random": Rule(_any_vertex)}
"""The choices of each kind of pivot, as a rule on the graph of the strong edges."""


def choices(
    weakening: Weakening, pivots: str, graph: Graph, budget: Budget
) -> tuple[Rule, Masks] | None:
    weak = weakening(graph, incidence(graph), budget)
    return weak and (PIVOTS[pivots], masks_of(graph.n, graph.edges[~weak[0]].tolist()))
