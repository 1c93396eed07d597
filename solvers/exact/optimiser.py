"""The exact search on a whole graph. Its reduced components take turns, and their bounds add."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from solvers.budget import Budget
from solvers.errors import CheckError
from solvers.exact.annealing import Annealer
from solvers.exact.first_bounds import by_size, close_by_colours, close_by_matching, close_by_size
from solvers.exact.incumbent import Incumbent
from solvers.exact.search import Goal, Search
from solvers.exact.trace import CoreProof
from solvers.graph import Graph
from solvers.greedy import Runs, default_runs, with_singletons
from solvers.lp.rational import RationalLP, assemble
from solvers.orders.bracket import Bracket
from solvers.orders.proof import OrderProof
from solvers.orders.start import brackets
from solvers.partition import Partition, kept
from solvers.reduction import LARGE, MAX_EDGES, Core, parts_by_core, reduce

GREEDY_SHARE = 0.7
"""Maximum cliques can take forever, and must leave the search some time."""
_FIRST_SWEEPS = 2
TURN = 0.25
"""Work that one core may do before the next has its turn."""


@dataclass(frozen=True)
class Progress:
    """The optimum is between `kept` and `upper_bound`."""

    stage: str
    kept: int
    upper_bound: int
    seconds: float


class Optimiser:
    """`kept` and `bound` are valid at every moment, and another thread may read them."""

    def __init__(self, graph: Graph, budget: Budget, seed: int) -> None:
        self.graph, self.budget, self.seed = graph, budget, seed
        self.partition: Partition = []
        self.kept, self.bound = 0, graph.m
        self.bracket: Bracket | None = None
        self.lp: float | None = None
        self.rational: RationalLP | None = None
        self.lp_seconds: float | None = None
        self.proofs: list[CoreProof] | OrderProof | None = None
        """If the goal was a proof: why `bound` holds."""

    def progress(self, stage: str) -> Progress:
        return Progress(stage, self.kept, self.bound, self.budget.elapsed)

    def offer(self, partition: Partition) -> None:
        if kept(partition) > self.kept or not self.partition:
            self.partition, self.kept = partition, kept(partition)

    def start(self, share: float) -> Runs:
        """Run Greedy Edmonds on this share of the budget, and take the bounds that cost nothing."""
        with self.budget.portion(share):
            runs = default_runs(self.graph, self.budget)
        self.offer(runs.edmonds)
        if runs.omega:
            self.bound = min(self.bound, by_size(self.graph.n, runs.omega))
        if runs.finished and runs.omega == 2:
            self.bound = self.kept
        return runs

    def run(self, runs: Runs, goal: Goal) -> None:
        """Work until the goal is met or the budget is spent."""
        started, first = self.budget.elapsed, runs.edmonds
        if goal.optimum and (self.kept < self.bound or goal.proof):
            self._use_order()
        by_order = self.bracket.proof() if self.bracket and goal.proof else None
        cut_short = goal.optimum and not (runs.finished or self.graph.permutation)
        if cut_short and LARGE <= self.graph.m <= MAX_EDGES:
            self.offer(first := self._completed(first))
            self._check()
        settled = self.kept == self.bound and not (goal.lp or goal.cpsat)
        if by_order and (
            (by_order.bound == self.kept and settled)
            or self.graph.m > MAX_EDGES
            or self.budget.spent
        ):
            self.proofs, self.bound = by_order, by_order.bound
            return
        if self.graph.m > MAX_EDGES or ((settled or self.budget.spent) and not goal.proof):
            return
        cliques, cores = reduce(self.graph)
        searches = []
        for core, parts in zip(cores, parts_by_core(cores, first), strict=True):
            best = Incumbent(core, parts, self.budget, self.seed, goal.proof)
            close_by_size(best, runs.omega)
            if goal.proof:  # A proof needs a bound, even if the search gets no turn.
                close_by_colours(best)
            if runs.finished and max(core.values(parts)) == 1:
                close_by_matching(best)
            searches.append(Search(best, goal))
        if self.bracket and self.kept > kept(first):
            for search, parts in zip(searches, parts_by_core(cores, self.partition), strict=True):
                search.best.take(parts)
        self._take_turns(searches, kept(cliques))
        if goal.proof:
            self.proofs = [CoreProof.of(s.core, s.best.traces, s.best.kept) for s in searches]
            self.bound = kept(cliques) + sum(proof.bound for proof in self.proofs)
            if by_order and by_order.bound < self.bound:
                self.proofs, self.bound = by_order, by_order.bound
        found = cliques + [s.core.expand(part) for s in searches for part in s.best.parts]
        if kept(found) == self.kept:
            self.partition = with_singletons(self.graph.n, found)
        self._check()
        if all(search.lp is not None for search in searches):
            self.lp = kept(cliques) + sum(search.lp or 0.0 for search in searches)
            self.lp_seconds = (
                max((search.lp_time for search in searches), default=started) - started
            )
        solved = [(search.core, search.rational) for search in searches if search.rational]
        if goal.lp and len(solved) == len(searches):
            self.rational = assemble(self.graph.n, cliques, solved)
            self.lp = float(self.rational.value)

    def _use_order(self) -> None:
        """On a comparability graph, chains give both sides without a list of cliques."""
        for bracket in brackets(self.graph, self.partition, self.budget, self.seed):
            self.bracket, self.bound = bracket, min(self.bound, bracket.bound)
            if kept(bracket.parts) > self.kept:
                self.offer(with_singletons(self.graph.n, bracket.parts))

    def _completed(self, run: Partition) -> Partition:
        """Finish a run that was cut short by brief annealing, even if the budget is spent."""
        linked, edges = np.unique(self.graph.edges, return_inverse=True)
        weight = np.ones(len(linked), np.int64)
        whole = Core([[v] for v in linked.tolist()], weight, edges.reshape(-1, 2), False)
        cliques = [tuple(np.searchsorted(linked, part).tolist()) for part in run if len(part) > 1]
        parts = Annealer(whole, self.seed).improve(cliques, 0.3, _FIRST_SWEEPS, own := Budget())
        self.budget.charge(own.work)
        return with_singletons(self.graph.n, [whole.expand(part) for part in parts])

    def _take_turns(self, searches: list[Search], fixed: int) -> None:
        before = self.kept
        lower = fixed + sum(search.best.kept for search in searches)
        upper = fixed + sum(search.best.bound for search in searches)
        self.bound = min(self.bound, upper)
        queue = deque(searches)
        while queue and not self.budget.spent:
            search = queue.popleft()
            best, end, running = search.best, self.budget.work + TURN, True
            while running and self.budget.work < end and not self.budget.spent:
                lower, upper = lower - best.kept, upper - best.bound
                running = next(search.steps, False) is None
                lower, upper = lower + best.kept, upper + best.bound
                self.kept, self.bound = max(before, lower), min(self.bound, upper)
            if running:
                queue.append(search)
        for search in searches:
            search.background.collect()
        self.kept = max(before, fixed + sum(search.best.kept for search in searches))

    def _check(self) -> None:
        graph, vertices = self.graph, [v for part in self.partition for v in part]
        label = np.full(graph.n, -1)
        label[vertices] = [index for index, part in enumerate(self.partition) for _ in part]
        inside = np.count_nonzero(label[graph.edges[:, 0]] == label[graph.edges[:, 1]])
        if len(vertices) != graph.n or not inside == self.kept <= self.bound:
            raise CheckError(f"the exact solver's partition of {graph.name or graph} is not valid")
