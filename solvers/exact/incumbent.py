"""The best partition so far, and the best bound, of one core (see `solvers.reduction`)."""

from collections.abc import Iterable
from functools import cached_property

from solvers.budget import Budget
from solvers.exact.annealing import Annealer
from solvers.exact.trace import Leaf, Priceable, Trace
from solvers.lp.restrictions import Clique
from solvers.reduction import Core


class Incumbent:
    """The best `parts` known, the edges `kept` by them, and an upper `bound` on the optimum.

    If `proving`, then the `traces` record why the bound holds.
    """

    def __init__(
        self, core: Core, parts: list[Clique], budget: Budget, seed: int, proving: bool = False
    ) -> None:
        self.trace = Trace(proving)
        self.traces = [self.trace]
        self.core, self.budget, self.seed = core, budget, seed
        self.parts, self.kept = parts, sum(core.values(parts))
        self.hint: list[Clique] = []
        """The cliques that the LP last favoured, on a large core."""
        self.bound = int(core.weight[core.edges].prod(axis=1).sum()) + core.twin_edges

    @cached_property
    def annealer(self) -> Annealer:
        return Annealer(self.core, self.seed)

    @property
    def proven(self) -> bool:
        return self.kept >= self.bound

    def offer(self, cliques: Iterable[Clique], heat: float = 0.3, sweeps: int = 0) -> None:
        """Make a partition of these cliques, anneal it, and keep it unless it is worse."""
        self.take(self.annealer.improve(cliques, heat, sweeps, self.budget))

    def take(self, parts: list[Clique]) -> None:
        """Keep a partition unless it is worse. On a large core, keep the best parts of both."""
        if self.core.large and self.hint and not self.budget.spent:
            from solvers.exact.merging import merge

            parts = self.annealer.improve(merge(self.core, self.parts, parts), 0.3, 0, self.budget)
            self.budget.charge(1e-3 + 2e-6 * self.core.n)
        if (kept := sum(self.core.values(parts))) >= self.kept:
            self.parts, self.kept = parts, kept

    def limit(self, bound: int) -> None:
        """Take note that every better partition keeps at most `bound` edges."""
        self.bound = min(self.bound, max(bound, self.kept))

    def close(self, bound: int, reason: Leaf) -> None:
        """Take a bound on the whole core that needs no branching."""
        self.trace.close(bound, reason)
        self.limit(bound)

    def another_trace(self) -> Trace:
        """The record of a further search on the whole core."""
        self.traces.append(Trace(self.trace.recording))
        return self.traces[-1]

    def limit_by(self, root: Priceable) -> None:
        """Take the bound of the whole core's LP."""
        self.trace.note(root)
        self.limit(root.bound)
