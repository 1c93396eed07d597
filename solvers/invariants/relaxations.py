"""Two LPs whose values are lower bounds on the edges that any clique partition deletes."""

from fractions import Fraction

import numpy as np

from solvers.algorithms import metric_lp as metric
from solvers.algorithms.incidence import incidence
from solvers.algorithms.stc_pivot import doubled_lp
from solvers.budget import Budget
from solvers.graph import Graph, Ints
from solvers.interval import Interval
from solvers.invariants import small

_DENOMINATORS = 10**3, 10**6


def small_stc_lp(masks: Ints) -> list[Fraction]:
    doubled = small.doubled_stc_lp(masks)
    halves = [Fraction(count, 2) for count in range(doubled.max(initial=0) + 1)]
    return [halves[count] for count in doubled.tolist()]


def stc_lp(graph: Graph, budget: Budget) -> Interval | Fraction:
    """The least total weight on the edges that puts at least 1 on each open wedge."""
    doubled = doubled_lp(incidence(graph), budget)
    return Interval(0, Fraction(graph.m, 2)) if doubled is None else Fraction(int(doubled.sum()), 2)


def _fractions(values: np.ndarray, denominator: int) -> np.ndarray:
    distinct, places = np.unique(values.clip(0).round(12), return_inverse=True)
    near = [Fraction(value).limit_denominator(denominator) for value in distinct.tolist()]
    return np.array([int(x) if x.denominator == 1 else x for x in near], object)[places]


def _bracket(found: metric.Solution, denominator: int) -> Interval:
    """Floats only suggest lengths and prices. Both are made feasible in exact arithmetic."""
    rows, m = found.rows, len(found.lengths) - 1
    x = _fractions(found.lengths, denominator)
    shortfall = max([0, *(x[rows[:, 2]] - x[rows[:, 0]] - x[rows[:, 1]])])
    priced = found.prices > 0
    prices, load = _fractions(found.prices[priced], denominator), np.zeros(m + 1, object)
    for column, sign in enumerate((1, 1, -1)):
        np.add.at(load, rows[priced, column], sign * prices)
    excess = sum(max(0, each - 1) for each in load[:m])  # No edge is longer than 1.
    return Interval(max(0, -load[m] - excess), sum(x[:m]) + m * shortfall)


def metric_lp(graph: Graph, budget: Budget) -> Interval | Fraction:
    """The least total length of the edges in a metric that has all non-edges at distance 1.

    >>> print(metric_lp(Graph(5, [(v, (v + 1) % 5) for v in range(5)]), budget=Budget()))
    5/2
    """
    with budget.portion(0.25):
        least = Interval.of(stc_lp(graph, budget)).low
    if metric.excess(graph) or not (found := metric.solution(graph, budget)):
        return Interval(least, Fraction(graph.m, 2))
    for denominator in _DENOMINATORS:
        if (value := _bracket(found, denominator)).proven:
            break
    return value.clip(least, Fraction(graph.m, 2))
