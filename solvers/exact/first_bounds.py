"""Bounds on a core that need no LP."""

from math import comb

import numpy as np

from solvers.exact.incumbent import Incumbent
from solvers.exact.trace import Dual, Largest
from solvers.exact.tutte import tutte_set
from solvers.sparse import components


def by_size(vertices: int, size: int) -> int:
    """The most edges that parts of at most this size keep.

    >>> by_size(8, 3)
    7
    """
    whole, rest = divmod(vertices, size)
    return whole * comb(size, 2) + comb(rest, 2)


def close_by_size(best: Incumbent, omega: int | None) -> None:
    if omega:
        best.close(by_size(int(best.core.weight.sum()), omega), Largest(omega))


def close_by_colours(best: Incumbent) -> None:
    """Colours are feasible prices: k distinct ones sum to at least C(k, 2)."""
    prices = 2 * best.core.colours + best.core.weight - 1
    total = int(prices @ best.core.weight)
    best.close(total // 2, Dual(prices, {}, total, 2))


def close_by_matching(best: Incumbent) -> None:
    """Without a triangle, a maximum matching is optimal. Tutte and Berge give the prices."""
    if not best.trace.recording:
        best.limit(best.kept)
        return
    core = best.core
    prices = np.zeros(core.n, np.int64)
    prices[tutte_set(core.n, core.edges, [part for part in best.parts if len(part) == 2])] = 1
    rest = components(core.n, core.edges[~prices[core.edges].any(axis=1)])
    cuts = {tuple(vertices.tolist()): 1 for vertices, _ in rest}
    total = int(prices.sum()) + sum(len(cut) // 2 for cut in cuts)
    best.close(total, Dual(prices, cuts, total, 1))
