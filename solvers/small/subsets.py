"""The optimum and all greedy runs, memoised on the set of remaining vertices.

Every maximal clique of an induced subgraph is the trace of a maximal clique of the graph, so each
step only intersects the remaining set with that one list. A memo holds -1 where it is not filled.
The recursions never pass themselves a literal, which Numba's cache cannot reload.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.bits import kernel, lowest, popcount
from solvers.graph import Ints

# CEILING[s, k]: the most edges that s vertices keep in parts of at most k.
CEILING = np.array(
    [[0] + [s // k * k * (k - 1) // 2 + s % k * (s % k - 1) // 2 for k in range(1, 17)]
     for s in range(17)]
)  # fmt: skip


@kernel
def clique_number(rest: int, cliques: Ints) -> int:
    omega = 0
    for clique in cliques:
        omega = max(omega, popcount(clique & rest))
    return omega


@kernel
def unpack(runs: int) -> tuple[int, int, int]:
    """Edges kept by Greedy's worst run, Greedy Edmonds' worst run, and the best run of either."""
    return runs & 255, runs >> 8 & 255, runs >> 16


@kernel
def all_runs(rest: int, cliques: Ints, memo: NDArray[np.int32]) -> int:
    """The extremes over every run on `rest`, packed as `unpack` reads them."""
    omega = clique_number(rest, cliques)
    if omega <= 1:
        memo[rest] = 0
        return 0
    greedy_worst, edmonds_worst, best = 255, 255, 0
    for clique in cliques:
        if popcount(clique & rest) == omega:
            after = rest & ~clique
            runs = memo[after] if memo[after] >= 0 else all_runs(after, cliques, memo)
            greedy, edmonds, most = unpack(runs)
            greedy_worst, edmonds_worst = min(greedy_worst, greedy), min(edmonds_worst, edmonds)
            best = max(best, most)
    if omega == 2:  # Greedy's best run here is a maximum matching.
        edmonds_worst = best
    runs = (greedy_worst | edmonds_worst << 8 | best << 16) + omega * (omega - 1) // 2 * 0x10101
    memo[rest] = runs
    return runs


@kernel
def optimum(rest: int, cliques: Ints, memo: NDArray[np.int8], runs: NDArray[np.int32]) -> int:
    """The most edges that a clique partition of `rest` keeps.

    The largest part of an optimal partition is a maximal clique: a vertex that could join it
    would gain more edges than it leaves. Its size bounds the value by `CEILING`.
    """
    best = unpack(runs[rest] if runs[rest] >= 0 else all_runs(rest, cliques, runs))[2]
    n = popcount(rest)
    for clique in cliques:
        size = popcount(clique & rest)
        if CEILING[n, size] > best:
            after = rest & ~clique
            value = memo[after] if memo[after] >= 0 else optimum(after, cliques, memo, runs)
            best = max(best, size * (size - 1) // 2 + value)
    memo[rest] = best
    return best


@kernel
def _order_key(part: int, rank: NDArray[np.int8]) -> int:
    """Among sets of one size, the lexicographically first has the largest key."""
    key = 0
    while part:
        key |= 1 << (16 - rank[lowest(part)])
        part &= part - 1
    return key


@kernel
def default_runs(
    rest: int, cliques: Ints, rank: NDArray[np.int8], runs: NDArray[np.int32]
) -> tuple[int, int]:
    """Edges kept by Greedy and Greedy Edmonds when vertex `v` is numbered `rank[v]`.

    `all_runs(rest)` has filled `runs` for every set that a run passes through.
    """
    taken, edmonds = 0, -1
    while True:
        greedy_worst, edmonds_worst, best = unpack(runs[rest])
        if edmonds < 0 and edmonds_worst == best:
            edmonds = taken + best
        if greedy_worst == best:
            return taken + best, edmonds
        omega, first, first_key = clique_number(rest, cliques), 0, 0
        for clique in cliques:
            if popcount(clique & rest) == omega:
                key = _order_key(clique & rest, rank)
                if key > first_key:
                    first, first_key = clique, key
        taken += omega * (omega - 1) // 2
        rest &= ~first
