"""The best partition of a core so far, and the best bound."""

from collections.abc import Iterable
from functools import cached_property

from solvers.budget import Budget
from solvers.exact.annealing import Annealer
from solvers.lp.restrictions import Clique
from solvers.reduction import Core


class Incumbent:
    """`kept` only rises and `bound` only falls. The first bound is the number of edges."""

    def __init__(self, core: Core, parts: list[Clique], budget: Budget, seed: int) -> None:
        self.core, self.budget, self.seed = core, budget, seed
        self.parts, self.kept = parts, sum(core.values(parts))
        self.bound = int(core.weight[core.edges].prod(axis=1).sum()) + core.twin_edges

    @cached_property
    def annealer(self) -> Annealer:
        return Annealer(self.core, self.budget, self.seed)

    @property
    def proven(self) -> bool:
        return self.kept >= self.bound

    def offer(self, cliques: Iterable[Clique], heat: float = 0.3, sweeps: int = 0) -> None:
        """Make a partition of these cliques, anneal it, and keep it unless it is worse."""
        parts = self.annealer.improve(cliques, heat, sweeps)
        if (kept := sum(self.core.values(parts))) >= self.kept:
            self.parts, self.kept = parts, kept

    def limit(self, bound: int) -> None:
        """Take note that every better partition keeps at most `bound` edges."""
        self.bound = min(self.bound, max(bound, self.kept))
