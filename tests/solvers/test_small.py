import random
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import comb

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from solvers.errors import InputError
from solvers.graph import Graph
from solvers.small import measure


def by_definition(graph):
    """Every measure straight from its definition, over all cliques."""
    cliques = [frozenset(clique) for clique in nx.enumerate_all_cliques(graph)]

    def largest(rest):
        inside = [clique for clique in cliques if clique <= rest]
        return sorted((c for c in inside if len(c) == len(inside[-1])), key=sorted)

    @cache
    def optimum(rest):
        options = [c for c in cliques if c <= rest and min(rest) in c] if rest else []
        return max((comb(len(c), 2) + optimum(rest - c) for c in options), default=0)

    @cache
    def runs(rest, edmonds, ties):
        if not rest:
            return {0}
        options = largest(rest)[:ties]
        if edmonds and len(options[0]) <= 2:
            return {len(nx.max_weight_matching(graph.subgraph(rest)))}
        return {comb(len(c), 2) + k for c in options for k in runs(rest - c, edmonds, ties)}

    everything = frozenset(graph)
    cover = [[v in clique for clique in cliques] for v in graph]
    gains = [-comb(len(clique), 2) for clique in cliques]
    return {
        "m": graph.number_of_edges(),
        "omega": len(cliques[-1]),
        "optimum": optimum(everything),
        "greedy": min(runs(everything, False, 1)),
        "edmonds": min(runs(everything, True, 1)),
        "greedy_worst": min(runs(everything, False, None)),
        "edmonds_worst": min(runs(everything, True, None)),
        "edmonds_best": max(runs(everything, True, None)),
        "lp": pytest.approx(-linprog(gains, A_eq=cover, b_eq=[1] * len(graph)).fun),
    }


def measured(graphs):
    found = measure(np.array([Graph.from_networkx(graph).masks for graph in graphs]))
    for i in range(len(graphs)):
        row = {name: column[i].item() for name, column in found._asdict().items()}
        row["lp"] = Fraction(row.pop("lp_numerator"), row.pop("lp_denominator"))
        yield row


@pytest.mark.parametrize("n", [1, 2, 5, 8, 11])
def test_random_graphs_match_the_definitions(n):
    graphs = [nx.gnp_random_graph(n, 0.15 + 0.02 * seed, seed) for seed in range(35)]
    assert list(measured(graphs)) == [by_definition(graph) for graph in graphs]


def test_the_largest_size_matches_the_definitions():
    graphs = [nx.gnp_random_graph(16, p, 1) for p in (0.2, 0.45, 0.6)] + [nx.cycle_graph(16)]
    assert list(measured(graphs)) == [by_definition(graph) for graph in graphs]


def test_work_kept_from_the_previous_graph_changes_nothing():
    rng, graph, graphs = random.Random(0), nx.gnp_random_graph(12, 0.5, 0), []
    for _ in range(300):
        edge = rng.choice(list(combinations(graph, 2)))
        graph = graph.copy()
        (graph.remove_edge if graph.has_edge(*edge) else graph.add_edge)(*edge)
        graphs += [graph] * rng.randint(1, 2)
    assert list(measured(graphs)) == [next(measured([graph])) for graph in graphs]


def test_extremes_at_the_limit():
    most_cliques = nx.complete_multipartite_graph(4, 3, 3, 3, 3)
    full, moon_moser = measured([nx.complete_graph(16), most_cliques])
    assert full["optimum"] == full["lp"] == full["greedy_worst"] == 120
    assert moon_moser["optimum"] == moon_moser["lp"] == moon_moser["edmonds_worst"] == 30
    with pytest.raises(InputError, match="at most 16"):
        measure(np.zeros((1, 17), np.int64))
