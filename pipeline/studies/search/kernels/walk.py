"""Exact evaluation of a genome, and the Metropolis walk over genomes."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pipeline.studies.search.kernels.cliques import (
    GAVE_UP,
    MAX_CLIQUES,
    Core,
    maximal_cliques,
    pairs_in,
    weigh,
)
from pipeline.studies.search.kernels.genome import (
    FIRST,
    WEIGHT,
    greene_bound,
    mutate,
    read_adjacency,
)
from pipeline.studies.search.kernels.orders import shuffle, tolerance
from pipeline.studies.search.kernels.partitions import all_runs, optimum
from pipeline.studies.search.kernels.simplex import lp_value
from solvers.bits import lowest
from solvers.bounds import OBJECTIVES
from solvers.compiled import compiled
from solvers.graph import Ints

EDMONDS_BEST, GREEDY_WORST, DELETION_WORST, LP_GAP = (
    OBJECTIVES.index(name) for name in ("edmonds-best", "greedy-worst", "deletion-worst", "lp-gap")
)
OPTIMUM = len(OBJECTIVES)
"""In place of an objective: the optimum itself, to set against a user's solver."""

WRONG_OMEGA, TOO_HARD, TOO_LOW = -1.0, -2.0, -3.0
"""In place of a ratio: why there is none."""

EPSILON = 1e-9
_MOST_REDRAWS = 50

Runs = tuple[int, int, float]
Schedule = tuple[float, float, int]
"""The temperature at step 0, its rate of decay, and the number of the next step."""


class Goal(NamedTuple):
    """What is maximised, and over which graphs. `guide` is the weight of the guiding score.

    An LP gap is scored as if `ballast` more edges were kept, which favours larger graphs.
    """

    ordered: bool
    n: int
    omega: int
    objective: int
    guide: float
    ballast: float = 0.0


@compiled()
def _edge_count(core: Core) -> int:
    ends, rest = 0, core.present
    while rest:
        v = lowest(rest)
        ends += core.weight[v] * (core.weight[v] - 1 + weigh(core.weight, core.adjacent[v]))
        rest &= rest - 1
    return ends // 2


@compiled()
def _run_score(goal: Goal, core: Core, runs: Runs, best: int) -> tuple[float, float]:
    """The guide is the mean ratio over the runs, which leaves 1 as soon as one run goes wrong."""
    fewest, most, mean = runs
    if goal.objective == DELETION_WORST:
        m = _edge_count(core)
        ratio = (m - fewest) / (m - best) if m > best else 1.0
    else:
        ratio = best / (most if goal.objective == EDMONDS_BEST else fewest)
    return ratio, ratio + goal.guide * (best / mean - 1)


@compiled()
def _gap_score(goal: Goal, lp: float, best: int, ceiling: int) -> tuple[float, float]:
    """The guide is the gap to Greene's bound, without which the LP has none."""
    whole = best + goal.ballast
    guide = goal.guide * ((ceiling + goal.ballast) / whole - 1) if goal.ordered else 0.0
    return lp / best, (lp + goal.ballast) / whole + guide


@compiled(inline="always")
def _hopeless(at_most: tuple[float, float], bar: float, needed: float) -> bool:
    return at_most[0] <= bar and at_most[1] < needed


@compiled()
def _rate(goal: Goal, core: Core, ceiling: int, bar: float, needed: float) -> tuple[float, float]:
    """Cheap bounds first: the runs, then the optimum, then the LP."""
    runs = all_runs(core, goal.objective != GREEDY_WORST)
    if goal.objective < LP_GAP and runs[0] == GAVE_UP:
        return TOO_HARD, TOO_HARD
    if goal.objective < DELETION_WORST and _hopeless(
        _run_score(goal, core, runs, ceiling), bar, needed
    ):
        return TOO_LOW, TOO_LOW
    best = optimum(core, max(runs[1], 1), ceiling)
    if best == GAVE_UP:
        return TOO_HARD, TOO_HARD
    if goal.objective == OPTIMUM:
        return float(best), float(best)
    if goal.objective != LP_GAP:
        return _run_score(goal, core, runs, best)
    if _hopeless(_gap_score(goal, float(ceiling), best, ceiling), bar, needed):
        return TOO_LOW, TOO_LOW
    lp = lp_value(core) if ceiling > best else float(best)
    return (TOO_HARD, TOO_HARD) if lp == GAVE_UP else _gap_score(goal, lp, best, ceiling)


@compiled()
def evaluate(goal: Goal, genome: Ints, bar: float, needed: float) -> tuple[float, float]:
    """The genome's ratio and guided score, or twice the reason why there is none.

    It may stop once the ratio cannot beat `bar` and the score cannot reach `needed`.
    """
    adjacent, found = np.empty(genome.shape[1], np.int64), np.empty(MAX_CLIQUES, np.int64)
    present = read_adjacency(genome, goal.ordered, adjacent)
    count = maximal_cliques(adjacent, present, found)
    if count == GAVE_UP:
        return TOO_HARD, TOO_HARD
    core = Core(adjacent, genome[WEIGHT], present, found[:count])
    omega = 0
    for clique in core.cliques:
        omega = max(omega, weigh(core.weight, clique))
    if omega != goal.omega:
        return WRONG_OMEGA, WRONG_OMEGA
    ceiling = greene_bound(genome) if goal.ordered else pairs_in(weigh(core.weight, present))
    return _rate(goal, core, ceiling, bar, needed)


@compiled()
def walk(
    rng: Generator, goal: Goal, genome: Ints, schedule: Schedule, bar: float, steps: int
) -> tuple[int, float]:
    """Anneal until the ratio beats `bar`, for at most `steps` steps.

    Returns the steps taken, and the ratio that beat the bar or else 0.
    """
    score = evaluate(goal, genome, 0.0, 0.0)[1]
    trial = genome.copy()
    hottest, cooling, first = schedule
    for step in range(steps):
        mutate(rng, trial, goal.ordered, goal.n)
        needed = score - tolerance(rng, hottest * np.exp(-cooling * (first + step)))
        ratio, found = evaluate(goal, trial, bar, needed)
        record = ratio > bar + EPSILON
        source, target = trial, genome
        if record or (found > 0 and found >= needed):
            score = found
        else:
            source, target = genome, trial
        for line in range(3):
            for v in range(genome.shape[1]):
                target[line, v] = source[line, v]
        if record:
            return step + 1, ratio
    return steps, 0.0


@compiled()
def sample(rng: Generator, goal: Goal, genome: Ints, bar: float, steps: int) -> tuple[int, float]:
    """As `walk`, over independent uniform permutations with the right clique number."""
    for step in range(steps):
        for _ in range(_MOST_REDRAWS):
            for v in range(goal.n):
                genome[WEIGHT, v], genome[FIRST, v] = 1, v
            shuffle(rng, genome[FIRST])
            ratio = evaluate(goal, genome, bar, np.inf)[0]
            if ratio != WRONG_OMEGA:
                break
        if ratio > bar + EPSILON:
            return step + 1, ratio
    return steps, 0.0
