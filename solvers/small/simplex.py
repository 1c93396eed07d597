"""The clique partition LP of a small graph, by a revised simplex in exact integers.

Row `i < n` of the tableau is `det * [x_i | inverse basis]` and row `n` is `det * [value | duals]`,
where `det` is the basis determinant. All are integers, and at 16 vertices products stay far below
2^63. Singletons are the slack columns.
"""

from solvers.bits import lowest
from solvers.graph import Ints
from solvers.small.cliques import kernel

WIDTH = 20  # Columns: the value, one per vertex, and padding that lets row updates vectorise.


@kernel
def _price(n: int, cliques: Ints, duals: Ints, det: int, order: Ints) -> tuple[int, int]:
    """The clique of largest reduced cost, and that cost.

    Inside a maximal clique the cheapest set of each size is a prefix in order of duals.
    """
    for i in range(1, n):  # The last order is nearly right, so insertion sort is quick.
        v, j = order[i], i
        while j and duals[order[j - 1]] > duals[v]:
            order[j] = order[j - 1]
            j -= 1
        order[j] = v
    if duals[order[0]] < 0:
        return 1 << order[0], -duals[order[0]]
    best, best_cost = 0, 0
    for clique in cliques:
        part, cost, gain = 0, 0, 0
        for i in range(n):
            v = order[i]
            inside = clique >> v & 1
            cost += (gain - duals[v]) & -inside
            gain += det & -inside
            part |= inside << v
            best = part if cost > best_cost else best
            best_cost = max(cost, best_cost)
    return best, best_cost


@kernel
def _leaving_row(n: int, tableau: Ints, column: Ints) -> int:
    """The lexicographic ratio test, which cannot cycle."""
    row = -1
    for i in range(n):
        if column[i] > 0:
            j = 0
            while row >= 0 and tableau[i, j] * column[row] == tableau[row, j] * column[i]:
                j += 1
            if row < 0 or tableau[i, j] * column[row] < tableau[row, j] * column[i]:
                row = i
    return row


@kernel
def _pivot(n: int, tableau: Ints, column: Ints, row: int, det: int) -> None:
    """Bareiss's update: every division is exact."""
    pivot = column[row]
    for i in range(n + 1):
        factor = column[i]
        if i == row or (factor == 0 and pivot == det):
            continue
        for j in range(WIDTH):
            tableau[i, j] = tableau[i, j] * pivot - tableau[row, j] * factor
        if det > 1:
            for j in range(n + 1):
                tableau[i, j] //= det


@kernel
def lp_value(n: int, cliques: Ints, tableau: Ints, column: Ints, order: Ints) -> tuple[int, int]:
    """The LP optimum as a numerator and a denominator. The last three arguments are scratch."""
    for i in range(n + 1):
        for j in range(WIDTH):
            tableau[i, j] = 0
    for v in range(n):
        tableau[v, 0], tableau[v, v + 1], order[v] = 1, 1, v
    det = 1
    while True:
        part, cost = _price(n, cliques, tableau[n, 1:], det, order)
        if cost == 0:
            return tableau[n, 0], det
        for i in range(n):
            column[i] = 0
        while part:
            j = lowest(part) + 1
            part &= part - 1
            for i in range(n):
                column[i] += tableau[i, j]
        column[n] = -cost
        row = _leaving_row(n, tableau, column)
        _pivot(n, tableau, column, row, det)
        det = column[row]
