"""Users' functions and programs as algorithms."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Any, Self

from solvers.algorithms import Algorithm, Answer
from solvers.algorithms.algorithm import Call, SteeredCall
from solvers.budget import Budget
from solvers.choices.runs import Exploration, Trace
from solvers.errors import InputError
from solvers.graph import Graph
from solvers.partition import Partition


@dataclass(frozen=True)
class _UsersAlgorithm(Algorithm):
    """Nothing is proved about it."""

    function: Any
    seeded: bool = True

    @property
    def built_in(self) -> bool:
        return False

    def warm_up(self) -> None:
        """It is warmed up on a real instance, since it may not take any other."""


@dataclass(frozen=True)
class FunctionAlgorithm(_UsersAlgorithm):
    """A function from a NetworkX graph to its parts, or a rule. Its choices are explored."""

    @property
    def digest(self) -> str:
        """It differs from the function's, which keys the results of unseeded releases."""
        text = f"seeded {self.function.digest}{self.options_text}"
        return hashlib.sha256(text.encode()).hexdigest()[:12]

    def late_imports(self) -> dict[str, str]:
        return self.function.late_imports()

    def parameters(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if not self.function.misfit({name: None}, whole=False)]

    def with_options(self, options: Mapping[str, Any]) -> Self:
        if fault := self.function.misfit(options, whole=True):
            raise InputError(f"{self.name}: {fault}")
        return replace(self, options=options)

    def _answers(
        self, calls: Sequence[Call], budget: Budget, seconds: float, warm: bool
    ) -> Iterator[Answer | None]:
        found = self.function.runs(calls, self.options, seconds, self.steps(budget), budget, warm)
        for (_, seed), answer in zip(calls, found, strict=True):
            if answer:
                partition, runs, times = answer
                answer = Answer(partition, None, seed, runs and Exploration.unpacked(runs), times)
            yield answer

    def answer(self, graph: Graph, budget: Budget, seed: int) -> Answer | None:
        (answer,) = self._answers([(graph, seed)], budget, budget.seconds_left, warm=False)
        return answer

    def solve_each(
        self, calls: Sequence[Call], time_limit: float | None, work_limit: float | None
    ) -> Iterator[Answer | None]:
        """Its process gets them all at once."""
        return self._answers(calls, Budget(None, work_limit), time_limit or inf, warm=True)

    def steer_each(self, calls: Sequence[SteeredCall], time_limit: float) -> Iterator[Trace | None]:
        """Its process gets them all at once."""
        if any(wishes is None for _, _, wishes in calls):
            yield from super().steer_each(calls, time_limit)
            return
        runs = self.function.steered(calls, self.options, time_limit)
        for run, (_, seed, _) in zip(runs, calls, strict=True):
            yield run and Trace(*run)._replace(seed=seed)

    def replay(self, graph: Graph, budget: Budget, seed: int, run: Trace) -> Partition | None:
        choices, seconds = run.choices or (), budget.seconds_left
        return self.function.partition(graph, seconds, seed, budget, choices, self.options)


@dataclass(frozen=True)
class ProgramAlgorithm(_UsersAlgorithm):
    """A program that follows PACE's convention. `{lam}` in its command stands for that option."""

    @property
    def digest(self) -> str:
        return self.function.digest

    def late_imports(self) -> dict[str, str]:
        """All its files, so that a build in the middle of a study is noticed."""
        return dict(self.function.digests)

    def parameters(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if f"{{{name}}}" in self.function.command.text]

    def with_options(self, options: Mapping[str, Any]) -> Self:
        for name in set(options).difference(self.parameters(options)):
            raise InputError(f"{self.name} has no {{{name}}} in its command")
        return replace(self, options=options, function=self.function.filled(options))

    def answer(self, graph: Graph, budget: Budget, seed: int) -> Answer | None:
        found = self.function.run(graph, budget, seed)
        return found and Answer(found[0], seed=seed, times=found[1])

    def solve_each(
        self, calls: Sequence[Call], time_limit: float | None, work_limit: float | None
    ) -> Iterator[Answer | None]:
        """Each process for many graphs first gets one that is not timed."""
        answered = None
        for call in calls:
            if self.function.needs_start:
                graph, seed = answered or call
                self.answer(graph, Budget(time_limit), seed)
            (answer,) = super().solve_each([call], time_limit, work_limit)
            answered = answered or (call if answer else None)
            yield answer
