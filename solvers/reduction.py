"""Components and true twins, which shrink the problem and change neither the optimum nor the LP.

True twins have the same closed neighbourhood. Some optimal partition keeps them together. Some
optimal dual prices them equally, and then a clique's profit is convex in how many of them it
takes, so only cliques with all or none can be violated.
"""

from dataclasses import dataclass

import numpy as np

from solvers.graph import Graph, Ints
from solvers.partition import Partition
from solvers.sparse import components, groups, neighbours

MAX_EDGES = 2_000_000
"""Past this, only the two greedy runs and a colouring bound are computed."""


@dataclass(frozen=True, eq=False)
class Core:
    """A connected graph whose vertex `v` stands for the `weight[v]` twins `members[v]`.

    If `transitive`, then edges `u < v` and `v < w` imply the edge `u < w`, as in a permutation graph.
    """

    members: list[list[int]]
    weight: Ints
    edges: Ints
    transitive: bool

    @property
    def n(self) -> int:
        return len(self.members)

    def expand(self, clique: list[int] | tuple[int, ...]) -> list[int]:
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
