"""Column generation on a large core, with a pool's prices in place of a simplex solve."""

import numpy as np
from scipy.sparse import csr_array

from solvers.budget import NEVER, Budget
from solvers.graph import Ints
from solvers.lp.pool import Pool
from solvers.lp.pricing import SCALE, Priced, Pricer
from solvers.lp.restrictions import Restrictions

FIRST_NODES = 100
POOL_SHARE = 0.8
"""The pool's work, as a share of pricing's."""


class Proximal:
    """Approaches the LP of one branch, a round at a time. `bound` is valid after every round.

    If `proving`, only a complete search counts, so that the prices `best` prove the bound.
    """

    def __init__(
        self,
        pool: Pool,
        restrictions: Restrictions,
        budget: Budget,
        nodes: int = FIRST_NODES,
        proving: bool = False,
    ) -> None:
        self.pool, self.restrictions, self.budget = pool.within(restrictions), restrictions, budget
        self.pricer = Pricer(pool.core, restrictions, budget)
        self.best: Priced | None = None
        self.scaled_bound, self.nodes, self.proving = NEVER, nodes, proving
        self.error = np.inf
        """An estimate of how far the last round's bound is above the LP."""

    @property
    def bound(self) -> int:
        """No partition in this branch keeps more edges."""
        return self.scaled_bound // SCALE

    def step(self) -> None:
        """Move the prices, and add the cliques that they leave a profit."""
        pool = self.pool.improved(self.budget, POOL_SHARE * self.pricer.effort)
        prices = self.pricer.round(pool.duals, pool.cuts)
        priced = self.pricer.price(prices, self.nodes)
        counts = priced.complete or not self.proving
        if counts and priced.bound <= self.scaled_bound:
            self.scaled_bound, self.best = priced.bound, priced if priced.complete else None
        unsure, raised = priced.bound - priced.prices.total, priced.prices.total - prices.total
        if unsure > (0 if self.proving and raised < SCALE * pool.value / 100 else 5 * raised):
            self.nodes = min(2 * self.nodes, NEVER)
        above = priced.bound / SCALE - min(pool.value, prices.total / SCALE)
        self.error = above + pool.residual / 10
        self.pool = pool.adding(self._rows(priced.written))

    def _rows(self, written: Ints) -> csr_array:
        """Pricing's cliques of groups, as rows over the vertices."""
        numbers, heads, at = written.tolist(), [], 0
        while at < len(numbers):
            heads.append(at)
            at += numbers[at] + 1
        members, group = np.delete(written, heads), self.pricer.group
        start, count = np.append(0, written[heads].cumsum()), len(self.pricer.weight)
        rows = csr_array((np.ones(len(members)), members, start), (len(heads), count))
        return rows if count == len(group) else rows[:, group]
