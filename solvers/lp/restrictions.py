"""What a branch of the search allows."""

from dataclasses import dataclass

import numpy as np

from solvers.graph import Ints
from solvers.reduction import Core
from solvers.sparse import component_labels, groups

Clique = tuple[int, ...]
"""Vertices of a core, increasing."""
Support = list[tuple[Clique, float]]
"""The cliques that a fractional packing uses, with their amounts, most used first."""


@dataclass(frozen=True)
class Restrictions:
    """Pairs that share a part or do not, and parts already chosen."""

    together: tuple[tuple[int, int], ...] = ()
    apart: tuple[tuple[int, int], ...] = ()
    taken: tuple[Clique, ...] = ()

    def quotient(self, core: Core) -> tuple[list[list[int]], Ints, Ints]:
        """The graph of the allowed cliques: its groups, each vertex's group, and its edges."""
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
