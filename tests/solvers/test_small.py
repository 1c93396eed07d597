import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from solvers.errors import InputError
from solvers.graph import Graph
from solvers.small import measure
from tests import definitions


def by_definition(graph):
    expected = definitions.measures(graph)
    return expected | {"lp": pytest.approx(expected["lp"])}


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
