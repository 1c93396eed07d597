"""Treewidth, by a search over elimination orders between a minor's bound and a greedy order's."""

from solvers.budget import Budget
from solvers.choices.rules import members
from solvers.graph import Graph
from solvers.interval import Interval
from solvers.sparse import components

Neighbours = dict[int, int]
"""For each vertex that is left, its neighbours as a bitset."""
_MOST_REMEMBERED = 3_000_000


def _eliminate(graph: Neighbours, v: int) -> None:
    """Remove a vertex, and join its neighbours."""
    around = graph.pop(v)
    for u in members(around):
        graph[u] = (graph[u] | around) & ~(1 << u | 1 << v)


def _least_degree(graph: Neighbours) -> int:
    return min(graph, key=lambda v: graph[v].bit_count())


def _minor_bound(graph: Neighbours, budget: Budget) -> int:
    """No minor has a minimum degree above the treewidth (Gogate and Dechter's minor-min-width)."""
    graph, bound = dict(graph), 1
    while len(graph) > bound + 1 and not budget.spent:
        budget.charge(2e-7 * len(graph))
        around = graph.pop(v := _least_degree(graph))
        bound = max(bound, around.bit_count())
        into = min(members(around), key=lambda u: (graph[u] & around).bit_count(), default=v)
        for u in members(around):
            graph[u] = graph[u] & ~(1 << v) | (around ^ 1 << u if u == into else 1 << into)
    return bound


def _greedy_width(graph: Neighbours, budget: Budget) -> int:
    graph, width = dict(graph), 0
    while len(graph) > width + 1 and not budget.spent:
        budget.charge(2e-7 * len(graph))
        width = max(width, graph[v := _least_degree(graph)].bit_count())
        _eliminate(graph, v)
    return max(width, len(graph) - 1)


def _is_almost_simplicial(graph: Neighbours, v: int) -> bool:
    """Whether its neighbours but one are a clique. Eliminating it then leaves a minor."""
    missing = {u: gap for u in members(graph[v]) if (gap := graph[v] & ~graph[u] & ~(1 << u))}
    return not missing or any(
        all(gap == 1 << odd for u, gap in missing.items() if u != odd) for odd in missing
    )


def _has_width(graph: Neighbours, width: int, budget: Budget) -> bool | None:
    """What is left depends only on which vertices have gone. None if the budget ran out."""
    stack, seen = [(graph, -1, 0)], set[int]()
    while stack:
        before, v, gone = stack.pop()
        graph = dict(before)
        if v >= 0:
            _eliminate(graph, v)
        budget.charge(2e-6 * len(graph))
        if len(graph) <= width + 1:
            return True
        if budget.spent or len(seen) > _MOST_REMEMBERED:
            return None
        fitting = [u for u in graph if graph[u].bit_count() <= width]
        safe = next(([u] for u in fitting if _is_almost_simplicial(graph, u)), None)
        if not safe and _minor_bound(graph, budget) > width:
            continue
        for u in safe or sorted(fitting, key=lambda u: -graph[u].bit_count()):
            if (after := gone | 1 << u) not in seen:
                seen.add(after)
                stack.append((graph, u, after))
    return False


def treewidth(graph: Graph, budget: Budget) -> Interval:
    """The least k for which the graph is a subgraph of a chordal one with no clique on k + 2.

    >>> import networkx as nx
    >>> print(treewidth(Graph.from_networkx(nx.grid_2d_graph(4, 5)), Budget()))
    4
    """
    width = Interval.exactly(0)
    for vertices, edges in components(graph.n, graph.edges):
        piece = dict(enumerate(Graph(len(vertices), edges).masks))
        high, low = _greedy_width(piece, budget), _minor_bound(piece, budget)
        while max(low, width.low) < high:
            if (narrower := _has_width(piece, high - 1, budget)) is None:
                break
            low, high = (low, high - 1) if narrower else (high, high)
        width = width.maximum(Interval(low, high))
    return width
