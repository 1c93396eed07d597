"""Column generation, with duals smoothed towards the best ones so far (Wentges)."""

from typing import Self

import numpy as np

from solvers.budget import NEVER, Budget
from solvers.lp.master import Master
from solvers.lp.pricing import SCALE, Floats, Priced, Pricer
from solvers.lp.restrictions import Clique, Restrictions
from solvers.reduction import Core

SMOOTHING = 0.8
FIRST_NODES = 200


class Generation:
    """Solves the LP of one branch, a round at a time. `bound` is valid after every round.

    If `proving`, only a complete search counts, so that the prices `best` prove the bound.
    """

    def __init__(
        self,
        master: Master,
        restrictions: Restrictions,
        centre: Floats | None = None,
        proving: bool = False,
    ) -> None:
        master.restrict(restrictions)
        self.master, self.centre, self.proving = master, centre, proving
        self.pricer = Pricer(master.core, restrictions, master.budget)
        self.best: Priced | None = None
        self.scaled_bound, self.nodes, self.misses = NEVER, FIRST_NODES, 0
        self.converged = False

    @classmethod
    def root(cls, core: Core, parts: list[Clique], budget: Budget, proving: bool = False) -> Self:
        """The paper's LP. The first duals share each part's edges equally among its vertices."""
        master = Master(core, budget)
        master.add(parts)
        centre = np.zeros(core.n)
        for part in parts:
            size = sum(master.weight[v] for v in part)
            for v in part:
                centre[v] = master.weight[v] * (size - 1) / 2
        return cls(master, Restrictions(), centre, proving)

    @property
    def bound(self) -> int:
        """No partition in this branch keeps more edges."""
        return self.scaled_bound // SCALE

    def step(self) -> bool:
        """Solve the master and add columns. False if GLOP did not finish."""
        master = self.master
        if len(master.cliques) > 2 * master.max_columns:
            master.purge(cuts_too=False)
        if not master.solve():
            return False
        self.misses = 0 if master.pivots else self.misses + 1
        centre = master.duals if self.centre is None else self.centre
        self.centre = np.pad(centre, (0, len(master.duals) - len(centre)))
        while not master.budget.spent:
            smoothing = max(0.0, 1 - (1 - SMOOTHING) * 2**self.misses)
            priced = self._price(smoothing * self.centre + (1 - smoothing) * master.duals)
            if master.add(self.pricer.read(priced.written)) or master.budget.spent:
                break
            if smoothing:
                self.misses += 1
            elif priced.complete:
                self.converged = not master.widen()
                break
            else:
                self.nodes = min(4 * self.nodes, NEVER)
        return True

    def _price(self, duals: Floats) -> Priced:
        priced = self.pricer.price(self.pricer.round(duals, self.master.cuts), self.nodes)
        if self.proving and not priced.complete:
            self.nodes = min(2 * self.nodes, NEVER)
        elif priced.bound <= self.scaled_bound:
            self.scaled_bound, self.centre = priced.bound, duals
            self.best = priced if priced.complete else None
        return priced

    def cut(self, cuts: list[Clique]) -> bool:
        """Add cuts to a solved master, and say whether there were any."""
        self.master.add_cuts(cuts)
        self.converged, self.misses = self.converged and not cuts, 0
        return bool(cuts)
