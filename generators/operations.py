"""Graphs from graphs. Each operation is a substitution, so permutations stay permutations."""

from collections.abc import Sequence
from itertools import accumulate, product

from solvers.graph import Graph
from solvers.partition import Partition


def clique(n: int) -> Graph:
    return Graph.from_permutation(range(n, 0, -1))


def substitute(pattern: Graph, parts: Sequence[Graph]) -> Graph:
    """Put `parts[v]` in place of each vertex v. Its vertices follow those of the parts before it.

    >>> substitute(clique(2), [Graph.from_permutation([1, 2]), clique(2)]).permutation
    (4, 3, 1, 2)
    """
    starts = list(accumulate((part.n for part in parts), initial=0))
    words = [part.permutation for part in parts if part.permutation is not None]
    if pattern.permutation is not None and len(words) == len(parts):
        return Graph.from_permutation(
            starts[value - 1] + entry for value in pattern.permutation for entry in words[value - 1]
        )
    edges = [pair for v, part in enumerate(parts) for pair in (part.edges + starts[v]).tolist()]
    for u, v in pattern.edges.tolist():
        edges += product(range(starts[u], starts[u + 1]), range(starts[v], starts[v + 1]))
    return Graph(starts[-1], edges)


def direct_sum(*graphs: Graph) -> Graph:
    """The disjoint union."""
    return substitute(Graph.from_permutation(range(1, len(graphs) + 1)), graphs)


def skew_sum(*graphs: Graph) -> Graph:
    """The disjoint union, with every edge between two of the graphs."""
    return substitute(clique(len(graphs)), graphs)


def inflate(pattern: Graph, weights: Sequence[int]) -> Graph:
    """Replace each vertex by as many true twins as its weight, which may be 0."""
    cliques = {weight: clique(weight) for weight in set(weights)}
    return substitute(pattern, [cliques[weight] for weight in weights])


def inflate_parts(partition: Partition, weights: Sequence[int]) -> Partition:
    """The same parts in the inflated graph, without those that became empty.

    >>> inflate_parts([[0, 2], [1]], [2, 0, 1])
    [[0, 1, 2]]
    """
    starts = list(accumulate(weights, initial=0))
    parts = ([u for v in part for u in range(starts[v], starts[v + 1])] for part in partition)
    return [part for part in parts if part]
