"""The invariants that are counted in polynomial time, and the number of maximal cliques."""

from math import inf

import networkx as nx
import numpy as np

from solvers.budget import Budget
from solvers.graph import Graph, Ints
from solvers.interval import Interval
from solvers.sparse import component_labels


def _degrees(graph: Graph) -> Ints:
    return np.bincount(graph.edges.ravel(), minlength=graph.n)


def max_degree(graph: Graph, budget: Budget) -> int:
    return int(_degrees(graph).max(initial=0))


def min_degree(graph: Graph, budget: Budget) -> int:
    return int(_degrees(graph).min(initial=graph.n))


def degeneracy(graph: Graph, budget: Budget) -> int:
    """The largest minimum degree of a subgraph."""
    return max(nx.core_number(graph.to_networkx()).values(), default=0)


def components(graph: Graph, budget: Budget) -> int:
    return len(np.unique(component_labels(graph.n, np.ascontiguousarray(graph.edges))))


def triangles(graph: Graph, budget: Budget) -> int:
    masks = graph.masks
    return sum((masks[u] & masks[v]).bit_count() for u, v in graph.edges.tolist()) // 3


def maximal_cliques(graph: Graph, budget: Budget) -> Interval | int:
    """An isolated vertex is one."""
    count = 0
    for count, _ in enumerate(nx.find_cliques(graph.to_networkx()), 1):
        budget.charge(5e-6)
        if budget.spent:
            return Interval(count, inf)
    return count
