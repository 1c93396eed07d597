"""A maximal set of edge-disjoint open wedges, which are induced paths on three vertices."""

import numpy as np

from solvers.algorithms.incidence import Incidence, arc_between
from solvers.budget import Budget, spend
from solvers.compiled import compiled
from solvers.graph import Ints


@compiled(nogil=True)
def _match(
    start: Ints, heads: Ints, edge: Ints, mate: Ints, waiting: Ints, forward: bool, meter: Ints
) -> None:
    """The waiting edges lead to a clique, so none is missed and a failed test is a triangle."""
    for centre in range(len(start) - 1):
        size = 0
        for arc in range(start[centre], start[centre + 1]):
            if mate[edge[arc]] >= 0:
                continue
            first, step = (0, 1) if forward else (size - 1, -1)
            i = first
            while 0 <= i < size and arc_between(start, heads, heads[arc], heads[waiting[i]]) >= 0:
                i += step
            if spend(meter, 30 * (abs(i - first) + 1)):
                return
            if not 0 <= i < size:
                waiting[size], size = arc, size + 1
                continue
            mate[edge[arc]], mate[edge[waiting[i]]] = edge[waiting[i]], edge[arc]
            size -= 1
            for j in range(i, size):
                waiting[j] = waiting[j + 1]


def match_wedges(lists: Incidence, budget: Budget, forward: bool = False) -> Ints:
    """For each edge, the other edge of its wedge, or -1. Maximal, unless the budget runs out.

    At each centre in turn, each free edge is paired with the latest earlier one that fits. Going
    `forward` it is the earliest. That is as if each took the first later one that fits.
    """
    mate = np.full(len(lists.edge) // 2, -1)
    _match(*lists, mate, np.empty(len(lists.start), np.int64), forward, budget.meter)
    return mate
