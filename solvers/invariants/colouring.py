"""Independent sets, colourings and clique covers."""

import networkx as nx
import numpy as np

from solvers.budget import Budget
from solvers.chains import chain_lengths, positions
from solvers.cliques import list_cliques
from solvers.cpsat import lean_solver, solve_within
from solvers.graph import Graph
from solvers.interval import Interval
from solvers.sparse import components, first_fit_colours, neighbours

_MOST_CLAUSES = 3_000_000
Matrix = np.ndarray


def _adjacent(graph: Graph) -> Matrix:
    matrix = np.zeros((graph.n, graph.n), bool)
    matrix[tuple(graph.edges.T)] = True
    return matrix | matrix.T


def _complement(matrix: Matrix) -> Matrix:
    return ~matrix & ~np.eye(len(matrix), dtype=bool)


def _bitsets(matrix: Matrix) -> Matrix:
    padded = np.pad(matrix, ((0, 0), (0, 64 - matrix.shape[1] % 64)))
    return np.packbits(np.ascontiguousarray(padded), axis=1, bitorder="little").view(np.int64)


def _first_fit(matrix: Matrix) -> int:
    """The colours that first fit needs, by falling degree."""
    n, order = len(matrix), np.argsort(-matrix.sum(axis=1), kind="stable")
    start, heads = neighbours(n, np.argwhere(np.triu(matrix)))
    return len(np.unique(first_fit_colours(order, start, heads, np.ones(n, np.int64))))


def _largest_clique(matrix: Matrix, budget: Budget) -> tuple[list[int], int]:
    """The largest that was found, and a bound on any other."""
    order = np.argsort(-matrix.sum(axis=1), kind="stable")
    rows, every = _bitsets(matrix[order][:, order]), _bitsets(np.ones((1, len(matrix)), bool))[0]
    best, left = [], np.ones(len(matrix), bool)
    for v in order:
        if left[v]:
            best.append(int(v))
            left &= matrix[v]
    most = _first_fit(matrix)
    while len(best) < most and not budget.spent:
        found = np.empty(len(best) + 1, np.int64)
        count = list_cliques(rows, every, len(found), found, budget.meter)
        best = order[found].tolist() if count > 0 else best
        most = most if count else len(best)
    return best, most


def _colourable(matrix: Matrix, colours: int, clique: list[int], budget: Budget) -> bool | None:
    """By CP-SAT, with the colours of a clique fixed. None if the budget ran out."""
    from ortools.sat.python import cp_model

    model, n = cp_model.CpModel(), len(matrix)
    has = [[model.new_bool_var("") for _ in range(colours)] for _ in range(n)]
    for own in has:
        model.add_bool_or(own)
    for colour, v in enumerate(clique):
        model.add_bool_and(has[v][colour])
    for u, v in np.argwhere(np.triu(matrix)).tolist():
        for pair in zip(has[u], has[v], strict=True):
            model.add_at_most_one(pair)
        if budget.spent:
            return None
    solver = lean_solver(0)
    solver.parameters.linearization_level = 0
    solver.parameters.cp_model_presolve = True
    solver.parameters.symmetry_level = 2
    status = solve_within(solver, model, budget)
    return None if status == cp_model.UNKNOWN else status != cp_model.INFEASIBLE


def _chromatic(matrix: Matrix, budget: Budget) -> Interval:
    with budget.portion(0.25):
        clique, _ = _largest_clique(matrix, budget)
    low, high = len(clique), _first_fit(matrix)
    if low < high and (small := int(matrix.sum()) // 2 * high <= _MOST_CLAUSES):
        colouring = nx.greedy_color(nx.from_numpy_array(matrix), "smallest_last")
        high = min(high, max(colouring.values()) + 1)
    while low < high and small and not budget.spent:
        if (fewer := _colourable(matrix, high - 1, clique, budget)) is None:
            break
        low, high = (low, high - 1) if fewer else (high, high)
    return Interval(low, high)


def _pieces(graph: Graph) -> tuple[int, list[Graph]]:
    """The number of isolated vertices, and the other components."""
    pieces = [Graph(len(vertices), edges) for vertices, edges in components(graph.n, graph.edges)]
    return graph.n - sum(piece.n for piece in pieces), pieces


def _longest_run(graph: Graph, rising: bool) -> int:
    """A permutation graph is perfect, so these also give its two covering numbers."""
    assert graph.permutation is not None
    word = graph.permutation[::-1] if rising else graph.permutation
    return int(chain_lengths(positions(word)).max(initial=0))


def independence(graph: Graph, budget: Budget) -> Interval | int:
    """The most vertices with no edge between them.

    >>> print(independence(Graph.from_networkx(nx.petersen_graph()), Budget()))
    4
    """
    if graph.permutation is not None:
        return _longest_run(graph, rising=True)
    lone, pieces = _pieces(graph)
    found = (_largest_clique(_complement(_adjacent(piece)), budget) for piece in pieces)
    return sum((Interval(len(best), most) for best, most in found), Interval.exactly(lone))


def chromatic(graph: Graph, budget: Budget) -> Interval | int:
    """The fewest independent sets that cover the vertices."""
    if graph.permutation is not None:
        return _longest_run(graph, rising=False)
    colours = Interval.exactly(min(graph.n, 1))
    for piece in _pieces(graph)[1]:
        colours = colours.maximum(_chromatic(_adjacent(piece), budget))
    return colours


def _cover(piece: Graph, budget: Budget) -> Interval:
    """With no triangle, the cliques are the edges of a maximum matching, and single vertices."""
    masks = piece.masks
    if not any(masks[u] & masks[v] for u, v in piece.edges.tolist()):
        matching = nx.max_weight_matching(piece.to_networkx(), maxcardinality=True)
        return Interval.exactly(piece.n - len(matching))
    return _chromatic(_complement(_adjacent(piece)), budget)


def clique_cover(graph: Graph, budget: Budget) -> Interval | int:
    """The fewest parts of any clique partition.

    >>> print(clique_cover(Graph(5, [(0, 1), (0, 2), (1, 2), (2, 3)]), Budget()))
    3
    """
    if graph.permutation is not None:
        return _longest_run(graph, rising=True)
    lone, pieces = _pieces(graph)
    return sum((_cover(piece, budget) for piece in pieces), Interval.exactly(lone))
