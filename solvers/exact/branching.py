"""How to split a branch whose LP solution is fractional."""

import os
from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import numpy as np

from solvers.lp.generation import Generation
from solvers.lp.restrictions import Restrictions

Split = tuple[Restrictions, Restrictions]
MODE = os.environ.get("BR", "pair")


def _by_count(node: Generation) -> Split | None:
    """On the number of parts of some size or larger, the largest size first."""
    master, pricer = node.master, node.pricer
    exactly = np.bincount(master.sizes[: len(master.x)], master.x)
    counts = np.cumsum(exactly[::-1])[::-1]
    for size in range(len(counts) - 1, int(os.environ.get("MS", 1)), -1):
        below = int(counts[size])
        if 0.05 < counts[size] - below < 0.95 and pricer.low[size] <= below < pricer.high[size]:
            parent = master.restrictions
            more, fewer = (size, below + 1, int(pricer.high[size])), (size, 0, below)
            return replace(parent, counts=(*parent.counts, more)), replace(
                parent, counts=(*parent.counts, fewer)
            )
    return None


def _by_pair(node: Generation) -> Split | None:
    """On whether two vertices share a part (Ryan and Foster), preferring dear ones."""
    master, group = node.master, node.pricer.group.tolist()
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
    if not scores:
        return None
    pair, parent = max(scores, key=scores.__getitem__), master.restrictions
    return replace(parent, together=(*parent.together, pair)), replace(
        parent, apart=(*parent.apart, pair)
    )


def split(node: Generation) -> Split | None:
    """Two branches that between them allow every partition this one does."""
    return (MODE == "size" and _by_count(node)) or _by_pair(node)
