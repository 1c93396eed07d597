"""A graph with its cliques and matchings. Vertex sets are the bits of an integer."""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from itertools import accumulate, groupby
from math import comb

import networkx as nx

from pipeline.certificates.plain.chains import Numbers
from pipeline.certificates.plain.effort import Effort

_BITS = {63 + digit: f"{digit:06b}" for digit in range(64)}


def bitset(vertices: Iterable[int]) -> int:
    """The set of these distinct vertices."""
    return sum(1 << v for v in vertices)


def members(vertices: int) -> Iterator[int]:
    """The vertices of a set, in increasing order.

    >>> list(members(bitset([5, 0, 2])))
    [0, 2, 5]
    """
    while vertices:
        yield (vertices & -vertices).bit_length() - 1
        vertices &= vertices - 1


def components(sets: Iterable[int]) -> list[int]:
    """The unions of the groups of sets that are linked by shared vertices.

    >>> components([0b0001, 0b1000, 0b0110, 0b0011])
    [8, 7]
    """
    groups: list[int] = []
    for merged in sets:
        if groups and merged & groups[-1] == merged:
            continue
        apart = []
        for group in groups:
            if group & merged:
                merged |= group
            else:
                apart.append(group)
        groups = [*apart, merged]
    return groups


def smaller_neighbours(graph6: str) -> list[int]:
    """For each vertex of a well-formed graph6 string, its neighbours with a smaller number.

    >>> smaller_neighbours("Ch")
    [0, 1, 2, 4]
    """
    head, body = (graph6[1:4], graph6[4:]) if graph6[0] == "~" else (graph6[0], graph6[1:])
    n, bits = int(head.translate(_BITS), 2), body.translate(_BITS)
    return [int("0" + bits[comb(v, 2) : comb(v + 1, 2)][::-1], 2) for v in range(n)]


class PlainGraph:
    """A graph on `0..n-1`, from NetworkX or from `closed`: each vertex with its neighbours."""

    def __init__(self, graph: nx.Graph | list[int]) -> None:
        if isinstance(graph, nx.Graph):
            graph = [bitset([v, *graph[v]]) for v in range(len(graph))]
        self.closed: list[int] = graph
        self.n = len(graph)
        self.effort = Effort()

    @staticmethod
    def of(graph6: str) -> "PlainGraph":
        """Decode a well-formed graph6 string."""
        smaller = smaller_neighbours(graph6)
        n = len(smaller)
        # The triangular matrix, last row and last column first. A column has the larger neighbours.
        matrix = "".join(f"{below:0{n}b}" for below in reversed(smaller))
        larger = (int(matrix[n - 1 - v :: n], 2) for v in range(n))
        return PlainGraph([smaller[v] | 1 << v | above for v, above in enumerate(larger)])

    @cached_property
    def m(self) -> int:
        """The number of edges."""
        return (sum(map(int.bit_count, self.closed)) - self.n) // 2

    @cached_property
    def twins(self) -> dict[int, int]:
        """The classes of vertices with the same closed neighbourhood, by their lowest vertex."""
        classes = dict.fromkeys(self.closed, 0)
        for v, neighbourhood in enumerate(self.closed):
            classes[neighbourhood] |= 1 << v
        return {next(members(twins)): twins for twins in classes.values()}

    def components(self) -> Iterator[int]:
        """The connected components, by their lowest vertex."""
        left = (1 << self.n) - 1
        while left:
            found, fresh = 0, left & -left
            while fresh:
                found |= fresh
                for v in members(fresh):
                    fresh |= self.closed[v]
                fresh &= ~found
            left ^= found
            yield found

    def _neighbours(self, vertices: Collection[int]) -> dict[int, list[int]]:
        inside = bitset(vertices)
        around = {v: self.closed[v] & inside ^ 1 << v for v in sorted(vertices)}
        self.effort.spend(sum(5 + 4 * others.bit_count() for others in around.values()))
        return {v: list(members(others)) for v, others in around.items()}

    def induced(self, vertices: Collection[int]) -> nx.Graph:
        """The NetworkX graph on the vertices."""
        return nx.from_dict_of_lists(self._neighbours(vertices))

    def subgraph(self, vertices: Collection[int]) -> "PlainGraph":
        """The graph on the vertices, renumbered in order. It draws on the same effort."""
        around = self._neighbours(vertices)
        index = {v: i for i, v in enumerate(around)}
        graph = PlainGraph([bitset(index[u] for u in [v, *around[v]]) for v in around])
        graph.effort = self.effort
        return graph

    @cached_property
    def maximal_cliques(self) -> list[int]:
        """Every clique that no larger clique contains. Each holds all twins of its vertices."""
        cliques = []
        for clique in nx.find_cliques(self.induced(self.twins)):
            self.effort.spend(50 + min(len(self.twins), 20 * len(clique)))
            cliques.append(sum(self.twins[v] for v in clique))
        return cliques

    def maximum_clique(self, vertices: Collection[int]) -> list[int]:
        """A largest clique among the vertices. One vertex stands for each class of twins."""
        inside = bitset(vertices)
        classes = {v: twins & inside for v, twins in self.twins.items() if twins & inside}
        graph = self.induced(classes)
        nx.set_node_attributes(graph, {v: classes[v].bit_count() for v in classes}, "size")
        search = _CountedCliqueSearch(graph, self.effort)
        search.find_max_weight_clique()
        return list(members(sum(classes[v] for v in search.incumbent_nodes)))

    def clique_number(self) -> int:
        """The size of a largest clique."""
        return len(self.maximum_clique(range(self.n)))

    def packing(self) -> list[int]:
        """Disjoint maximum cliques, taken greedily from one end of the graph."""
        omega, used, taken = max(map(int.bit_count, self.maximal_cliques), default=0), 0, []
        for clique in sorted(self.maximal_cliques):
            if clique.bit_count() == omega > 1 and not clique & used:
                used |= clique
                taken.append(clique)
        return taken

    def forced_cliques(self, vertices: Collection[int]) -> list[int]:
        """Among the vertices, each clique of three or more that is larger than all it meets."""
        inside = bitset(vertices)
        self.effort.spend(5 * len(self.maximal_cliques) + len(vertices))
        traces = {clique & inside for clique in self.maximal_cliques}
        forced: list[int] = []
        once = twice = 0
        for size, group in groupby(sorted(traces, key=int.bit_count, reverse=True), int.bit_count):
            for clique in (equals := list(group)):
                twice |= once & clique
                once |= clique
            forced += [clique for clique in equals if size > 2 and not clique & twice]
        return forced

    def matching_number(self, vertices: Collection[int]) -> int:
        """The size of a maximum matching among the vertices, which hold no triangle."""
        graph, size = self.induced(vertices), 0
        for component in nx.connected_components(graph):
            if len(component) < 4:
                size += len(component) // 2
                continue
            piece = graph if len(component) == len(graph) else self.induced(component)
            self.effort.spend(500 + 10 * len(piece) * piece.number_of_edges())
            size += len(nx.max_weight_matching(piece, maxcardinality=True))
        return size

    def underpriced(self, prices: Numbers, scale: int) -> Iterator[tuple[int, ...]]:
        """Cliques K that cost less than `scale` * C(|K|, 2): at least one, if there is any."""
        return underpriced(self.maximal_cliques, prices, scale, self.effort)


def underpriced(
    cliques: list[int], prices: Numbers, scale: int, effort: Effort
) -> Iterator[tuple[int, ...]]:
    """Subcliques K that cost less than their C(|K|, 2) edges: at least one, if there is any.

    Within a clique, the cheapest subclique of each size consists of the cheapest vertices.
    """
    for clique in cliques:
        order = sorted(members(clique), key=prices.__getitem__)
        effort.spend(10 + 4 * len(order))
        costs = enumerate(accumulate(prices[v] for v in order), 1)
        slack, size = min((cost - scale * comb(size, 2), size) for size, cost in costs)
        if slack < 0:
            yield tuple(sorted(order[:size]))


class _CountedCliqueSearch(nx.algorithms.clique.MaxWeightClique):
    """The branch and bound behind `nx.max_weight_clique`, stopped when the effort runs out."""

    def __init__(self, graph: nx.Graph, effort: Effort) -> None:
        super().__init__(graph, weight="size")
        self.effort = effort

    def expand(self, clique: list[int], weight: int, candidates: list[int]) -> None:
        self.effort.spend(10 + len(candidates) ** 2 // 2)
        super().expand(clique, weight, candidates)
