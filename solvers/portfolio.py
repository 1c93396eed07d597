"""One call that runs the solvers on a graph under one limit."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import cache
from math import inf
from typing import TYPE_CHECKING, Any

from solvers.algorithms import ALGORITHMS, Algorithm, Answer, Exploring, built_in, by_key, merging
from solvers.errors import InputError
from solvers.exact import Exact
from solvers.exact.optimiser import GREEDY_SHARE, Optimiser, Progress
from solvers.exact.search import Goal
from solvers.graph import Graph
from solvers.greedy import Runs, with_singletons
from solvers.names import suggestion
from solvers.partition import Partition, kept
from solvers.quantities import EXPLORED_RUNS, EXTREME_RUNS
from solvers.result import Result
from solvers.ties import Ties, extreme_runs
from solvers.values import Spread
from solvers.workers import Team, count_workers

if TYPE_CHECKING:
    import networkx as nx

SOLVERS = ("greedy", "edmonds", "ties", "lp", "exact")
"""The default ones. They share their work, and any other `Algorithm` runs before them."""
TIES_RESERVE = 0.02
"""The share of the limit that the LP and the optimum leave to ties."""
TIES_SHARE, TIES_REACH, TIES_WORK = 0.15, 200, 0.5
"""Beside those, ties may by default use this share on up to so many vertices. Beyond, where a
proof is rare, they get the reserve. They always get this much work."""
_RESULT_KEYS = ("name", "brackets", "ties", "exact")


@dataclass(frozen=True)
class Choice:
    """What `solve` is asked for: some of `SOLVERS`, and other algorithms by their keys."""

    stages: frozenset[str]
    algorithms: dict[str, Algorithm]

    @classmethod
    def of(
        cls, solvers: Choice | Iterable[str | Algorithm] | str, exploring: Exploring | None = None
    ) -> Choice:
        """From names and algorithms, or from a string of names with commas between."""
        if isinstance(solvers, Choice):
            return solvers
        asked = solvers.split(",") if isinstance(solvers, str) else list(solvers)
        names = {str(item).strip() for item in asked if not isinstance(item, Algorithm)}
        known = list(dict.fromkeys([*SOLVERS, *ALGORITHMS]))
        known += sorted(name for name in names.difference(known) if built_in(name))
        if unknown := sorted(names.difference(known)) if asked else [""]:
            if "+" in unknown[0]:
                known = [name + merging.SUFFIX for name in ALGORITHMS]
            raise InputError(f"unknown solver {unknown[0]!r}: {suggestion(unknown[0], known)}")
        apart = names if exploring else names.difference(SOLVERS)
        algorithms = [entry for name in known if name in apart and (entry := built_in(name))]
        algorithms += [item for item in asked if isinstance(item, Algorithm)]
        algorithms = list(map(exploring.apply, algorithms)) if exploring else algorithms
        taken = {*_RESULT_KEYS, *(field.name for field in fields(Result))}
        return cls(frozenset(names.intersection(SOLVERS)), by_key(algorithms, taken))


def _best(answer: Answer) -> Partition:
    return answer.runs.best.partition if answer.runs else answer.partition


def check_ties_share(share: float | None) -> None:
    if share is not None and not 0 <= share <= 1:
        raise InputError(f"the share of ties must be from 0 to 1, not {share}")


class _Job:
    def __init__(self, optimiser: Optimiser, choice: Choice, goal: Goal, ties_work: float) -> None:
        self.optimiser, self.graph, self.budget = optimiser, optimiser.graph, optimiser.budget
        self.names, self.algorithms = choice.stages, choice.algorithms
        self.goal, self.ties_work = goal, ties_work
        self.stage = "greedy"
        self.seconds: dict[str, float] = {}
        self.answers: dict[str, Answer | None] = dict.fromkeys(self.algorithms)

    @contextmanager
    def _timing(self, *stages: str) -> Iterator[None]:
        self.stage, started = stages[0], self.budget.elapsed
        yield
        self.seconds |= {
            name: self.budget.elapsed - started for name in stages if name in self.names
        }

    def _run_algorithms(self) -> None:
        """The table ends with the quickest. Each gets an equal share of what the others left."""
        waiting = len(self.algorithms) + bool(self.names)
        for done, (key, algorithm) in enumerate(reversed(self.algorithms.items())):
            started = self.budget.elapsed
            with self.budget.portion(1 / (waiting - done)):
                answer = algorithm.run(self.graph, self.budget, self.optimiser.seed)
            self.answers[key] = answer
            self.seconds[algorithm.name] = self.budget.elapsed - started
            if answer:
                self.optimiser.offer(_best(answer))

    def run(self) -> Result:
        self._run_algorithms()
        if not self.names:
            alone = self.optimiser.partition or with_singletons(self.graph.n, [])
            return self._result(Runs(alone, alone, None, False), None)
        optimiser, optimising = self.optimiser, self.goal.lp or self.goal.optimum
        with self._timing("greedy", "edmonds"):
            runs = optimiser.start(GREEDY_SHARE if optimising else 1)
        if optimising:
            share = 1 - TIES_RESERVE if "ties" in self.names else 1
            with self._timing(*sorted(self.names & {"exact", "lp"})), self.budget.portion(share):
                optimiser.run(runs, self.goal)
            if self.goal.lp and optimiser.lp_seconds is not None:
                self.seconds["lp"] = optimiser.lp_seconds
        ties = None
        if "ties" in self.names and runs.finished:
            with self._timing("ties"), self.budget.portion(work=self.ties_work):
                known = Exact(optimiser.partition, optimiser.kept, optimiser.bound)
                optimum = known if self.goal.optimum else None
                ties = extreme_runs(self.graph, runs, self.budget, optimiser.seed, optimum)
            optimiser.offer(ties.edmonds_best)
        return self._result(runs, ties)

    def _spreads(self) -> dict[str, Spread]:
        most = self.optimiser.bound if self.goal.optimum else self.graph.m
        explored = ((key, a.runs) for key, a in self.answers.items() if a and a.runs)
        return {key: Spread.of(runs, most) for key, runs in explored}

    def _algorithms(self, spreads: dict[str, Spread]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for key, answer in self.answers.items():
            values[key] = kept(answer.partition) if answer else None
            for run in EXPLORED_RUNS if key in spreads else ():
                value = spreads[key].interval(run)
                values[f"{key}_{run}"] = value.low if value.proven else None
            if bound_key := self.algorithms[key].bound_key:
                bound = answer.lower_bound if answer else None
                values[bound_key] = values.get(bound_key) if bound is None else float(bound)
        return values

    def _result(self, runs: Runs, ties: Ties | None) -> Result:
        graph, best, exact = self.graph, self.optimiser, self.goal.optimum
        algorithms = self._algorithms(spreads := self._spreads())
        extremes = {name: None if ties else algorithms.get(name) for name in EXTREME_RUNS}
        for name in EXTREME_RUNS.keys() - ties.unfinished if ties else ():
            extremes[name] = kept(getattr(ties, name))
        found = [(self.algorithms[key], answer) for key, answer in self.answers.items() if answer]
        partition = best.partition
        if self.names <= {"greedy"}:
            partition = max([runs.greedy, *(_best(answer) for _, answer in found)], key=kept)
        if runs.finished:
            found += [(ALGORITHMS[x], Answer(getattr(runs, x))) for x in ("greedy", "edmonds")]
        for algorithm, answer in found:
            algorithm.check(graph, answer, best.kept, runs.omega)
        return Result(
            n=graph.n,
            m=graph.m,
            omega=runs.omega,
            greedy=kept(runs.greedy) if runs.finished and "greedy" in self.names else None,
            edmonds=kept(runs.edmonds) if runs.finished and "edmonds" in self.names else None,
            **extremes,
            lp=best.lp if self.goal.lp else None,
            lp_exact=best.rational.value if best.rational else None,
            optimum=best.kept if exact else None,
            upper_bound=best.bound if exact else None,
            proven=exact and best.kept == best.bound,
            deleted=graph.m - best.kept if exact else None,
            partition=[
                [graph.labels[v] for v in part] for part in sorted(partition, key=len, reverse=True)
            ],
            ties=ties,
            seconds=self.seconds,
            interrupted=self.budget.interrupted,
            algorithms=algorithms,
            spreads=spreads,
            exact=Exact(partition, best.kept, best.bound, best.proofs) if self.goal.proof else None,
        )


def solve(
    graph: Graph | nx.Graph,
    solvers: Iterable[str | Algorithm] | str | Choice = SOLVERS,
    time_limit: float | None = 60,
    *,
    work_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    ties_share: float | None = None,
    always_cpsat: bool = False,
    proving: bool = False,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """The solvers on a graph. `cliquegap.solve` describes the arguments, and takes more forms.

    >>> print(solve(Graph.from_permutation([5, 9, 8, 7, 3, 6, 2, 1, 4]), "edmonds,lp,exact"))
    n = 9, m = 28, omega = 6
    edmonds       16
    lp            16.5
    optimum       16 (proven), deleting 12
    """
    choice = Choice.of(solvers)
    names = choice.stages
    if seed < 0:
        raise InputError(f"the seed must be zero or more, not {seed}")
    check_ties_share(ties_share)
    graph = graph if isinstance(graph, Graph) else Graph.from_networkx(graph)
    if ties_share is None:
        ties_share = TIES_SHARE if graph.n <= TIES_REACH else TIES_RESERVE
    for algorithm in choice.algorithms.values():
        algorithm.check_size(graph)
    budget = Team(time_limit, work_limit, count_workers(workers))
    limit = next((limit for limit in (work_limit, time_limit) if limit is not None), inf)
    goal = Goal("lp" in names, "exact" in names, always_cpsat and "exact" in names, proving)
    whole = ties_share == 1 or not (goal.lp or goal.optimum)
    ties_work = inf if whole else max(TIES_WORK, ties_share and ties_share * limit)
    job = _Job(Optimiser(graph, budget, seed), choice, goal, ties_work)
    return budget.run(
        job.run, on_progress and (lambda: on_progress(job.optimiser.progress(job.stage)))
    )


@cache
def warm_up() -> None:
    """Compile or load the kernels that any graph needs, so that other processes find them ready."""
    graph = Graph.from_permutation([5, 9, 8, 7, 3, 6, 2, 1, 4])
    cycles = Graph(10, [(v, (v + step) % 10) for v in range(10) for step in (1, 2)])
    for sample in (graph, cycles):
        if solve(sample, time_limit=None).interrupted:
            raise KeyboardInterrupt
