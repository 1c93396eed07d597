"""The worst and best runs of Greedy and Greedy Edmonds over all tie-breaks."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from solvers.all_runs import Objective, RunTree, TooManyRuns
from solvers.budget import Budget
from solvers.errors import InputError
from solvers.graph import Graph, Ints
from solvers.greedy import Runs, default_runs, with_singletons
from solvers.partition import Partition, kept
from solvers.reduction import MAX_EDGES
from solvers.sparse import components

OBJECTIVES = {
    "edmonds_worst": Objective(edmonds=True, best=False),
    "edmonds_best": Objective(edmonds=True, best=True),
    "greedy_worst": Objective(edmonds=False, best=False),
}
SAMPLES = 200


@dataclass(frozen=True)
class Ties:
    """Three actual runs. Those named in `unfinished` are only the most extreme ones found."""

    greedy_worst: Partition
    edmonds_worst: Partition
    edmonds_best: Partition
    unfinished: tuple[str, ...] = ()

    @property
    def complete(self) -> bool:
        return not self.unfinished


class _Component:
    """The most extreme runs known on one component, as their parts with an edge."""

    def __init__(self, vertices: Ints, edges: Ints) -> None:
        self.vertices, self.edges = vertices, edges
        self.runs: dict[str, Partition] = {name: [] for name in OBJECTIVES}
        self.unfinished = set() if _is_clique(vertices, edges) else set(OBJECTIVES)

    def explore(self, budget: Budget) -> None:
        omega = len(self.runs["greedy_worst"][0])
        with suppress(TooManyRuns):
            tree = RunTree(len(self.vertices), self.edges, omega, budget)
            for name, objective in OBJECTIVES.items():
                self._offer(name, tree.extreme_run(objective), self.vertices)
                self.unfinished.remove(name)

    def sample(self, rng: np.random.Generator, budget: Budget) -> None:
        """Run on renamed vertices. Taking high degrees first tends to be bad, and low ones good."""
        degrees = np.bincount(self.edges.ravel())
        order = np.argsort(rng.normal(0, 2) * np.log(degrees) + rng.normal(size=len(degrees)))
        runs = default_runs(Graph(len(order), np.argsort(order)[self.edges]), budget)
        budget.charge(1e-3 + 1e-6 * len(self.edges))
        if runs.finished:
            for name, objective in OBJECTIVES.items():
                run = runs.edmonds if objective.edmonds else runs.greedy
                self._offer(name, run, self.vertices[order])

    def _offer(self, name: str, run: Partition, names: Ints) -> None:
        gain = kept(run) - kept(self.runs[name])
        if gain > 0 if OBJECTIVES[name].best else gain < 0:
            self.runs[name] = [sorted(names[part].tolist()) for part in run if len(part) > 1]


def _is_clique(vertices: Ints, edges: Ints) -> bool:
    return len(edges) == kept([vertices])


def _split(graph: Graph, runs: Runs) -> list[_Component]:
    pieces = [_Component(*piece) for piece in components(graph.n, graph.edges)]
    home = {v: piece for piece in pieces for v in piece.vertices.tolist()}
    for name, objective in OBJECTIVES.items():
        for part in runs.edmonds if objective.edmonds else runs.greedy:
            if len(part) > 1:
                home[part[0]].runs[name].append(part)
    return sorted(pieces, key=lambda piece: len(piece.edges))


def extreme_runs(graph: Graph, runs: Runs, budget: Budget, seed: int) -> Ties:
    """Improve on the finished default `runs`: exactly where the budget allows, else by sampling."""
    if kept(runs.greedy) == graph.m:
        return Ties(runs.greedy, runs.edmonds, runs.edmonds)
    if graph.m > MAX_EDGES or budget.spent:
        return Ties(runs.greedy, runs.edmonds, runs.edmonds, tuple(OBJECTIVES))
    pieces = _split(graph, runs)
    with budget.portion(0.8):
        for piece in pieces:
            if piece.unfinished and not budget.spent:
                piece.explore(budget)
    rng = np.random.default_rng(seed)
    hard = [piece for piece in pieces if piece.unfinished]
    for piece in hard * SAMPLES:
        if budget.spent:
            break
        piece.sample(rng, budget)

    def merged(name: str) -> Partition:
        parts = [part for piece in pieces for part in piece.runs[name]]
        return with_singletons(graph.n, sorted(parts, key=len, reverse=True))

    unfinished = tuple(name for name in OBJECTIVES if any(name in p.unfinished for p in hard))
    return Ties(**{name: merged(name) for name in OBJECTIVES}, unfinished=unfinished)


def explore_ties(
    graph: Graph, time_limit: float | None = None, work_limit: float | None = None, seed: int = 0
) -> Ties:
    """The runs that keep the fewest and the most edges, over every choice of maximum cliques.

    Raises `InputError` if the limit is too short for even one run.

    >>> ties = explore_ties(Graph.from_permutation([2, 5, 4, 1, 7, 3, 6]))
    >>> kept(ties.edmonds_worst), kept(ties.edmonds_best), ties.complete
    (4, 5, True)
    """
    budget = Budget(time_limit, work_limit)

    def explore() -> Ties:
        runs = default_runs(graph, budget)
        if not runs.finished:
            raise InputError("the limit is too short for one run of Greedy on this graph")
        return extreme_runs(graph, runs, budget, seed)

    return budget.finish(explore)
