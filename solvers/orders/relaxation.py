"""Prices that nearly solve the LP's dual, found with no list of cliques.

At a temperature T, give each chain the weight `exp(profit / T)`. Prices are the smoothed dual's
optimum when the chains through each element weigh 1 in all, or less at the price 0. One pass over
the order sums those weights, for all chords at once, and moves each price as it goes. Passes go up
and down in turn, and each uses the sums that the last one left.

This is in floating point, with rough logarithms. Only `paths.covering` makes a bound of it.
"""

from math import log

import numpy as np
from numpy.typing import NDArray

from solvers.budget import Budget
from solvers.compiled import compiled
from solvers.graph import Ints
from solvers.orders.chords import chords
from solvers.orders.order import Links, Order
from solvers.orders.paths import SCALE, Floats, covering, heaviest_chain, longest_chain

Single = np.float32
Singles = NDArray[Single]

_STEP, _MOMENTUM = 0.1, 0.85
_LANES, _FROZEN = 8, 1e-6
_ZERO, _ONE, _NOTHING = np.float32(0), np.float32(1), np.float32(-1e30)


@compiled(nogil=True, fastmath=True, inline="always")
def _soft_max(a: Single, b: Single, reach: Single, rise: Single) -> Single:
    """`T log(exp(a/T) + exp(b/T))` within T/200, in operations that vector registers have."""
    x = max(_ZERO, _ONE - abs(a - b) * reach)
    x *= x
    x *= x
    return max(a, b) + rise * x * x


@compiled(nogil=True, fastmath=True, inline="always")
def _soft_largest(values: Singles, heat: float) -> float:
    top, total, scale = _NOTHING, _ZERO, np.float32(1 / (64 * heat))
    for i in range(len(values)):
        top = max(top, values[i])
    for i in range(len(values)):
        x = max(_ZERO, _ONE + (values[i] - top) * scale)
        for _ in range(6):
            x *= x
        total += x
    return float(top) + heat * log(total)


@compiled(nogil=True, fastmath=True)
def _pass(
    links: Links,
    down: bool,
    lines: Singles,
    sums: Singles,
    prices: Floats,
    speeds: Floats,
    heat: float,
    step: float,
    momentum: float,
) -> None:
    """`sums[0, v]` has the chains on the far side of `v`, and is left with those on the near side.

    `sums[1]` has the cells. All are logarithms, times the temperature.
    """
    read_start, reads, write_start, writes = links
    n, lanes = len(prices), lines.shape[1]
    reach, rise = np.float32(1 / (10.5 * heat)), np.float32(heat * log(2))
    near, through = np.empty(lanes, np.float32), np.empty(lanes, np.float32)
    sums[1] = _NOTHING
    for i in range(n):
        v = n - 1 - i if down else i
        near[:] = 0
        for at in range(read_start[v], read_start[v + 1]):
            cell = sums[1, reads[at]]
            for t in range(lanes):
                near[t] = _soft_max(near[t], cell[t], reach, rise)
        far = sums[0, v]
        for t in range(lanes):
            through[t], far[t] = near[t] + far[t] + lines[0, t] - lines[1, t], near[t]
        if step:
            excess = _soft_largest(through, heat) - prices[v]
            speeds[v] = max(-prices[v], momentum * speeds[v] + step * excess)
            prices[v] += speeds[v]
        price = np.float32(prices[v])
        for t in range(lanes):
            near[t] += lines[0, t] - price
        for at in range(write_start[v], write_start[v + 1]):
            cell = sums[1, writes[at]]
            for t in range(lanes):
                cell[t] = _soft_max(near[t], cell[t], reach, rise)


class Relaxation:
    """The `prices` of an order's elements, which it changes in place."""

    def __init__(self, order: Order, prices: Floats, budget: Budget) -> None:
        self.order, self.prices, self._budget = order, prices, budget
        self._lines = (np.array(chords(len(longest_chain(order)), _LANES)) / 2).astype(Single)
        self._sums = np.empty((2, order.n, self._lines.shape[1]), np.float32)
        self._sums[0], self._speeds, self._down = 0, np.zeros(order.n), False
        cells = len(order.links.reads) + len(order.links.writes) + 4 * order.n
        self.pass_work = 3e-6 + 1e-9 * cells * (5 + self._lines.shape[1] / 8)
        budget.charge(5e-5 + 2 * self.pass_work)

    def _pass(self, prices: Floats, heat: float, step: float = 0, momentum: float = 0) -> None:
        links = self.order.links
        links = Links(*links[2:], *links[:2]) if self._down else links
        settings = float(heat), float(step), float(momentum)
        _pass(links, self._down, self._lines, self._sums, prices, self._speeds, *settings)
        self._down = not self._down
        self._budget.charge(self.pass_work)

    def cool(self, hot: float, cold: float, passes: int) -> None:
        """Move the prices, while the temperature falls."""
        self._pass(self.prices, hot)
        for done in range(passes):
            if self._budget.spent:
                return
            self._pass(self.prices, hot * (cold / hot) ** (done / passes), _STEP, _MOMENTUM)

    def exact_prices(self) -> Ints:
        """Lower each price as far as the others allow, and make them exact."""
        prices = self.prices.copy()
        for step in (0, 1, 1, 1):
            self._pass(prices, _FROZEN, step)
        self._speeds[:] = 0
        self._budget.charge(4 * self.pass_work)
        return covering(self.order, prices)

    def best_chains(self, most: int, discount: float) -> list[Ints]:
        """A chain of the largest profit, with so much off each price, and others of its size."""
        self._pass(prices := self.prices - discount, _FROZEN)
        slopes, costs = self._lines
        profits = (self._sums[0] - prices[:, None].astype(np.float32)).max(axis=0) + slopes - costs
        weight = (SCALE * (slopes[profits.argmax()] - prices)).astype(np.int64)
        chains: list[Ints] = []
        while len(chains) < most:
            chain = heaviest_chain(self.order, weight)
            self._budget.charge(self.pass_work / 3)
            if len(chain) < (len(chains[0]) if chains else 2):
                break
            chains.append(chain)
            weight[chain] = 0
        return chains
