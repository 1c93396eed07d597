"""What a branch of the search allows."""

from dataclasses import dataclass

import numpy as np

from solvers.graph import Ints
from solvers.reduction import Core
from solvers.sparse import component_labels, groups

Clique = tuple[int, ...]
"""Vertices of a core, increasing."""


@dataclass(frozen=True)
class Restrictions:
    """Pairs that share a part or do not, parts already chosen, and limits on part sizes.

    `(k, low, high)` in `counts` allows between `low` and `high` parts of `k` or more vertices.
    """

    together: tuple[tuple[int, int], ...] = ()
    apart: tuple[tuple[int, int], ...] = ()
    taken: tuple[Clique, ...] = ()
    counts: tuple[tuple[int, int, int], ...] = ()

    def count_limits(self, core: Core) -> tuple[Ints, Ints]:
        """The fewest and the most parts of each size or larger."""
        sizes = np.arange(core.largest + 1)
        low, high = np.zeros_like(sizes), core.weight.sum() // np.maximum(sizes, 1)
        for size, least, most in self.counts:
            low[size], high[size] = max(low[size], least), min(high[size], most)
        return low, high

    def quotient(self, core: Core) -> tuple[list[list[int]], Ints, Ints]:
        """A graph whose cliques are the allowed ones: its groups, each vertex's group, its edges."""
        if not (self.together or self.apart or self.taken):
            return [[v] for v in range(core.n)], np.arange(core.n), core.edges
        merged = [*self.together, *((clique[0], v) for clique in self.taken for v in clique)]
        labels = component_labels(core.n, np.array(merged, np.int64).reshape(-1, 2))
        _, group, sizes = np.unique(labels, return_inverse=True, return_counts=True)
        ends = np.sort(group[core.edges], axis=1)
        codes, edges = np.unique(ends[:, 0] * core.n + ends[:, 1], return_counts=True)
        u, v = np.divmod(codes, core.n)
        barred = [min(group[a], group[b]) * core.n + max(group[a], group[b]) for a, b in self.apart]
        free = np.ones(len(sizes), bool)
        free[group[[clique[0] for clique in self.taken]]] = False
        allowed = (edges == sizes[u] * sizes[v]) & free[u] & free[v] & ~np.isin(codes, barred)
        return groups(labels), group, np.column_stack((u, v))[allowed]
