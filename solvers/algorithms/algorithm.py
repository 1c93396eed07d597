"""An algorithm for Clique Partition, with what is proved about it.

The paper's two, the published ones and users' functions are all of this one type. `solve`, sweeps
and searches know no other, and share its one rule for a time-out: there is no answer, the ratio on
that graph stays open, and the work goes on.
"""

import hashlib
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from inspect import Parameter, signature
from math import inf
from typing import Any, NamedTuple, Self

from solvers.budget import Budget
from solvers.choices.recursion import Process
from solvers.choices.runs import STEPS_A_SECOND, Exploration, Trace
from solvers.errors import CheckError, InputError
from solvers.graph import Graph
from solvers.partition import Partition, kept

_INSTANT = 16
"""Up to this many vertices, starting a thread to keep the clock would cost more than the work."""
_LARGEST_QUOTED = 100


Call = tuple[Graph, int]
"""A graph, and the seed of the call."""
SteeredCall = tuple[Graph, int, tuple[int, ...] | None]
"""Those, and the options to take at its choices, as in `choices.tree.steer`. None explores them."""


@dataclass(frozen=True, slots=True)
class Answer:
    """A clique partition, and what else the algorithm has to say.

    Attributes:
        lower_bound: Every clique partition deletes at least so many edges.
        seed: The seed that repeats the run, if it may have used one.
        runs: All its runs, if it states choices. The partition is then that of the default one.
        times: The seconds of wall and of CPU time that the algorithm alone took for that one.
    """

    partition: Partition
    lower_bound: Fraction | None = None
    seed: int | None = None
    runs: Exploration | None = None
    times: tuple[float, float] = field(default=(0, 0), compare=False, repr=False)

    @property
    def worst(self) -> Trace:
        """The run by which the algorithm is rated."""
        return self.runs.worst if self.runs else Trace(self.partition, kept(self.partition))

    def origin(self, run: Trace) -> dict[str, Any]:
        """The fields with which a certificate repeats one of its runs."""
        seed = self.seed if run.seed is None else run.seed
        fields = {"seed": seed, "choices": run.choices, "numbering": run.numbering}
        return {key: value for key, value in fields.items() if value is not None}


def call_seed(graph: Graph, seed: int, repeat: int = 0) -> int:
    """The seed of one call. It depends on nothing but the graph, the study's and the repeat."""
    content = repr((seed + (repeat << 64), graph.n)).encode() + graph.edges.tobytes()
    return int.from_bytes(hashlib.sha256(content).digest()[:4]) >> 1


def edges_above(graph: Graph, most: int) -> str | None:
    """The `excess` of an algorithm that takes up to `most` edges."""
    return f"{graph.m:,} edges, and the limit is {most:,}" if graph.m > most else None


class Naming(NamedTuple):
    """What a study calls one of its solvers, beside the name that tells it from the others.

    Attributes:
        origin: The built-in name, `FILE.py:FUNCTION` or `exec:COMMAND`.
        label: The user's label, or else the origin. Variants of one solver share it.
        key: The stem of its columns.
        reference: How to write it, with all its arguments.
        varied: The parameters that the study varies, with its values of them.
    """

    origin: str
    label: str
    key: str
    reference: str
    varied: tuple[tuple[str, Any], ...] = ()


@dataclass(frozen=True)
class Algorithm:
    """A built-in algorithm breaks its ties by vertex number. An adapter overrides `answer`.

    Attributes:
        function: Takes a graph, a budget and the `options`. Gives None if the budget ran out.
        deletion_ratio: It deletes at most this many times the fewest edges possible.
        kept_ratio: By clique number, the most that the optimum can be over the edges it keeps.
        excess: What makes a graph too large for it, or None.
        objection: Why it is not defined on a graph, as the rest of a sentence about that, or None.
        bound_key: The name under which its lower bound is reported.
        ties: Its free choices on a graph, as a process and its first state. None if time ran out.
        seeded: Whether its answer may depend on a seed, which `function` then takes too.
        expected_ratio: As `deletion_ratio`, for the expectation over its choices.
        most_steps: A limit on exploring its choices, beside the budget.
    """

    name: str
    function: Callable[..., Any]
    source: str = ""
    deletion_ratio: int | Fraction | None = None
    kept_ratio: Callable[[int], Fraction] | None = None
    excess: Callable[[Graph], str | None] | None = None
    bound_key: str | None = None
    ties: Callable[[Graph, Budget], tuple[Process, Any] | None] | None = None
    seeded: bool = False
    expected_ratio: int | None = None
    most_steps: float = inf
    naming: Naming | None = field(default=None, hash=False)
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    objection: Callable[[Graph], str | None] | None = None

    @property
    def origin(self) -> str:
        """Its name without a label or arguments."""
        return self.naming.origin if self.naming else self.name

    @property
    def key(self) -> str:
        """Its name in JSON and in the columns of tables."""
        return self.naming.key if self.naming else self.name.replace("-", "_").replace("+", "_")

    @property
    def options_text(self) -> str:
        return "".join(f" {key}={self.options[key]!r}" for key in sorted(self.options))

    @property
    def digest(self) -> str:
        """Text that differs between two algorithms if their answers may. It keys stored results."""
        return self.origin + self.options_text

    def parameters(self, names: Iterable[str]) -> list[str]:
        """Those of these options that it takes. They are its function's keyword-only ones."""
        own = signature(self.function).parameters
        return [name for name in names if name in own and own[name].kind is Parameter.KEYWORD_ONLY]

    def with_options(self, options: Mapping[str, Any]) -> Self:
        """Refuses one that it does not take."""
        for name in set(options).difference(self.parameters(options)):
            taken = ", ".join(self.parameters(signature(self.function).parameters)) or "none"
            raise InputError(f"{self.name} has no parameter {name!r}: it takes {taken}")
        return replace(self, options={**self.options, **options})

    @property
    def built_in(self) -> bool:
        """Whether it is ours. Otherwise the user's code is behind its answers."""
        return True

    def late_imports(self) -> dict[str, str]:
        """The digests of the files that it has run in this process, and that `digest` misses."""
        return {}

    def has_value(self, graph: Graph) -> bool:
        """Whether it is defined on a graph. If not, its ratio there is absent rather than open."""
        return not (self.objection and self.objection(graph))

    def check_size(self, graph: Graph) -> None:
        """Refuse a graph that is too large for it, or on which it is not defined."""
        if self.objection and (objection := self.objection(graph)):
            raise InputError(
                f"{self.name} cannot take {graph.name or 'the graph'}, which {objection}"
            )
        if self.excess and (excess := self.excess(graph)):
            raise InputError(f"{graph.name or 'the graph'} is too large for {self.name}: {excess}")

    def answer(self, graph: Graph, budget: Budget, seed: int) -> Answer | None:
        """`seed` is that of this call."""
        seeds, wall, cpu = [seed] if self.seeded else [], time.perf_counter(), time.thread_time()
        answer = self.function(graph, budget, *seeds, **self.options)
        times = time.perf_counter() - wall, time.thread_time() - cpu
        return answer and replace(answer, times=times)

    def replay(self, graph: Graph, budget: Budget, seed: int, run: Trace) -> Partition | None:
        """The partition that it gives with the choices of a run."""
        answer = self.answer(graph, budget, seed)
        return answer.partition if answer else None

    def steps(self, budget: Budget) -> float:
        """How many choices or remainders it may explore."""
        return min(self.most_steps, budget.work_left * STEPS_A_SECOND)

    def _run(self, graph: Graph, budget: Budget, seed: int) -> Answer | None:
        if budget.spent or (self.excess and self.excess(graph)) or not self.has_value(graph):
            return None
        answer = self.answer(graph, budget, seed)
        if answer and answer.lower_bound is not None:  # Another run may have another bound.
            self._check_deleted(graph, Answer(answer.partition), answer.lower_bound)
        return answer

    def run(self, graph: Graph, budget: Budget, seed: int = 0) -> Answer | None:
        """Run inside a budget whose clock the caller keeps, with the study's `seed`.

        None means that the budget ran out, that the graph is too large, or that it has no value.
        """
        return self._run(graph, budget, call_seed(graph, seed) if self.seeded else seed)

    def solve_each(
        self, calls: Sequence[Call], time_limit: float | None, work_limit: float | None
    ) -> Iterator[Answer | None]:
        """As `run`, with a budget for each call. Ctrl-C is raised as usual."""
        for graph, seed in calls:
            budget = Budget(time_limit, work_limit)
            if graph.n <= _INSTANT or not self.built_in:  # An adapter keeps its own clock.
                yield self._run(graph, budget, seed)
            else:
                yield budget.finish(partial(self._run, graph, budget, seed))

    def steer_each(self, calls: Sequence[SteeredCall], time_limit: float) -> Iterator[Trace | None]:
        """One run for each call, with its seed: the worst, if its choices cannot be steered."""
        for graph, seed, _ in calls:
            (answer,) = Algorithm.solve_each(self, [(graph, seed)], time_limit, None)
            used = answer.origin(answer.worst).get("seed") if answer else None
            yield answer.worst._replace(seed=used) if answer else None

    def solve(
        self,
        graph: Graph,
        time_limit: float | None = None,
        work_limit: float | None = None,
        seed: int = 0,
    ) -> Answer | None:
        """One call, with the study's `seed`."""
        call = graph, call_seed(graph, seed) if self.seeded else seed
        (answer,) = Algorithm.solve_each(self, [call], time_limit, work_limit)
        return answer

    def warm_up(self) -> None:
        """Compile or load what it needs, so that no later call is timed with that."""
        self.solve(Graph.from_permutation([5, 9, 8, 7, 3, 6, 2, 1, 4]))

    def check(self, graph: Graph, answer: Answer, best: int, omega: int | None = None) -> None:
        """Stop if any of its runs breaks a proven ratio, where a partition keeps `best` edges."""
        self._check_deleted(graph, answer, graph.m - best)
        value = answer.worst.kept
        if self.kept_ratio and omega and best > (limit := self.kept_ratio(omega)) * value:
            raise self._violation(graph, f"keeps {value} edges against {best}", limit)

    def _check_deleted(self, graph: Graph, answer: Answer, fewest: int | Fraction) -> None:
        if (limit := self.deletion_ratio) and graph.m - answer.worst.kept > limit * fewest:
            deleted = graph.m - answer.worst.kept
            raise self._violation(graph, f"deletes {deleted} edges against {fewest}", limit)
        if (limit := self.expected_ratio) and (runs := answer.runs):
            mean = graph.m - runs.total - runs.unseen * runs.most
            if mean > limit * fewest:
                raise self._violation(graph, f"deletes a mean of {mean} against {fewest}", limit)

    def _violation(self, graph: Graph, finding: str, limit: int | Fraction) -> CheckError:
        witness = f"graph6 {graph.graph6}" if graph.n <= _LARGEST_QUOTED else graph.name or graph
        return CheckError(f"{self.name} {finding}, above its proven bound {limit}, on {witness}")
