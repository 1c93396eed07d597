"""Greedy and Greedy Edmonds as entries of the table: their default runs, and their choices."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from solvers.algorithms.algorithm import Answer
from solvers.budget import Budget
from solvers.choices.recursion import play
from solvers.choices.rules import Masks, Rule, edges_of, members
from solvers.choices.runs import Allowance, Exploration, SpentError, Trace
from solvers.graph import Graph
from solvers.greedy import default_runs
from solvers.matching import blossom_matching
from solvers.partition import Partition, kept
from solvers.quantities import EXTREME_RUNS

_MOST_BRANCHES = 200_000


def greedy(graph: Graph, budget: Budget) -> Answer | None:
    runs = default_runs(graph, budget, matching=False)
    return Answer(runs.greedy) if runs.finished else None


def edmonds(graph: Graph, budget: Budget) -> Answer | None:
    runs = default_runs(graph, budget)
    return Answer(runs.edmonds) if runs.finished else None


def maximum_cliques(masks: Masks) -> list[int]:
    """As bits, in lexicographic order.

    >>> [members(clique) for clique in maximum_cliques((0b010, 0b101, 0b010))]
    [[0, 1], [1, 2]]
    """
    found, top, stack = [0], 0, [(0, 0, (1 << len(masks)) - 1)]
    for _ in range(_MOST_BRANCHES):
        if not stack:
            return found
        clique, size, candidates = stack.pop()
        if size + candidates.bit_count() < top or not candidates:
            continue
        first = candidates & -candidates
        stack.append((clique, size, candidates ^ first))
        stack.append((clique | first, size + 1, candidates & masks[first.bit_length() - 1]))
        if size + 1 > top:
            found, top = [], size + 1
        if size + 1 == top:
            found.append(clique | first)
    raise SpentError


def edmonds_parts(masks: Masks) -> list[int]:
    """All maximum matchings keep as many edges, so one edge of one of them stands for the rest."""
    cliques = maximum_cliques(masks)
    if cliques[0].bit_count() > 2:
        return cliques
    u, v = blossom_matching(len(masks), np.array(edges_of(masks), np.int64), Budget())[0]
    return [1 << u | 1 << v]


_GREEDY, _EDMONDS = Rule(maximum_cliques), Rule(edmonds_parts)


def greedy_ties(graph: Graph, budget: Budget) -> tuple[Rule, Masks]:
    return _GREEDY, graph.masks


def edmonds_ties(graph: Graph, budget: Budget) -> tuple[Rule, Masks]:
    return _EDMONDS, graph.masks


KERNELS: dict[Any, str] = {greedy_ties: "greedy", edmonds_ties: "edmonds"}
"""The choices whose extreme runs `solvers.ties` finds on far larger graphs."""


def _following(rule: Rule, graph: Graph, run: Partition, allowance: Allowance) -> Trace:
    """The choices that take the cliques of a run, and the first option where none does."""
    left, wanted, choices = list(range(graph.n)), set(map(frozenset, run)), []

    def choose(options: Sequence[int]) -> int:
        parts = [frozenset(left[v] for v in members(option)) for option in options]
        choices.append(next((place for place, part in enumerate(parts) if part in wanted), 0))
        left[:] = (v for v in left if v not in parts[choices[-1]])
        return options[choices[-1]]

    partition = play(rule, graph.masks, graph.n, allowance, choose)
    return Trace(partition, kept(partition), tuple(choices))


def narrowed(runs: Exploration, ties: Any, graph: Graph, budget: Budget, seed: int) -> Exploration:
    """With the worst and the best run, and the bounds on them, from `solvers.ties`."""
    from solvers.ties import extreme_runs

    own = (name for name, run in EXTREME_RUNS.items() if run.algorithm == KERNELS[ties])
    worst = next(name for name in own if EXTREME_RUNS[name].ties == "worst")
    best = next(name for name, run in EXTREME_RUNS.items() if run.ties == "best")
    with budget.portion(0.8):
        if not (defaults := default_runs(graph, budget)).finished:
            return runs
        found = extreme_runs(graph, defaults, budget, seed, wanted=(worst, best))
    runs = runs._replace(fewest=found.bounds[worst], most=found.bounds[best])
    rule, allowance = ties(graph, budget)[0], Allowance(budget.seconds_left, 1)
    with suppress(SpentError):
        low, high = (_following(rule, graph, getattr(found, x), allowance) for x in (worst, best))
        runs = runs._replace(worst=min(runs.worst, low, key=lambda run: run.kept))
        runs = runs._replace(best=max(runs.best, high, key=lambda run: run.kept))
    return runs
