"""The upper bound on the optimum that a comparability graph's shape gives."""

from solvers.budget import Budget
from solvers.graph import Graph
from solvers.interval import Interval
from solvers.orders.order import order_of
from solvers.orders.shape import pairs, shape


def shape_bound(graph: Graph, budget: Budget) -> Interval | int | None:
    """None for any other graph. Like Ladder's refusal, that is decided whatever the limit.

    >>> shape_bound(Graph.from_permutation([5, 9, 8, 7, 3, 6, 2, 1, 4]), Budget())
    18
    """
    if not (order := order_of(graph)):
        return None
    found = pairs(shape(order, budget))
    return Interval(found, graph.m) if budget.spent and order.rank is None else found
