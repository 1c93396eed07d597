"""Branch and bound among the cliques that fit in the gap, with dominance and symmetry.

The largest part of an optimal partition is a maximal clique. So once the largest cliques of a
branch are ruled out, all that lies inside them goes too, which no LP would find.
"""

import heapq
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from solvers.exact.first_bounds import by_size
from solvers.exact.incumbent import Incumbent
from solvers.exact.listed_lp import SCALE, ListedLP
from solvers.exact.options import Options
from solvers.exact.symmetry import orbit, symmetries, weighted_matrix
from solvers.exact.trace import Dual, Largest, Maximal, Narrow, Part, Priceable, Trace, dual_of
from solvers.exact.tree import Steps
from solvers.graph import Ints
from solvers.lp.master import Master
from solvers.lp.restrictions import Clique

SPACE = 2**21
"""The numbers that the list may take."""


@dataclass(frozen=True)
class _Branch:
    """The partitions that have the parts `taken`, none of those `banned`, and else only `rows`."""

    rows: Ints
    trace: Trace
    bound: int
    taken: tuple[Clique, ...] = ()
    banned: tuple[Clique, ...] = ()


class _Tree:
    def __init__(self, best: Incumbent, options: Options) -> None:
        self.best, self.options, self.core = best, options, best.core
        self.master = Master(best.core, best.budget)
        self.master.max_columns = 300 + 4 * self.core.n
        self.matrix = weighted_matrix(self.core)

    def explore(self, branch: _Branch) -> list[_Branch]:
        """The branches that replace this one."""
        best, branch = self.best, self._undominated(branch)
        if branch.bound <= best.kept:
            return []
        lp = ListedLP(self.master, self.options, branch.rows, branch.taken)
        while lp.step() and lp.bound > best.kept:
            pass
        if lp.dual is None:
            return [branch]
        branch.trace.close(lp.bound, lp.dual)
        if lp.bound > best.kept:
            best.offer([*branch.taken, *(clique for clique, _ in self.master.support())], sweeps=3)
        branch = replace(branch, bound=min(lp.bound, branch.bound))
        fitting = branch.rows[lp.slack <= lp.dual.total - (best.kept + 1) * SCALE]
        if branch.bound > best.kept and len(fitting) < len(branch.rows):
            (trace,) = branch.trace.split(Narrow(lp.dual))
            branch = self._undominated(replace(branch, rows=fitting, trace=trace))
        return self._split(branch, lp.alive) if branch.bound > best.kept else []

    def _undominated(self, branch: _Branch) -> _Branch:
        """Drop the dominated cliques, and bound the branch by the largest that is left."""
        taken = [v for clique in branch.taken for v in clique]
        rows, trace = self.options.stable(branch.rows, taken), branch.trace
        if len(rows) < len(branch.rows):
            (trace,) = trace.split(Maximal())
        size = int(self.options.size[rows[0]]) if len(rows) else 1
        left = int(self.core.weight.sum() - self.core.weight[taken].sum())
        bound = sum(self.core.values(branch.taken)) + by_size(left, size)
        if size == 1 and bound > self.best.kept:
            self.best.offer(branch.taken)
        trace.close(bound, Largest(size))
        return replace(branch, rows=rows, trace=trace, bound=min(bound, branch.bound))

    def _split(self, branch: _Branch, alive: Ints) -> list[_Branch]:
        """Take the largest clique that the LP uses most, or ban all that are symmetric to it."""
        options, budget, rows = self.options, self.best.budget, branch.rows
        size, x = options.size[rows], dict(self.master.support())
        largest = (options.cliques[row] for row in rows[size == size[0]].tolist())
        clique = max(largest, key=lambda clique: x.get(clique, 0))
        # A symmetry must respect only the bans that could be images of what is left.
        here, weight = set(alive.tolist()), self.core.weight.tolist()
        banned = [c for c in branch.banned if here.issuperset(c)]
        banned = [c for c in banned if sum(map(weight.__getitem__, c)) <= size[0]]
        generators = symmetries(self.matrix, alive, banned, budget)
        if len(images := orbit(clique, generators, budget) or [clique]) == 1:
            generators = []
        with_it, without = branch.trace.split(Part(clique, generators), 2)
        others = rows[~np.isin(rows, [options.row.get(image, -1) for image in images])]
        disjoint = options.disjoint(rows, clique)
        return [
            _Branch(disjoint, with_it, branch.bound, (*branch.taken, clique), tuple(banned)),
            _Branch(others, without, branch.bound, branch.taken, (*banned, *images)),
        ]


def branch_on_list(root: Priceable, best: Incumbent) -> Steps:
    """List the cliques, as soon as the root's prices leave few enough, and search among them.

    Until then it waits, which is a step without work.
    """
    tried = None
    while True:
        if priced := root.best:
            dual = dual_of(priced, root.pricer)
            gap = dual.total - (best.kept + 1) * dual.scale
            if tried is None or gap < 0.7 * tried:
                if (cliques := root.pricer.within(priced.prices, gap, SPACE)) is not None:
                    break
                tried = gap
        yield
    yield from _search(best, dual, cliques)


def _search(best: Incumbent, dual: Dual, cliques: list[Clique]) -> Steps:
    """Best bound first, and the newest among equals."""
    tree, root = _Tree(best, Options(best.core, cliques, best.budget)), best.another_trace()
    root.close(bound := dual.total // dual.scale, dual)
    whole = _Branch(np.arange(len(cliques)), root.split(Narrow(dual))[0], bound)
    heap, order = [(-bound, 0, whole)], count(1)
    while heap and -heap[0][0] > best.kept:
        yield
        for child in reversed(tree.explore(heapq.heappop(heap)[2])):
            heapq.heappush(heap, (-child.bound, -next(order), child))
        best.limit(-heap[0][0] if heap else 0)
