"""The usual integer program for Cluster Deletion, in CP-SAT: the peer of the exact solver."""

from itertools import combinations

import networkx as nx
from ortools.sat.python import cp_model


def edge_model(graph: nx.Graph, time_limit: float, cuts: bool = False) -> tuple[int, bool]:
    """The edges kept, and whether that is proven, on one core.

    There is a variable for each edge, and a clause for each path of two edges: if both are kept,
    so is the edge that closes the triangle. `cuts` puts the clauses into CP-SAT's LP as well.
    """
    model = cp_model.CpModel()
    chosen = {frozenset(edge): model.new_bool_var("") for edge in graph.edges}
    for middle in graph:
        spokes = [(end, ~chosen[frozenset((middle, end))]) for end in graph[middle]]
        for (u, first), (v, second) in combinations(spokes, 2):
            closing = [chosen[frozenset((u, v))]] if graph.has_edge(u, v) else []
            model.add_bool_or([first, second, *closing])
    model.maximize(cp_model.LinearExpr.sum(list(chosen.values())))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.linearization_level = 2 if cuts else 1
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else 0, status == cp_model.OPTIMAL
