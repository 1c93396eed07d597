"""The optimum, by exhaustive search inside the room that a dual solution leaves.

Give each clique K the slack y(K) - C(|K|, 2), which a feasible dual y makes nonnegative. Every
clique partition keeps y(V) minus its total slack, so a good one has only cliques of small slack.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from math import comb

from pipeline.certificates.plain.graph import PlainGraph, components, members
from pipeline.certificates.plain.lp import common_denominator

Options = list[tuple[int, int]]
"""Pairs of a slack and the clique that has it."""


def optimum(graph: PlainGraph, dual: Sequence[Fraction], partition: list[list[int]]) -> int:
    """The most edges any clique partition keeps, given a feasible dual and any one partition."""
    search = _Search(graph, dual)
    total = 0
    gains = {part[0]: comb(len(part), 2) for part in partition}
    for component in graph.components():
        known = sum(gains.get(v, 0) for v in members(component))
        target = search.price(component) // search.scale
        while target > known and not search.reaches(component, target):
            target -= 1
        total += target
    return total


class _Search:
    """Partitions of small slack. Prices and slacks are integers, in units of `1 / scale`."""

    def __init__(self, graph: PlainGraph, dual: Sequence[Fraction]) -> None:
        self.graph = graph
        self.prices, self.scale = common_denominator(dual)
        self.least: dict[int, int] = {}
        self.more_than: dict[int, int] = {}
        # Vertices with equal closed neighbourhoods share a part in every optimal partition:
        # otherwise moving the one in the smaller part would gain an edge.
        self.twins = {v: twins for twins in graph.twins.values() for v in members(twins)}

    def price(self, vertices: int) -> int:
        return sum(self.prices[v] for v in members(vertices))

    def reaches(self, component: int, target: int) -> bool:
        """Whether the component has a partition that keeps `target` edges, twins together."""
        room = self.price(component) - target * self.scale
        options: set[tuple[int, int]] = set()
        for clique in self.graph.maximal_cliques:
            if clique & component:
                order = sorted(members(clique), key=self.prices.__getitem__)
                self._subcliques(0, 0, order, room, options)
        return self._least_slack(component, room, sorted(options)) <= room

    def _subcliques(
        self, chosen: int, cost: int, rest: list[int], room: int, found: set[tuple[int, int]]
    ) -> None:
        """Add each extension of `chosen` by twin classes from `rest` whose slack fits the room."""
        self.graph.effort.spend(10 + 3 * len(rest))
        cheapest = enumerate(accumulate((self.prices[v] for v in rest), initial=cost))
        size = chosen.bit_count()
        slack = min(total - self.scale * comb(size + more, 2) for more, total in cheapest)
        if slack > room:
            return
        if rest:
            twins = self.twins[rest[0]]
            rest = [v for v in rest if not twins >> v & 1]
            self._subcliques(chosen | twins, cost + self.price(twins), rest, room, found)
            self._subcliques(chosen, cost, rest, room, found)
        elif chosen:
            found.add((slack, chosen))

    def _least_slack(self, vertices: int, room: int, options: Options) -> int:
        """The least slack of a partition of the vertices if it fits the room, else more."""
        if vertices in self.least:
            return self.least[vertices]
        if room <= self.more_than.get(vertices, -1):
            return room + 1
        self.graph.effort.spend(30 + len(options) * (1 + self.graph.n // 500))
        options = [pair for pair in options if pair[0] <= room and not pair[1] & ~vertices]
        pieces = components(clique for _, clique in options)
        if sum(pieces) != vertices:
            slack = room + 1
        elif len(pieces) == 1:
            slack = self._branch(vertices, room, options)
        else:
            slack = self._sum_over(pieces, room, options)
        if slack <= room:
            self.least[vertices] = slack
        else:
            self.more_than[vertices] = room
        return slack

    def _sum_over(self, pieces: list[int], room: int, options: Options) -> int:
        """A piece keeps whole edges, so its slack is at least its price's fractional part."""
        floors = {piece: self.price(piece) % self.scale for piece in pieces}
        total = sum(floors.values())
        for piece in sorted(pieces, key=int.bit_count):
            if total > room:
                break
            total -= floors[piece]
            total += self._least_slack(piece, room - total, options)
        return total

    def _branch(self, vertices: int, room: int, options: Options) -> int:
        """Try each clique at the vertex that has fewest. Slacks differ by whole edges."""
        self.graph.effort.spend(len(options) * vertices.bit_count() // 2)
        through = ([pair for pair in options if pair[1] >> v & 1] for v in members(vertices))
        best = room + 1
        for slack, clique in min(through, key=len):
            if slack > room:
                break
            total = slack + self._least_slack(vertices ^ clique, room - slack, options)
            if total <= room:
                best, room = total, total - self.scale
        return best
