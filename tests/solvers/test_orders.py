"""Orientations, shapes and flows, against their definitions."""

from itertools import combinations
from math import comb

import networkx as nx
import numpy as np
import pytest

import cliquegap as cg
from generators.classes.comparability import is_comparability
from pipeline.certificates.verifier.expressions.quantities import DEFINITIONS
from pipeline.certificates.verifier.plain.graph import PlainGraph
from solvers import Graph
from solvers.budget import Budget
from solvers.orders.flow import flow
from solvers.orders.order import order_of
from solvers.orders.orientation import transitive_orientation
from solvers.orders.shape import pairs, shape
from tests import definitions
from tests.orders import best_families, random_order, random_word, shape_bound

SAMPLES = [make(n % 11, n) for n in range(60) for make in (random_order, random_word)]


def assert_transitive(graph, arcs):
    below = np.zeros((graph.n, graph.n), np.float32)
    below[arcs[:, 0], arcs[:, 1]] = 1
    assert (Graph(graph.n, arcs).edges == graph.edges).all()
    assert ((below @ below > 0) <= below).all()


def test_every_small_graph_is_oriented_or_rightly_refused():
    for graph in map(Graph.from_networkx, nx.graph_atlas_g()):
        arcs = transitive_orientation(graph.n, graph.edges, Budget())
        assert (arcs is not None) == is_comparability(graph.masks)
        if arcs is not None:
            assert_transitive(graph, arcs)


@pytest.mark.parametrize("n", [63, 64, 65, 130, 400])
def test_orders_of_many_words_are_oriented(n):
    for seed in range(5):
        graph = random_order(n, seed)
        assert_transitive(graph, transitive_orientation(graph.n, graph.edges, Budget()))
        cycle = [(n + v, n + (v + 1) % 7) for v in range(7)]
        assert order_of(Graph(n + 7, [*graph.edges.tolist(), *cycle])) is None


def test_a_limit_is_not_taken_for_a_refusal():
    graph = random_order(100, 0)
    assert order_of(graph, Budget(work_limit=0)) is None
    assert order_of(graph)


def test_a_flow_is_a_best_family_and_its_prices_cover_every_clique():
    for graph in SAMPLES:
        order, source = order_of(graph), graph.to_networkx()
        parts = shape(order, Budget())
        for j in range(1, 5):
            found = flow(order, j, Budget())
            assert frozenset(map(frozenset, order.parts(found.chains))) in best_families(source, j)
            assert found.shape.tolist() == parts[parts > j].tolist()
        prices = dict(zip(order.vertices, flow(order, 1, Budget()).prices, strict=True))
        assert sum(prices.values()) == pairs(parts) >= definitions.optimum(source)
        for clique in nx.enumerate_all_cliques(source):
            assert sum(prices[v] for v in clique) >= comb(len(clique), 2)


@pytest.mark.parametrize("n", [64, 300])
def test_a_word_and_its_edges_have_the_same_shape(n):
    word = random_word(n, 0)
    plain = Graph(n, np.random.default_rng(0).permutation(n)[word.edges])
    assert (order_of(plain).rank is not None) == (n == 300)  # A dense one is recognised.
    assert shape(order_of(plain), Budget()).tolist() == shape(order_of(word), Budget()).tolist()
    assert flow(order_of(word), 1, Budget()).prices.sum() == shape_bound(word)


def test_one_cell_links_two_comparable_elements_and_none_links_others():
    for graph in [*SAMPLES, random_word(70, 0), Graph(110, random_word(110, 0).edges)]:
        order = order_of(graph)
        links = order.links
        reads = np.split(links.reads, links.read_start[1:-1])
        writes = np.split(links.writes, links.write_start[1:-1])
        for u, v in combinations(range(graph.n), 2):
            adjacent = graph.masks[order.vertices[u]] >> int(order.vertices[v]) & 1
            assert len({*writes[u]} & {*reads[v]}) == adjacent


def test_the_verifier_has_the_same_shape_and_refuses_the_same_graphs():
    sources = [*nx.graph_atlas_g()[1:209], *(random_order(25, s).to_networkx() for s in range(5))]
    values = [shape_bound(Graph.from_networkx(source)) for source in sources]
    assert values == [DEFINITIONS["shape_bound"](PlainGraph(source)) for source in sources]
    assert values.count(None) == 13


@pytest.mark.usefixtures("no_report")
def test_a_question_passes_over_graphs_without_a_shape(tmp_path):
    here = {"out": tmp_path / "asked", "ray": False, "mlflow": False}
    where = "shape_bound > ladder_worst"
    study = cg.sweep("graphs", n=6, solver="ladder", ties="all", where=where, **here)
    assert len(study.matches) and not len(study.undecided)
    assert (study.matches["shape_bound"] >= study.matches["optimum"]).all()
