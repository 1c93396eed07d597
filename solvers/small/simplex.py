"""The clique partition LP of a small graph, by a revised simplex in exact integers.

Row 0 of the tableau is `det * [value | duals]` and the others are `det * [x | inverse basis]`,
where `det` is the basis determinant. All are integers. At 16 vertices Hadamard's bound keeps every
product below 2^53, so even a division in doubles is exact. Singletons are the slack columns.
"""

from solvers.bits import kernel, lowest
from solvers.graph import Ints


@kernel
def _price(n: int, cliques: Ints, duals: Ints, det: int, order: Ints) -> tuple[int, int]:
    """The clique of largest reduced cost, and that cost.

    Inside a maximal clique the cheapest set of each size is a prefix in order of duals.
    """
    for v in range(n):
        place = 0
        for u in range(n):
            place += duals[u] * 16 + u < duals[v] * 16 + v
        order[place] = v
    if duals[order[0]] < 0:
        return 1 << order[0], -duals[order[0]]
    best = 0  # A cost, with its clique in the low 16 bits.
    for clique in cliques:
        prefix, gain = 0, 0
        for i in range(n):
            v = order[i]
            inside = -(clique >> v & 1)
            prefix += ((gain - duals[v] << 16) + (1 << v)) & inside
            gain += det & inside
            best = max(best, prefix)
    return best & 0xFFFF, best >> 16


@kernel
def _leaving_row(n: int, tableau: Ints, column: Ints) -> int:
    """The lexicographic ratio test, which cannot cycle."""
    row = -1
    for i in range(1, n + 1):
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
        if det == 1:
            for j in range(n + 1):
                tableau[i, j] = tableau[i, j] * pivot - tableau[row, j] * factor
        else:
            for j in range(n + 1):
                tableau[i, j] = int((tableau[i, j] * pivot - tableau[row, j] * factor) / det)


@kernel
def extend_lp(n: int, cliques: Ints, old: Ints, det: int, tableau: Ints, scratch: Ints) -> int:
    """From the optimal tableau on `n - 1` vertices, find the one on `n`. Returns its `det`.

    The old basis with the new vertex as a singleton is feasible, and a few pivots from optimal.
    """
    column, order = scratch[0], scratch[1]
    for i in range(n):
        for j in range(n):
            tableau[i, j] = old[i, j]
        tableau[i, n] = tableau[n, i] = 0
    tableau[n, 0] = tableau[n, n] = det
    while True:
        part, cost = _price(n, cliques, tableau[0, 1:], det, order)
        if cost == 0:
            return det
        for i in range(1, n + 1):
            column[i] = 0
        while part:
            j = lowest(part) + 1
            part &= part - 1
            for i in range(1, n + 1):
                column[i] += tableau[i, j]
        column[0] = -cost
        row = _leaving_row(n, tableau, column)
        _pivot(n, tableau, column, row, det)
        det = column[row]
