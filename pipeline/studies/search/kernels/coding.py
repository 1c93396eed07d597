"""Between graphs and the arrays that the kernels work on."""

from itertools import accumulate

import numpy as np

from generators.constructions.linked import decreasing_cover
from pipeline.studies.search.kernels import layouts
from pipeline.studies.search.kernels.genome import FIRST, MASKS, SECOND, WEIGHT
from pipeline.studies.search.kernels.profiles import COLUMNS, ROWS
from solvers.graph import Graph, Ints
from solvers.partition import Partition


def padded(graph: Graph, n: int) -> Graph:
    """The graph with isolated vertices added up to `n`. They change no ratio."""
    if graph.permutation is None:
        return Graph(n, graph.edges)
    return Graph.from_permutation([*graph.permutation, *range(graph.n + 1, n + 1)])


def empty_genome(slots: int, ordered: bool) -> Ints:
    genome = np.zeros((3, slots), np.int64)
    if ordered:
        genome[FIRST] = genome[SECOND] = np.arange(slots)
    return genome


def widened(genome: Ints, slots: int, ordered: bool) -> Ints:
    """The same genome with free slots added."""
    wide = empty_genome(slots, ordered)
    wide[:, : genome.shape[1]] = genome
    return wide


def encode(graph: Graph, ordered: bool, most_slots: int) -> Ints | None:
    """The genome of a graph, without isolated vertices and with twins merged, if it fits.

    >>> encode(Graph.from_permutation([1, 4, 3, 5, 2]), True, 8)[WEIGHT].tolist()
    [1, 2, 1]
    """
    classes: dict[int, list[int]] = {}
    for v, near in enumerate(graph.masks):
        if near:
            classes.setdefault(near | 1 << v, []).append(v)
    if len(classes) > most_slots:
        return None
    first = [twins[0] for twins in classes.values()]
    genome = empty_genome(len(first), ordered)
    genome[WEIGHT] = [len(twins) for twins in classes.values()]
    if ordered:
        genome[FIRST] = np.argsort(np.argsort(graph.permutation or ())[first])
    else:
        rows = (graph.masks[v] for v in first)
        genome[MASKS] = [sum((row >> u & 1) << i for i, u in enumerate(first)) for row in rows]
    return genome


def decode(genome: Ints, ordered: bool, n: int) -> Graph:
    """The graph on `n` vertices that a genome stands for."""
    weights = genome[WEIGHT].tolist()
    if ordered:
        by_value = genome[SECOND].tolist()
        tops = dict(zip(by_value, accumulate(weights[v] for v in by_value), strict=True))
        word = [tops[v] - i for v in genome[FIRST].tolist() for i in range(weights[v])]
        return padded(Graph.from_permutation(word), n)
    slot = np.repeat(np.arange(len(weights)), weights)
    closed = genome[MASKS, slot] | 1 << slot
    return Graph(n, np.argwhere(closed[:, None] >> slot & 1))


def decode_pair(layout: Ints, edmonds: bool) -> tuple[Graph, Partition, Partition]:
    """The permutation, the run and the better partition of a layout without faults.

    Without triangles, the fewest cliques that cover a graph are a maximum matching.
    """
    order = layout[layouts.FIRST]
    word = np.argsort(layout[layouts.SECOND])[order]
    columns = np.maximum(layout[COLUMNS, order], 2 if edmonds else 1)
    run, better = (
        [
            chain
            for size in np.unique(sizes)[::-1]
            for chain in decreasing_cover(word[sizes == size].tolist())
        ]
        for sizes in (columns, layout[ROWS, order])
    )
    return Graph.from_permutation(word + 1), run, better
