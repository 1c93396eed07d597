"""The checker's pruned searches, against the definitions."""

from fractions import Fraction
from functools import cache
from math import comb

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from pipeline.certificates.plain.graph import PlainGraph
from pipeline.certificates.plain.lp import optimal_dual
from pipeline.certificates.plain.optimum import optimum
from pipeline.certificates.plain.runs import best_run, worst_run
from solvers.graph import Graph


def by_definition(graph):
    """The optimum, and the edges kept by each run of Greedy and of Greedy Edmonds."""
    cliques = [frozenset(clique) for clique in nx.enumerate_all_cliques(graph)]

    @cache
    def best(left):
        through = [clique for clique in cliques if clique <= left and min(left) in clique]
        return max((comb(len(clique), 2) + best(left - clique) for clique in through), default=0)

    @cache
    def runs(left, edmonds):
        inside = [clique for clique in cliques if clique <= left]
        omega = max(map(len, inside), default=0)
        if omega <= (2 if edmonds else 1):
            return {best(left)}
        rests = [left - clique for clique in inside if len(clique) == omega]
        return {comb(omega, 2) + value for rest in rests for value in runs(rest, edmonds)}

    everything = frozenset(graph)
    return best(everything), runs(everything, False), runs(everything, True)


def random_graph(seed):
    """Sparse or dense, and every third one with true twins."""
    rng = np.random.default_rng(seed)
    graph = nx.gnp_random_graph(int(rng.integers(8, 13)), rng.uniform(0.15, 0.75), seed=seed)
    for v in rng.integers(8, size=2 * (seed % 3 == 0)).tolist():
        graph.add_edges_from([(len(graph), u) for u in [v, *graph[v]]])
    return graph


@pytest.mark.parametrize("seeds", [range(start, start + 40) for start in range(0, 240, 40)])
def test_optimum_and_runs(seeds):
    for graph in map(random_graph, seeds):
        plain = PlainGraph(graph)
        best, greedy, edmonds = by_definition(graph)
        assert (worst_run(plain, False), worst_run(plain, True)) == (min(greedy), min(edmonds))
        loose = [Fraction(plain.clique_number() - 1, 2)] * len(graph)
        for dual in optimal_dual(plain), loose:
            assert optimum(plain, dual, []) == best
            assert best_run(plain, dual, 0) == best_run(plain, dual, min(edmonds)) == max(edmonds)


def test_lp_against_scipy():
    for graph in map(random_graph, range(60)):
        cliques = list(nx.enumerate_all_cliques(graph))
        matrix = [[v in clique for clique in cliques] for v in graph]
        costs = [-comb(len(clique), 2) for clique in cliques]
        dual = optimal_dual(PlainGraph(graph))
        assert sum(dual) == pytest.approx(-linprog(costs, matrix, [1] * len(graph)).fun)
        assert all(sum(dual[v] for v in clique) >= comb(len(clique), 2) for clique in cliques)


def test_cliques_of_a_word_are_the_cliques_of_its_graph():
    rng = np.random.default_rng(0)
    for _ in range(30):
        graph = Graph.from_permutation(rng.permutation(25) + 1)
        vertices = set(rng.choice(25, 18, replace=False).tolist())
        clique = PlainGraph(graph.to_networkx(), graph.permutation).maximum_clique(vertices)
        inside = graph.to_networkx().subgraph(vertices)
        assert inside.subgraph(clique).number_of_edges() == comb(len(clique), 2)
        assert len(clique) == max(map(len, nx.find_cliques(inside)))
