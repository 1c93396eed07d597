"""Ladder, which keeps at least 4/5 of the shape's bound on any comparability graph.

Stage j removes disjoint chains with the largest sum of `size - j - 1/2`. A ladder is a falling
sequence of integers, the rungs. A rung t above the next one s stands for the stage C(t+1, 2)/(t-s),
rounded down. Whatever the ties, its stages keep at least its promise: the sum over the rungs, and
over the parts r of the shape, of `max(0, (t-s)r - C(t+1, 2))`. docs/ladder.md has the proofs.
"""

import numpy as np

from solvers.budget import Budget
from solvers.compiled import compiled
from solvers.graph import Ints
from solvers.orders.flow import flow
from solvers.orders.order import Order
from solvers.orders.shape import shape
from solvers.partition import Partition


@compiled(nogil=True)
def best_ladder(parts: Ints) -> tuple[int, int]:
    """The largest promise for a shape, and the first stage of the lowest ladder that makes it.

    >>> best_ladder(np.array([4, 2]))
    (6, 1)
    """
    longest = parts[0]
    count, mass = np.zeros(longest, np.int64), np.zeros(longest, np.int64)  # Of parts above j.
    for part in parts:
        for j in range(part):
            count[j], mass[j] = count[j] + 1, mass[j] + part
    promises, best, stage = np.zeros(2 * longest, np.int64), 0, 0
    for t in range(1, 2 * longest):
        cost, promises[t] = t * (t + 1) // 2, promises[t - 1]
        for s in range(t - cost // longest):
            j = cost // (t - s)
            promise = promises[s] + (t - s) * mass[j] - cost * count[j]
            promises[t] = max(promises[t], promise)
            if promise > best:
                best, stage = promise, j
    return best, stage


def ladder(order: Order, budget: Budget) -> Partition:
    """Its parts of two or more vertices. If the budget runs out, those of the stages so far."""
    taken = Partition()
    while len(parts := shape(order, budget)) and not budget.spent:
        _, j = best_ladder(parts)
        chains = flow(order, j, budget, int(np.count_nonzero(parts > j))).chains
        taken += order.parts(chains)
        order = order.without(chains)
    return taken
