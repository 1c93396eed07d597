"""A NetworkX graph with its cliques and matchings. Vertex sets are the bits of an integer."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Self

import networkx as nx

from pipeline.certificates.plain.effort import Effort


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


class PlainGraph:
    """A graph on `0..n-1`. `word`, if given, is a permutation whose inversions are its edges."""

    def __init__(self, graph: nx.Graph, word: Sequence[int] | None = None) -> None:
        self.nx = graph
        self.n = len(graph)
        self.word = word
        self.effort = Effort()

    @classmethod
    def of(cls, graph6: str) -> Self:
        """Decode with NetworkX."""
        return cls(nx.from_graph6_bytes(graph6.encode()))

    def induced(self, vertices: Iterable[int]) -> nx.Graph:
        """A copy, since NetworkX's views are slow to search."""
        inside = set(vertices)
        return nx.from_dict_of_lists({v: inside.intersection(self.nx[v]) for v in inside})

    @cached_property
    def maximal_cliques(self) -> list[int]:
        """Every clique that no larger clique contains."""
        cliques = []
        for clique in nx.find_cliques(self.nx):
            self.effort.spend(50 + self.n)
            cliques.append(bitset(clique))
        return cliques

    def maximum_clique(self, vertices: set[int]) -> list[int]:
        """A largest clique among the vertices."""
        if self.word is not None:
            return _longest_decreasing([value - 1 for value in self.word if value - 1 in vertices])
        search = _CountedCliqueSearch(self.induced(vertices), self.effort)
        search.find_max_weight_clique()
        return sorted(search.incumbent_nodes)

    def clique_number(self) -> int:
        """The size of a largest clique."""
        return len(self.maximum_clique(set(self.nx)))

    def matching_number(self, vertices: Iterable[int]) -> int:
        """The size of a maximum matching among the vertices."""
        graph = self.induced(vertices)
        self.effort.spend(500 + 10 * len(graph) * graph.number_of_edges())
        return len(nx.max_weight_matching(graph, maxcardinality=True))


class _CountedCliqueSearch(nx.algorithms.clique.MaxWeightClique):
    """The branch and bound behind `nx.max_weight_clique`, stopped when the effort runs out."""

    def __init__(self, graph: nx.Graph, effort: Effort) -> None:
        super().__init__(graph, weight=None)
        self.effort = effort

    def expand(self, clique: list[int], weight: int, candidates: list[int]) -> None:
        self.effort.spend(10 + len(candidates) ** 2 // 2)
        super().expand(clique, weight, candidates)


def _longest_decreasing(word: list[int]) -> list[int]:
    """A longest decreasing subsequence, sorted.

    >>> _longest_decreasing([2, 5, 4, 1, 7, 3, 6])
    [1, 4, 5]
    """
    chains: list[list[int]] = []
    for value in word:
        longest = max((chain for chain in chains if chain[0] > value), key=len, default=[])
        chains.append([value, *longest])
    return max(chains, key=len, default=[])
