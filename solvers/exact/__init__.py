"""The optimum, by branch, cut and price on the paper's LP."""

from collections.abc import Callable
from dataclasses import dataclass, field

from solvers.budget import Budget
from solvers.exact.optimiser import GREEDY_SHARE, Optimiser, Progress
from solvers.exact.search import Goal
from solvers.exact.trace import CoreProof
from solvers.graph import Graph
from solvers.orders.proof import OrderProof
from solvers.partition import Partition

__all__ = ["Exact", "Progress", "solve_exact"]


@dataclass(frozen=True)
class Exact:
    """The best partition found. No partition keeps more than `upper_bound` edges."""

    partition: Partition
    kept: int
    upper_bound: int
    proofs: list[CoreProof] | OrderProof | None = field(default=None, repr=False, compare=False)

    @property
    def proven(self) -> bool:
        return self.kept == self.upper_bound


def solve_exact(
    graph: Graph,
    time_limit: float | None = None,
    *,
    work_limit: float | None = None,
    seed: int = 0,
    always_cpsat: bool = False,
    proving: bool = False,
    on_progress: Callable[[Progress], object] | None = None,
) -> Exact:
    """A partition that keeps the most edges. The arguments are those of `solvers.solve`.

    >>> exact = solve_exact(Graph.from_permutation([5, 9, 8, 7, 3, 6, 2, 1, 4]))
    >>> exact.kept, exact.proven
    (16, True)
    """
    budget = Budget(time_limit, work_limit)
    optimiser = Optimiser(graph, budget, seed)

    def optimise() -> Exact:
        runs = optimiser.start(GREEDY_SHARE)
        optimiser.run(runs, Goal(lp=False, optimum=True, cpsat=always_cpsat, proof=proving))
        return Exact(optimiser.partition, optimiser.kept, optimiser.bound, optimiser.proofs)

    return budget.finish(
        optimise, on_progress and (lambda: on_progress(optimiser.progress("exact")))
    )
