"""The metric LP of Cluster Deletion: the shortest total of edge lengths, with non-edges at 1.

Each path `e, f` on three vertices gives a row: `x[e] + x[f] >= x[g]`, where `g` joins its ends.
GLOP's answer is turned into integers that satisfy every row exactly, so a rounding's comparisons
with 1/2 and 1/4 are exact, and a ball of radius below 1/2 is always a clique.
"""

from importlib import import_module
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.algorithm import edges_above
from solvers.algorithms.incidence import arc_between, incidence
from solvers.budget import Budget
from solvers.compiled import compiled
from solvers.errors import CheckError
from solvers.graph import Graph, Ints

ONE = 720_720 * 64
"""The length of a non-edge. Fractions with denominators up to 16 are whole on this scale."""
MOST_ROWS = 5_000_000
_ROWS_AT_ONCE = 2000
_NOISE = 4

Lengths = list[dict[int, int]]
"""For each vertex, the length of the edge to each neighbour."""


Floats = NDArray[np.float64]


class Solution(NamedTuple):
    """GLOP's `lengths`, with the non-edges' last, and its `prices` of all the `rows`."""

    rows: Ints
    lengths: Floats
    prices: Floats


def _count_rows(graph: Graph) -> int:
    degree = np.bincount(graph.edges.ravel())
    return int(degree @ degree) // 2 - graph.m


def excess(graph: Graph) -> str | None:
    if graph.n**3 <= MOST_ROWS:
        return None
    if graph.m <= MOST_ROWS and (rows := _count_rows(graph)) > MOST_ROWS:
        return f"its LP has {rows:,} constraints, and the limit is {MOST_ROWS:,}"
    return edges_above(graph, MOST_ROWS)


@compiled(nogil=True)
def _list_rows(start: Ints, heads: Ints, edge: Ints, rows: Ints) -> None:
    """Each row's `e`, `f` and `g`. The number after the last edge stands for every non-edge."""
    row = 0
    for centre in range(len(start) - 1):
        for a in range(start[centre], start[centre + 1]):
            for b in range(start[centre], a):
                closing = arc_between(start, heads, heads[a], heads[b])
                rows[row, 0], rows[row, 1] = edge[b], edge[a]
                rows[row, 2] = edge[closing] if closing >= 0 else len(edge) // 2
                row += 1


def _optimum(m: int, rows: Ints, budget: Budget) -> tuple[Floats, Floats] | None:
    """GLOP's lengths and prices under these rows."""
    from scipy.sparse import csr_matrix

    # By name, because its type stubs misdescribe NumPy's arrays.
    glop = import_module("ortools.linear_solver.python.model_builder_helper")
    count, lower = len(rows), np.zeros(m + 1)
    lower[m] = 1
    signs, starts = np.ones(3 * count), np.arange(0, 3 * count + 1, 3, dtype=np.int32)
    signs[2::3] = -1
    matrix = csr_matrix((signs, rows.ravel().astype(np.int32), starts), (count, m + 1))
    model, solver = glop.ModelBuilderHelper(), glop.ModelSolverHelper("glop")
    model.fill_model_from_sparse_data(
        lower, np.ones(m + 1), 1 - lower, np.zeros(count), np.full(count, np.inf), matrix
    )
    solver.set_solver_specific_parameters(
        f"use_dual_simplex: true use_preprocessing: {count > _ROWS_AT_ONCE} use_scaling: false "
        f"max_time_in_seconds: {budget.seconds_left} max_deterministic_time: {budget.work_left}"
    )
    budget.stop_library = solver.interrupt_solve
    try:
        solver.solve(model)
    finally:
        budget.stop_library = None
    budget.charge(1e-5 * count)
    if solver.status() in (glop.SolveStatus.INFEASIBLE, glop.SolveStatus.MODEL_INVALID):
        raise CheckError(f"GLOP failed on the metric LP: {solver.status_string()}")
    optimal = solver.status() == glop.SolveStatus.OPTIMAL
    return (solver.variable_values(), solver.dual_values()) if optimal else None


def _shortfalls(x: Ints, rows: Ints) -> Ints:
    return x[rows[:, 2]] - x[rows[:, 0]] - x[rows[:, 1]]


def on_scale(x: Floats) -> Ints:
    return np.rint(np.minimum(np.maximum(x, 0), 1) * ONE).astype(np.int64)


def repaired(x: Ints, rows: Ints) -> Ints:
    """Lengthen every edge by the largest shortfall. Each row gains it twice and loses it once."""
    return np.minimum(x + _shortfalls(x, rows).max(initial=0), ONE)


def solution(graph: Graph, budget: Budget) -> Solution | None:
    """An optimal solution, or None if the budget ran out.

    A large LP starts without rows, and takes in violated ones until there are none.
    """
    m, rows = graph.m, np.empty((_count_rows(graph), 3), np.int64)
    _list_rows(*incidence(graph), rows)
    x, prices, active = np.zeros(m + 1), np.zeros(len(rows)), np.zeros(len(rows), bool)
    x[m] = 1
    while len(violated := np.flatnonzero((_shortfalls(on_scale(x), rows) > _NOISE) & ~active)):
        if len(rows) <= _ROWS_AT_ONCE:
            active[:] = True
        else:
            active[np.random.default_rng(0).permutation(violated)[: 2 * m]] = True
        if budget.spent or (found := _optimum(m, rows[active], budget)) is None:
            return None
        x, prices[active] = found
    return Solution(rows, x, prices)


def metric_lengths(graph: Graph, budget: Budget) -> Lengths | None:
    """That solution in units of `1 / ONE`."""
    if not (found := solution(graph, budget)):
        return None
    x = repaired(on_scale(found.lengths), found.rows)[: graph.m]
    lengths: Lengths = [{} for _ in range(graph.n)]
    for (u, v), length in zip(graph.edges.tolist(), x.tolist(), strict=True):
        lengths[u][v] = lengths[v][u] = length
    return lengths
