"""The paper's LP: pack cliques fractionally so as to keep the most edges."""

from solvers.budget import Budget
from solvers.errors import InputError
from solvers.graph import Graph
from solvers.greedy import default_runs
from solvers.lp.generation import Generation
from solvers.lp.rational import RationalLP, assemble, certify
from solvers.reduction import MAX_EDGES, parts_by_core, reduce

__all__ = ["RationalLP", "certified_lp"]


def certified_lp(
    graph: Graph, time_limit: float | None = None, work_limit: float | None = None
) -> RationalLP | None:
    """An optimal primal and dual, checked in exact arithmetic, or None if they are not reached.

    >>> certified_lp(Graph.from_permutation([5, 9, 8, 7, 3, 6, 2, 1, 4])).value
    Fraction(33, 2)
    """
    if graph.m > MAX_EDGES:
        raise InputError(f"the LP takes at most {MAX_EDGES:,} edges, not {graph.m:,}")
    budget = Budget(time_limit, work_limit)

    def solve() -> RationalLP | None:
        cliques, cores = reduce(graph)
        starts = parts_by_core(cores, default_runs(graph, budget).edmonds)
        solved = []
        for core, parts in zip(cores, starts, strict=True):
            root = Generation.root(core, parts, budget)
            while not (root.converged or budget.spent):
                root.step()
            if not (lp := root.converged and certify(root.master)):
                return None
            solved.append((core, lp))
        return assemble(graph.n, cliques, solved)

    return budget.finish(solve)
