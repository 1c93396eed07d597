"""What the solvers do on a graph: the exact solver's work, and the parts of the greedy runs."""

from fractions import Fraction
from math import inf

from solvers.budget import DEADLINE, NEVER, SECOND, WORK, WORK_LIMIT, Budget
from solvers.exact.optimiser import GREEDY_SHARE, Optimiser
from solvers.exact.search import Goal
from solvers.graph import Graph
from solvers.greedy import default_runs
from solvers.interval import Interval


def exact_work(graph: Graph, budget: Budget) -> Interval | Fraction:
    """The work that the exact solver counts until its proof, in the units of a work limit.

    A time limit counts as a work limit here, so that the clock has no say. The solver shares that
    limit among its stages, so a count near it depends on it.
    """
    meter = budget.meter
    meter[WORK_LIMIT], meter[DEADLINE] = min(meter[WORK_LIMIT], meter[DEADLINE]), NEVER
    optimiser = Optimiser(graph, budget, 0)
    optimiser.run(optimiser.start(GREEDY_SHARE), Goal(lp=False, optimum=True, cpsat=False))
    work = Fraction(int(meter[WORK]), SECOND)
    return work if optimiser.kept == optimiser.bound else Interval(work, inf)


def greedy_parts(graph: Graph, budget: Budget) -> Interval | int:
    runs = default_runs(graph, budget, matching=False)
    return len(runs.greedy) if runs.finished else Interval(1, graph.n)


def edmonds_parts(graph: Graph, budget: Budget) -> Interval | int:
    runs = default_runs(graph, budget)
    return len(runs.edmonds) if runs.finished else Interval(1, graph.n)
