"""A built-in algorithm under every tie-break."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from solvers.algorithms import greedy
from solvers.algorithms.algorithm import Answer, SteeredCall
from solvers.algorithms.wrapper import Wrapper
from solvers.budget import Budget
from solvers.choices.recursion import explore, play
from solvers.choices.runs import STEPS_A_SECOND, Allowance, Exploration, SpentError, Trace
from solvers.choices.tree import replay, steer
from solvers.graph import Graph
from solvers.partition import Partition

MOST_EDGES = MOST_VERTICES = 2000
"""On a larger graph only the default run is made."""


@dataclass(frozen=True)
class AllTies(Wrapper):
    """The first option of each choice is the one that the algorithm takes by itself."""

    def _explore(self, graph: Graph, budget: Budget, seed: int) -> Exploration | None:
        assert self.ties
        small = graph.m <= MOST_EDGES and graph.n <= MOST_VERTICES
        if not (start := self.ties(graph, budget) if small else None):
            return None
        allowance = Allowance(budget.seconds_left, self.steps(budget), lambda: budget.interrupted)
        found = explore(*start, graph.n, graph.m, allowance, seed)
        budget.charge(allowance.steps / STEPS_A_SECOND)
        return found

    def answer(self, graph: Graph, budget: Budget, seed: int) -> Answer | None:
        if not (plain := self.inner.answer(graph, budget, seed)):
            return None
        has_kernels = self.ties in greedy.KERNELS
        with budget.portion(0.5 if has_kernels else 1):
            runs = self._explore(graph, budget, seed)
        runs = runs or Exploration.of_one(plain.worst).among_others(graph.m)
        if runs.unseen and has_kernels:
            runs = greedy.narrowed(runs, self.ties, graph, budget, seed)
        return replace(plain, partition=runs.default.partition, runs=runs)

    def replay(self, graph: Graph, budget: Budget, seed: int, run: Trace) -> Partition | None:
        if run.choices is None:
            return self.inner.replay(graph, budget, seed, run)
        assert self.ties
        start = self.ties(graph, budget)
        with suppress(SpentError):
            return start and replay(partial(play, *start, graph.n, None), run.choices)
        return None

    def _steered(self, graph: Graph, wishes: Any, time_limit: float) -> Trace | None:
        """None if a choice has too many options to list, or there is no time or no value."""
        assert self.ties
        budget = Budget(time_limit)
        start = budget.finish(partial(self.ties, graph, budget))
        with suppress(SpentError):
            return start and steer(partial(play, *start, graph.n, None), wishes)
        return None

    def steer_each(self, calls: Sequence[SteeredCall], time_limit: float) -> Iterator[Trace | None]:
        for graph, seed, wishes in calls:
            small = wishes is not None and graph.m <= MOST_EDGES
            if small and (run := self._steered(graph, wishes, time_limit)):
                yield run
            else:
                yield from super().steer_each([(graph, seed, None)], time_limit)

    def warm_up(self) -> None:
        self.solve(Graph.from_permutation([2, 5, 4, 1, 7, 3, 6]))
        super().warm_up()
