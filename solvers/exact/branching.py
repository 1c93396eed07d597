"""How to split a branch whose LP solution is fractional."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations

from solvers.graph import Ints
from solvers.lp.master import Master
from solvers.lp.restrictions import Restrictions

Split = tuple[Restrictions, Restrictions]


def fractional_pair(master: Master, groups: Ints) -> tuple[int, int] | None:
    """Two vertices of high dual, in different groups, that share a part about half the time."""
    group = groups.tolist()
    shared: dict[tuple[int, int], float] = defaultdict(float)
    for clique, x in master.support():
        if x < 1 - 1e-6:
            for pair in combinations(clique, 2):
                shared[pair] += x
    price = master.duals.tolist()
    scores = {
        (u, v): x * (1 - x) * (price[u] + 0.1) * (price[v] + 0.1)
        for (u, v), x in shared.items()
        if x < 1 - 1e-6 and group[u] != group[v]
    }
    return max(scores, key=scores.__getitem__, default=None)


def split_on(pair: tuple[int, int], parent: Restrictions) -> Split:
    """The two vertices share a part, or they do not (Ryan and Foster)."""
    together = replace(parent, together=(*parent.together, pair))
    return together, replace(parent, apart=(*parent.apart, pair))
