"""CP-SAT's verdict on part sizes, against every run on every small permutation."""

from collections import defaultdict
from itertools import permutations

import networkx as nx

from generators.constructions import Table, realise_table
from solvers.budget import Budget
from solvers.graph import Graph


def sizes(parts):
    return tuple(sorted(map(len, parts), reverse=True))


def shapes(graph, greedy):
    """The part sizes of every clique partition, or of every run of Greedy."""
    if not graph:
        return {()}
    cliques = list(nx.enumerate_all_cliques(graph))
    first = [c for c in cliques if (len(c) == len(cliques[-1]) if greedy else min(graph) in c)]
    return {
        tuple(sorted((len(clique), *rest), reverse=True))
        for clique in first
        for rest in shapes(graph.subgraph(set(graph) - set(clique)).copy(), greedy)
    }


def parts_of(shape):
    vertices = iter(range(sum(shape)))
    return [[next(vertices) for _ in range(size)] for size in shape]


def test_sizes_are_realised_exactly_if_some_permutation_has_them():
    possible = defaultdict(set)
    for word in permutations(range(1, 6)):
        graph = Graph.from_permutation(word).to_networkx()
        for run in shapes(graph, greedy=True):
            possible[run] |= shapes(graph, greedy=False)
    for run, rows in ((run, rows) for run in possible for rows in possible):
        wanted = Table(Graph(5), parts_of(rows), parts_of(run))
        table, impossible = realise_table(wanted, False, 0, Budget())
        assert bool(table) == (not impossible) == (rows in possible[run])
        if table:
            graph = table.graph.to_networkx()
            assert run in shapes(graph, greedy=True) and sizes(table.run) == run
            assert rows in shapes(graph, greedy=False)
