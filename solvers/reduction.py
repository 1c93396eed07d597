"""Components and true twins, which shrink the problem and change neither the optimum nor the LP.

True twins have the same closed neighbourhood. Some optimal partition keeps them together. Some
optimal dual prices them equally, and then a clique's profit is convex in how many of them it
takes, so only cliques with all or none can be violated.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np

from solvers.graph import Graph, Ints
from solvers.partition import Partition
from solvers.sparse import components, first_fit_colours, groups, neighbours, orient

MAX_EDGES = 2_000_000
"""Past this, only the two greedy runs and a colouring bound are computed."""
LARGE, DENSE, DENSE_DEGREE = 8000, 2000, 20
"""A core is large from so many edges, or from fewer at this mean degree."""


@dataclass(frozen=True, eq=False)
class Core:
    """A connected graph whose vertex `v` stands for the `weight[v]` twins `members[v]`.

    If `transitive`, edges `u < v` and `v < w` imply the edge `u < w`, as in a permutation graph.
    """

    members: list[list[int]]
    weight: Ints
    edges: Ints
    transitive: bool

    @property
    def n(self) -> int:
        return len(self.members)

    @property
    def large(self) -> bool:
        """Whether first-order methods and threads repay their overhead."""
        m = len(self.edges)
        return not self.transitive and (m >= LARGE or m >= max(DENSE, DENSE_DEGREE * self.n / 2))

    @property
    def twin_edges(self) -> int:
        return int(self.weight @ (self.weight - 1)) // 2

    @cached_property
    def colours(self) -> Ints:
        """Twins of `v` get the colours from `colours[v]` up, in a proper colouring."""
        return first_fit_colours(*orient(self.n, self.edges), self.weight)

    @cached_property
    def largest(self) -> int:
        """No clique has more original vertices."""
        return int((self.colours + self.weight).max())

    def values(self, cliques: Iterable[Iterable[int]]) -> list[int]:
        """The number of original edges inside each clique."""
        weight = self.weight.tolist()
        return [comb(sum(weight[v] for v in clique), 2) for clique in cliques]

    def expand(self, clique: Iterable[int]) -> list[int]:
        """The original vertices of a clique."""
        return sorted(original for v in clique for original in self.members[v])


def _twin_labels(graph: Graph) -> Ints:
    """For each vertex, its smallest true twin."""
    start, heads = neighbours(graph.n, graph.edges)
    smaller = np.bincount(graph.edges[:, 1], minlength=graph.n)
    closed = np.insert(heads, start[:-1] + smaller, np.arange(graph.n)).tobytes()
    ends = (8 * (start + np.arange(graph.n + 1))).tolist()
    first: dict[bytes, int] = {}
    labels = [first.setdefault(closed[ends[v] : ends[v + 1]], v) for v in range(graph.n)]
    return np.array(labels, np.int64)


def reduce(graph: Graph) -> tuple[Partition, list[Core]]:
    """The components that are cliques, and the others with their twins merged, smallest first.

    >>> cliques, (core,) = reduce(Graph(5, [(0, 1), (0, 2), (1, 2), (2, 3)]))
    >>> cliques, core.members
    ([[4]], [[0, 1], [2], [3]])
    """
    labels = _twin_labels(graph)
    classes = {members[0]: members for members in groups(labels)}
    edges = graph.edges[(labels[graph.edges] == graph.edges).all(axis=1)]
    cores = []
    for vertices, inside in components(graph.n, edges):
        members = [classes.pop(v) for v in vertices.tolist()]
        weight = np.array([len(twins) for twins in members], np.int64)
        cores.append(Core(members, weight, inside, graph.permutation is not None))
    return list(classes.values()), sorted(cores, key=lambda core: len(core.edges))


def parts_by_core(cores: list[Core], partition: Partition) -> list[list[tuple[int, ...]]]:
    """A partition in the vertices of each core. Twins go where the first of them is."""
    home = {
        twins[0]: (index, v)
        for index, core in enumerate(cores)
        for v, twins in enumerate(core.members)
    }
    parts: list[list[tuple[int, ...]]] = [[] for _ in cores]
    for part in partition:
        if places := [home[v] for v in part if v in home]:
            parts[places[0][0]].append(tuple(sorted(v for _, v in places)))
    return parts
