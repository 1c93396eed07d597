"""The exact search on one core: the LP, the proof, and heuristics beside both.

A core is a connected component with its twins merged (`solvers.reduction`).
"""

from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from solvers.errors import CheckError
from solvers.exact.first_bounds import close_by_colours
from solvers.exact.heuristics import PATIENCE, BackgroundAnnealing, interleave_annealing
from solvers.exact.incumbent import Incumbent
from solvers.exact.listed_tree import branch_on_list
from solvers.exact.packing import Packing, pack
from solvers.exact.racing import race
from solvers.exact.symmetry import very_symmetric
from solvers.exact.tree import Steps, branch, dive, round_solution, tighten
from solvers.lp.box import Box
from solvers.lp.generation import Generation
from solvers.lp.master import Master
from solvers.lp.pricing import SCALE
from solvers.lp.rational import RationalLP, certify
from solvers.lp.restrictions import Clique, Restrictions

if TYPE_CHECKING:
    from solvers.lp.proximal import Proximal

LISTED = 6000
"""CP-SAT closes a gap whose cliques can be listed in this many numbers. Past it, branch."""
FEWEST_SYMMETRIC = 16
"""A smaller core is quickly solved without regard to its symmetry."""
MOST_RACED, LEAD = 100, 0.25
"""Without symmetry, the search on a list is for so many vertices, and starts after this work."""


class Goal(NamedTuple):
    """Whether to certify the LP, find the optimum, have CP-SAT find it again, and keep a proof."""

    lp: bool
    optimum: bool
    cpsat: bool = False
    proof: bool = False


class Search:
    """The exact search on one core, which `next(search.steps)` advances by a short step.

    `lp` and `rational` are set once the LP is solved.
    """

    def __init__(self, best: Incumbent, goal: Goal) -> None:
        self.best, self.goal, self.core, self.budget = best, goal, best.core, best.budget
        self.lp: float | None = None
        self.rational: RationalLP | None = None
        self.lp_time = 0.0
        self.background = BackgroundAnnealing(best)
        self.steps = self._steps()

    def _steps(self) -> Steps:
        best, goal = self.best, self.goal
        close_by_colours(best)
        if best.proven and not (goal.lp or goal.cpsat):
            return
        if goal.optimum and not best.proven:
            best.offer(best.parts, 0.5, 20)
        if self.core.large:
            yield from self._with_heuristics(self._large())
            return
        root = Generation.root(self.core, best.parts, self.budget, goal.proof)
        yield from self._with_heuristics(self._relax(root))
        closing = self._beside_list(self._close(root), root)
        yield from self._while_open(self._with_heuristics(closing))
        if goal.cpsat:
            self._confirm(root, root.master.cliques)

    def _large(self) -> Steps:
        """Solve a large core: bounds by the proximal method, and the simplex only to certify."""
        from solvers.exact import wide_tree
        from solvers.lp.pool import Pool
        from solvers.lp.proximal import Proximal

        best, goal = self.best, self.goal
        root = Proximal(
            Pool.of(self.core, best.parts), Restrictions(), self.budget, proving=goal.proof
        )
        yield from wide_tree.approach(root, best, 0.03)
        yield from self._while_open(wide_tree.dive(root, best))
        if goal.lp:
            yield from self._certify(root)
        closing = chain(
            wide_tree.tighten(root, best),
            wide_tree.dive(root, best),
            self._by_packing(root),
            wide_tree.branch(root, best),
        )
        yield from self._while_open(self._beside_list(closing, root))
        if goal.cpsat:
            self._confirm(root, [clique for clique, _ in root.pool.support()])

    def _certify(self, root: "Proximal") -> Steps:
        """Settle the prices, and let the simplex method find an exact solution near them."""
        for _ in range(60):
            if root.error < 0.01 + 1e-6 * root.pool.value:
                break
            root.step()
            self.best.limit_by(root)
            yield
        master = Master(self.core, self.budget, Box(root.pool.duals))
        master.add(clique for clique, _ in root.pool.recently_used().support(-1))
        yield from self._relax(Generation(master, Restrictions(), root.pool.duals, root.proving))

    def _relax(self, root: Generation) -> Steps:
        """Solve the paper's LP, or as much of it as proves the incumbent."""
        while not root.converged:
            yield
            root.step()
            self.best.limit_by(root)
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
            best.limit_by(root)
            yield
        best.limit_by(root)
        yield
        yield from dive(root.master, best)
        yield
        yield from self._by_packing(root)
        yield from branch(root.master, best)

    def _by_packing(self, root: "Generation | Proximal") -> Steps:
        """CP-SAT leaves no proof, and does poorly where there is symmetry."""
        if not (self.goal.proof or self.symmetric):
            with self.budget.portion(work=1 + self.budget.work):
                self._pack(root, self.best.kept + 1, LISTED)
        yield

    @cached_property
    def symmetric(self) -> bool:
        return self.core.n >= FEWEST_SYMMETRIC and very_symmetric(self.core, self.budget)

    def _beside_list(self, steps: Steps, root: "Generation | Proximal") -> Steps:
        """These steps, and on a small or symmetric core the search among listed cliques too."""
        if self.symmetric:
            steps = race(steps, branch_on_list(root, self.best), self.budget, 0.01, lambda: 4)
        elif self.core.n <= MOST_RACED and not self.core.large:
            steps = race(steps, branch_on_list(root, self.best), self.budget, LEAD, self._ratio)
        yield from steps

    def _ratio(self) -> float:
        """On a dense core that stays open, the search on a list is nearly always the winner."""
        dense = 4 * len(self.core.edges) >= self.core.n**2
        return 4 if dense and self.budget.work > PATIENCE else 1

    def _pack(self, root: "Generation | Proximal", least: int, space: int) -> Packing | None:
        """Set packing over the cliques whose reduced cost allows a partition keeping `least`."""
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

    def _confirm(self, root: "Generation | Proximal", columns: list[Clique]) -> None:
        """CP-SAT finds the optimum afresh, from the LP's columns if there are too many to list."""
        best, claimed = self.best, self.best.bound
        packing = self._pack(root, best.kept, 2**18)
        if packing is None:
            columns = sorted({*columns, *best.parts})
            packing = pack(self.core, columns, (), best.kept, self.budget, best.seed)
            best.offer(packing.cliques or best.parts)
        if best.kept > claimed or (packing.finished and packing.cliques is None):
            raise CheckError("CP-SAT and the branch-and-price search disagree")

    def _with_heuristics(self, steps: Steps) -> Steps:
        if not self.goal.optimum:
            return steps
        return self.background(steps) if self.core.large else interleave_annealing(steps, self.best)

    def _while_open(self, steps: Steps) -> Steps:
        """These steps, for as long as the optimum is wanted and not proven."""
        while self.goal.optimum and not self.best.proven and next(steps, False) is None:
            yield
