"""MatchFlipPivot: drop a maximal set of edge-disjoint open wedges, and pivot by degree.

Every clique partition deletes an edge of each wedge, so their number is a lower bound. Veldt gave
the algorithm. Balmaseda, Xu, Cao and Veldt proved that it deletes at most three times that number.
"""

from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any

from solvers.algorithms.algorithm import edges_above
from solvers.algorithms.incidence import Incidence, incidence
from solvers.algorithms.pivots import PIVOTS, Weak
from solvers.algorithms.wedges import match_wedges
from solvers.budget import Budget
from solvers.choices.recursion import Memo, Process
from solvers.choices.rules import Rule, masks_of, members
from solvers.graph import Graph

MOST_EDGES = 50_000_000


def excess(graph: Graph) -> str | None:
    return edges_above(graph, MOST_EDGES)


def matched_edges(graph: Graph, lists: Incidence, budget: Budget, forward: bool = False) -> Weak:
    weak = match_wedges(lists, budget, forward) >= 0
    return weak, Fraction(int(weak.sum()) // 2)


matched_forward = partial(matched_edges, forward=True)
"""In the order of the authors' own program."""


class _Wedges(Process):
    """Take any open wedge whose edges are both free, until there is none. Then pivot.

    A state is first the bits of the edges taken, and then the graph of the others.
    """

    def __init__(self, graph: Graph, pivots: Rule, mates: list[int]) -> None:
        self._n, self._edges, self._pivots = graph.n, graph.edges.tolist(), pivots
        at: list[dict[int, int]] = [{} for _ in range(graph.n)]
        for e, (u, v) in enumerate(self._edges):
            at[u][v] = at[v][u] = e
        pairs = (pair for around in at for pair in combinations(around.items(), 2))
        wedges = [(e, f) for (u, e), (v, f) in pairs if v not in at[u]]
        wedges.sort(key=lambda wedge: mates[wedge[0]] != wedge[1])  # The default's come first.
        self._wedges = [1 << e | 1 << f for e, f in wedges]

    def options(self, state: Any) -> Any:
        """Free wedges that no chain of shared edges links are independent, so they take turns."""
        if not isinstance(state, int):
            return self._pivots.options(state)
        if not (free := [wedge for wedge in self._wedges if not wedge & state]):
            return [0]
        linked, before = free[0], 0
        while linked != before:
            before = linked
            for wedge in free:
                if wedge & linked:
                    linked |= wedge
        return [wedge for wedge in free if wedge & linked]

    def take(self, state: Any, option: int) -> tuple[int, Any]:
        if not isinstance(state, int):
            return self._pivots.take(state, option)
        if option:
            return 0, state | option
        free = members(~state & (1 << len(self._edges)) - 1)
        return 0, masks_of(self._n, (self._edges[e] for e in free))

    def shared(self, state: Any) -> Memo | None:
        return None if isinstance(state, int) else self._pivots.shared(state)


def choices(
    pivots: str, graph: Graph, budget: Budget, forward: bool = False
) -> tuple[Process, int]:
    """Every maximal set of wedges can come up."""
    mates = match_wedges(incidence(graph), budget, forward).tolist()
    return _Wedges(graph, PIVOTS[pivots], mates), 0
