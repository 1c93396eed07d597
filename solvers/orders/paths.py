"""Heaviest chains, and prices at which no chain makes a profit."""

import numpy as np
from numpy.typing import NDArray

from solvers.compiled import compiled
from solvers.graph import Ints
from solvers.orders.chords import chords
from solvers.orders.order import Links, Order

Floats = NDArray[np.float64]

SCALE = 1000
"""Exact prices are whole numbers, in units of one edge over this."""


@compiled(nogil=True)
def _heaviest(links: Links, weight: Ints, most: int, before: Ints) -> int:
    """The top of a heaviest chain, or -1. Weights are lowered until no chain weighs over `most`."""
    read_start, reads, write_start, writes = links
    total, top = np.zeros_like(weight), np.zeros_like(weight)
    best, end = 0, -1
    for v in range(len(weight)):
        if weight[v] <= 0:
            continue
        below, before[v] = 0, -1
        for cell in reads[read_start[v] : read_start[v + 1]]:
            if total[cell] > below:
                below, before[v] = total[cell], top[cell]
        weight[v] = min(weight[v], most - below)
        for cell in writes[write_start[v] : write_start[v + 1]]:
            if below + weight[v] > total[cell]:
                total[cell], top[cell] = below + weight[v], v
        if below + weight[v] > best:
            best, end = below + weight[v], v
    return end


def heaviest_chain(order: Order, weight: Ints) -> Ints:
    """It has only elements of positive weight.

    >>> heaviest_chain(Order(np.arange(4), np.array([1, 0, 3, 2])), np.array([1, 2, 3, 1])).tolist()
    [1, 2]
    """
    chain, before = [], np.empty(order.n, np.int64)
    v = _heaviest(order.links, weight, 2**62, before)
    while v >= 0:
        chain.append(v)
        v = before[v]
    return np.array(chain[::-1], np.int64)


def longest_chain(order: Order) -> Ints:
    return heaviest_chain(order, np.ones(order.n, np.int64))


def covering(order: Order, prices: Floats) -> Ints:
    """Round these prices, and raise them until every chain costs at least its edges.

    So their sum, over `SCALE`, is an upper bound on the optimum. The arithmetic is exact.
    """
    exact, before = np.ceil(SCALE * prices.clip(0)).astype(np.int64), np.empty(order.n, np.int64)
    for slope, cost in zip(*chords(len(longest_chain(order))), strict=True):
        weight = SCALE // 2 * slope - exact
        _heaviest(order.links, weight, SCALE // 2 * cost, before)
        exact = SCALE // 2 * slope - weight
    return exact
