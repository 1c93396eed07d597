"""A list of the cliques that a better partition could use. A branch keeps some of its rows."""

import numpy as np

from solvers.bits import lowest
from solvers.budget import NEVER, Budget, spend
from solvers.compiled import compiled
from solvers.graph import Ints
from solvers.lp.restrictions import Clique
from solvers.reduction import Core


@compiled(nogil=True)
def _costs(start: Ints, heads: Ints, rows: Ints, charge: Ints, meter: Ints) -> Ints:
    costs, steps = np.zeros(len(rows), np.int64), 0
    for i, row in enumerate(rows):
        for arc in range(start[row], start[row + 1]):
            costs[i] += charge[heads[arc]]
        steps += 10 + start[row + 1] - start[row]
    spend(meter, 2 * steps)
    return costs


@compiled(nogil=True)
def _stable(
    start: Ints, heads: Ints, rows: Ints, size: Ints, weight: Ints, movers: Ints, meter: Ints
) -> Ints:
    """The rows that no vertex must leave a smaller part to join. `movers[v]` are `v`'s neighbours.

    Rows come largest first, so those that a vertex could stay in are settled before it is asked.
    """
    most, kept, count = np.full(len(weight), -NEVER), np.empty_like(rows), 0
    for row in rows:
        stable = True
        for w in range(movers.shape[1]):
            word = -1
            for v in heads[start[row] : start[row + 1]]:
                word &= movers[v, w]
            while word and stable:
                v = 64 * w + lowest(word)
                stable = most[v] - weight[v] >= size[row]
                word &= word - 1
        if stable:
            kept[count] = row
            count += 1
            for v in heads[start[row] : start[row + 1]]:
                most[v] = max(most[v], size[row])
        spend(meter, 10 + 2 * (start[row + 1] - start[row]) * movers.shape[1])
    return kept[:count]


class Options:
    """Cliques of a core, the largest first. `size` counts their original vertices."""

    def __init__(self, core: Core, cliques: list[Clique], budget: Budget) -> None:
        self.core, self.budget = core, budget
        weight = core.weight.tolist()
        sizes = np.array([sum(map(weight.__getitem__, clique)) for clique in cliques], np.int64)
        order = np.argsort(-sizes, kind="stable")
        self.cliques, self.size = [cliques[row] for row in order.tolist()], sizes[order]
        self.row = {clique: row for row, clique in enumerate(self.cliques)}
        self.start = np.cumsum([0, *map(len, self.cliques)])
        self.heads = np.array([v for clique in self.cliques for v in clique], np.int64)
        self.adjacent = np.zeros((core.n, core.n // 64 * 64 + 64), bool)
        self.adjacent[core.edges, core.edges[:, ::-1]] = True
        budget.charge(1e-4 + 2e-7 * len(self.heads))

    def costs(self, rows: Ints, charge: Ints) -> Ints:
        """For each row, the sum of its vertices' charges."""
        return _costs(self.start, self.heads, rows, charge, self.budget.meter)

    def disjoint(self, rows: Ints, vertices: Clique) -> Ints:
        """The rows that have none of these vertices."""
        marks = np.zeros(self.core.n, np.int64)
        marks[list(vertices)] = 1
        return rows[self.costs(rows, marks) == 0]

    def stable(self, rows: Ints, taken: list[int]) -> Ints:
        """Without the rows that some vertex, not among those `taken`, would gain by joining."""
        free = self.adjacent.copy()
        free[:, taken] = False
        movers = np.packbits(free, axis=1, bitorder="little").view("<i8")
        problem = self.start, self.heads, rows, self.size, self.core.weight, movers
        return _stable(*problem, self.budget.meter)
