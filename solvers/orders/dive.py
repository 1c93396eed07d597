"""From prices to a partition: take the most profitable chain, let the prices settle, and repeat."""

import numpy as np

from solvers.budget import Budget
from solvers.orders.flow import flow
from solvers.orders.order import Order
from solvers.orders.paths import Floats, longest_chain
from solvers.orders.relaxation import Relaxation
from solvers.partition import Partition

HEAT = 0.17
_DISCOUNT = 0.8 * HEAT
"""The smoothing overprices each element by about so much, which would favour short chains."""
_WIDE = 100
"""An order gives one more chain at a time for each so many of its longest that it could hold."""


def dive(order: Order, prices: Floats, passes: int, budget: Budget) -> Partition | None:
    """Its parts of two or more vertices, with so many passes before each. None if time runs out.

    Once no chain is longer than 3, the first stage of a ladder is optimal.
    """
    parts = Partition()
    while len(longest := longest_chain(order)) > 3 and not budget.spent:
        relaxation = Relaxation(order, prices.copy(), budget)
        relaxation.cool(HEAT, HEAT, passes)
        count = 1 + order.n // (_WIDE * len(longest))
        chains = relaxation.best_chains(count, _DISCOUNT) or [longest]
        parts += order.parts(chains)
        order, prices = order.without(chains), np.delete(relaxation.prices, np.concatenate(chains))
    parts += order.parts(flow(order, 1, budget).chains)
    return None if budget.spent else parts
