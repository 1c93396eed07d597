"""The shape of an order: the first k parts add up to the most elements that k chains can hold.

Greene and Kleitman showed that the parts do not rise. No clique partition keeps more edges than
disjoint cliques of these sizes would, and nor does the LP (docs/ladder.md).
"""

import numpy as np

from solvers.budget import Budget
from solvers.compiled import compiled
from solvers.graph import Ints
from solvers.orders.flow import flow
from solvers.orders.order import Order


@compiled(nogil=True)
def schensted(word: Ints) -> Ints:
    """The rows of the tableau that are longer than 1. Each leaves the next its word, in place."""
    row, shape, rows, size = np.empty_like(word), np.empty_like(word), 0, len(word)
    while size:
        length = bumped = 0
        for i in range(size):
            low, high = 0, length
            while low < high:
                middle = (low + high) >> 1
                low, high = (middle + 1, high) if row[middle] < word[i] else (low, middle)
            word[bumped], row[low] = row[low], word[i]
            bumped, length = bumped + (low < length), max(length, low + 1)
        if length == 1:
            break
        shape[rows], rows, size = length, rows + 1, bumped
    return shape[:rows]


def shape(order: Order, budget: Budget) -> Ints:
    """Its parts above 1. For a permutation that is Schensted's shape, which needs no budget."""
    if order.rank is None:
        return flow(order, 1, budget).shape
    return schensted(order.rank.copy())


def pairs(sizes: Ints) -> int:
    """The edges of disjoint cliques of these sizes."""
    return int(sizes @ (sizes - 1)) // 2
