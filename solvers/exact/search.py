"""The whole exact search on one core: the LP, the proof, and heuristics beside both."""

from typing import NamedTuple

from solvers.errors import CheckError
from solvers.exact.incumbent import Incumbent
from solvers.exact.packing import Packing, pack
from solvers.exact.tree import Steps, branch, dive, round_solution, tighten
from solvers.lp.generation import Generation
from solvers.lp.pricing import SCALE
from solvers.lp.rational import RationalLP, certify

HEURISTIC_SHARE = 0.25
LISTED = 6000
"""CP-SAT closes a gap whose cliques can be listed in this many numbers. Past it, branch."""


class Goal(NamedTuple):
    """Whether to certify the LP, to find the optimum, and to have CP-SAT find it again."""

    lp: bool
    optimum: bool
    cpsat: bool = False


class Search:
    """Advance it with `next(search.steps)`. `lp` and `rational` are set once the LP is solved."""

    def __init__(self, best: Incumbent, goal: Goal) -> None:
        self.best, self.goal, self.core, self.budget = best, goal, best.core, best.budget
        self.lp: float | None = None
        self.rational: RationalLP | None = None
        self.lp_time = 0.0
        self.steps = self._steps()

    def _steps(self) -> Steps:
        best, goal = self.best, self.goal
        # Colours are feasible prices: k distinct ones sum to at least C(k, 2).
        best.limit(int(self.core.colours @ self.core.weight) + self.core.twin_edges)
        if best.proven and not (goal.lp or goal.cpsat):
            return
        if goal.optimum and not best.proven:
            best.offer(best.parts, 0.5, 20)
        root = Generation.root(self.core, best.parts, self.budget)
        for _ in self._with_heuristics(self._relax(root)):
            yield
        if goal.optimum:
            for _ in self._with_heuristics(self._close(root)):
                if best.proven:
                    break
                yield
        if goal.cpsat:
            self._confirm(root)

    def _relax(self, root: Generation) -> Steps:
        """Solve the paper's LP, or as much of it as proves the incumbent."""
        while not root.converged:
            yield
            root.step()
            self.best.limit(root.bound)
            if self.best.proven and not self.goal.lp:
                return
        self.lp = root.master.value
        if self.goal.lp:
            self.rational = certify(root.master)
        self.lp_time = self.budget.elapsed

    def _close(self, root: Generation) -> Steps:
        """Close the gap that the LP leaves."""
        best = self.best
        yield
        round_solution(root.master, best, 10)
        for _ in tighten(root, best, rounds=30, least_gain=0.02):
            best.limit(root.bound)
            yield
        best.limit(root.bound)
        yield
        yield from dive(root.master, best)
        yield
        with self.budget.portion(work=1 + self.budget.work):
            self._pack(root, best.kept + 1, LISTED)
        yield
        yield from branch(root.master, best)

    def _pack(self, root: Generation, least: int, space: int) -> Packing | None:
        """A partition that keeps `least` edges only uses cliques that lose no more than the gap."""
        if not root.best:
            return None
        prices = root.best.prices
        cliques = root.pricer.within(prices, prices.total - least * SCALE, space)
        if cliques is None:
            return None
        packing = pack(self.core, cliques, list(prices.cuts), least, self.budget, self.best.seed)
        if packing.cliques is not None:
            self.best.offer(packing.cliques)
        if packing.finished:
            self.best.limit(self.best.kept)
        return packing

    def _confirm(self, root: Generation) -> None:
        """CP-SAT finds the optimum afresh, from the LP's columns if there are too many to list."""
        best, claimed = self.best, self.best.bound
        packing = self._pack(root, best.kept, 2**18)
        if packing is None:
            columns = sorted({*root.master.cliques, *best.parts})
            packing = pack(self.core, columns, (), best.kept, self.budget, best.seed)
            best.offer(packing.cliques or best.parts)
        if best.kept > claimed or (packing.finished and packing.cliques is None):
            raise CheckError("CP-SAT and the branch-and-price search disagree")

    def _heuristics(self) -> Steps:
        sweeps = 100
        while True:
            heat = 0.3 + self.core.largest * self.best.annealer.rng.uniform(0.03, 0.3)
            self.best.offer((), heat, sweeps)
            sweeps += sweeps // 2
            yield

    def _with_heuristics(self, steps: Steps) -> Steps:
        started, spent, heuristics = self.budget.work, 0.0, self._heuristics()
        for _ in steps:
            yield
            before = self.budget.work
            if (
                self.goal.optimum
                and not self.best.proven
                and spent < HEURISTIC_SHARE * (before - started - 0.01)
            ):
                next(heuristics)
                spent += self.budget.work - before
                yield
