"""The exact solver's first stage on a comparability graph, and its share of the limit."""

from collections.abc import Iterator

import numpy as np

from solvers.budget import Budget
from solvers.graph import Graph, Ints
from solvers.orders.bracket import Bracket
from solvers.orders.order import Order, order_of
from solvers.partition import Partition
from solvers.reduction import MAX_EDGES
from solvers.sparse import component_labels

_SMALLEST = 40
"""Below this, branch and price has its proof before a bracket would be of use."""
_LARGE_COMPONENT, _BEYOND_PROOF = 120, 500
"""Prices repay their time on a component of the first size. From the second, little else does."""
_PASSES_A_NEIGHBOUR, _MOST_PASSES, _DENSE = 20, 30_000, 50
"""Branch and price is quick where vertices have few neighbours, however many vertices there are."""
_RECOGNITION_SHARE, _LEAST_SHARE = 0.2, 0.3


def _component_sizes(order: Order) -> Ints:
    """A permutation's components are the runs of its word that hold just their own ranks."""
    if order.rank is None:
        assert order.arcs is not None
        return np.bincount(component_labels(order.n, order.arcs))
    ends = np.flatnonzero(np.minimum.accumulate(order.rank) == np.arange(order.n)[::-1])
    return np.diff(ends, prepend=-1)


def brackets(graph: Graph, partition: Partition, budget: Budget, seed: int) -> Iterator[Bracket]:
    """A bracket after each of its steps. There is none unless it is a comparability graph."""
    if graph.n < _SMALLEST and not graph.permutation:
        return
    with budget.portion(_RECOGNITION_SHARE):
        order = None if budget.spent and not graph.permutation else order_of(graph, budget)
    if not order:
        return
    yield (bracket := Bracket(order, partition, budget, seed, graph.permutation is not None))
    if graph.n < _SMALLEST:
        return
    sizes, degree = _component_sizes(order), 2 * graph.m // graph.n
    hard = sizes[sizes >= _BEYOND_PROOF].sum() / graph.n if degree >= _DENSE else 0
    passes = min(_PASSES_A_NEIGHBOUR * degree, _MOST_PASSES)
    with budget.portion(1 if graph.m > MAX_EDGES else max(_LEAST_SHARE, 0.95 * hard)):
        for _ in bracket.steps(passes if sizes.max() >= _LARGE_COMPONENT else 0):
            yield bracket


def warm_up() -> None:
    """Compile or load the kernels of a bracket, for a word and for a list of edges."""
    word = Graph.from_permutation(np.random.default_rng(0).permutation(2 * _LARGE_COMPONENT) + 1)
    for graph in (word, Graph(word.n, word.edges)):
        list(brackets(graph, [], Budget(work_limit=0.3), 0))
