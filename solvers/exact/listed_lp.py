"""The LP of a branch whose cliques are listed, so that pricing is one pass through the list."""

import numpy as np

from solvers.budget import NEVER
from solvers.exact.options import Options
from solvers.exact.trace import Dual
from solvers.graph import Ints
from solvers.lp.master import Master
from solvers.lp.pricing import MAX_DUAL
from solvers.lp.restrictions import Clique

SCALE = 55440
"""One edge, in prices. It is coarse, since a proof holds the prices of every branch."""


class ListedLP:
    """Packs some `rows` on the vertices `alive`, which the parts `taken` leave.

    After a `step`, `dual` has the best prices so far, and `slack` the rows' reduced costs at them.
    """

    def __init__(
        self, master: Master, options: Options, rows: Ints, taken: tuple[Clique, ...]
    ) -> None:
        self.master, self.options, self.rows = master, options, rows
        self.weight = options.core.weight
        self.alive = np.delete(np.arange(options.core.n), [v for part in taken for v in part])
        self.settled = sum(options.core.values(taken))
        self.worth = options.size[rows] * (options.size[rows] - 1) // 2 * SCALE
        self.allowed = np.zeros(len(options.cliques), bool)
        self.allowed[rows] = True
        self.dual: Dual | None = None
        self.slack = np.zeros(len(rows), np.int64)

    @property
    def bound(self) -> int:
        """No partition in this branch keeps more edges."""
        return self.dual.total // SCALE if self.dual else NEVER

    def step(self) -> bool:
        """Solve the master, and add the most profitable rows. False if there were none to add."""
        master, options = self.master, self.options
        if len(master.cliques) > master.max_columns:
            master.purge(cuts_too=False)
        allowed = self.allowed[[options.row[clique] for clique in master.cliques]]
        master.bar(set(np.flatnonzero(~allowed).tolist()))
        master.budget.charge(3e-4 + 3e-7 * len(allowed))
        if not master.solve():
            return False
        duals = np.clip(np.nan_to_num(master.duals), 0, MAX_DUAL) * SCALE
        prices = np.zeros(len(self.weight), np.int64)
        prices[self.alive] = np.ceil(duals / self.weight - 1e-3)[self.alive]
        slack = self._slack(prices)
        short = np.flatnonzero(slack < 0)
        short = short[np.argsort(slack[short], kind="stable")]
        # Raise the price of each such row's first vertex until the row pays.
        firsts, rise = options.heads[options.start[self.rows[short]]], np.zeros_like(prices)
        np.maximum.at(rise, firsts, -(slack[short] // self.weight[firsts]))
        prices += rise
        total = self.settled * SCALE + int(prices @ self.weight)
        if self.dual is None or total <= self.dual.total:
            self.dual = Dual(prices, {}, total, SCALE)
            self.slack = self._slack(prices) if len(short) else slack
        best = self.rows[short[: 10 + options.core.n // 2]].tolist()
        return master.add(options.cliques[row] for row in best) > 0

    def _slack(self, prices: Ints) -> Ints:
        return self.options.costs(self.rows, prices * self.weight) - self.worth
