"""The LP and the optimum against slow definitions."""

import csv
import os
import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from benchmarks.edge_model import edge_model
from generators import read_graphs
from solvers.budget import Budget
from solvers.exact import solve_exact
from solvers.graph import Graph
from solvers.lp import certified_lp
from solvers.lp.pricing import Pricer
from solvers.lp.restrictions import Restrictions
from solvers.partition import kept
from solvers.portfolio import solve
from solvers.reduction import reduce
from solvers.small import measure
from tests import definitions


def assert_partition(graph, partition, value):
    edges = set(map(tuple, graph.edges.tolist()))
    assert sorted(v for part in partition for v in part) == list(range(graph.n))
    assert all(pair in edges for part in partition for pair in combinations(part, 2))
    assert kept(partition) == value


def with_twins(graph, rng, copies=(1, 1, 2, 3)):
    owner = [v for v in range(graph.n) for _ in range(rng.choice(copies))]
    pairs = combinations(enumerate(owner), 2)
    return Graph(
        len(owner), [(i, j) for (i, u), (j, v) in pairs if u == v or graph.masks[u] >> v & 1]
    )


def instance(seed):
    rng = random.Random(seed)
    n = rng.randint(1, 14)
    if seed % 4 == 0:
        return Graph.from_permutation(rng.sample(range(1, n + 1), n))
    if seed % 4 == 1:
        return with_twins(Graph.from_networkx(nx.gnp_random_graph(n // 2 + 1, 0.5, seed)), rng)
    return Graph.from_networkx(nx.gnp_random_graph(n, rng.uniform(0.15, 0.8), seed))


def graphs_with_a_gap(count):
    """Picked by the batched kernels, and checked again by the test."""
    drawn = [nx.gnp_random_graph(12, 0.3 + seed % 6 / 10, seed) for seed in range(20 * count)]
    graphs = [Graph.from_networkx(graph) for graph in drawn]
    found = measure(np.array([graph.masks for graph in graphs]))
    gaps = np.flatnonzero(found.lp_numerator > found.optimum * found.lp_denominator)
    return [graphs[i] for i in gaps[:count]]


def test_optimum_and_lp_match_brute_force():
    gaps = 0
    for index, graph in enumerate([*map(instance, range(200)), *graphs_with_a_gap(60)]):
        plain = graph.to_networkx()
        optimum, result = definitions.optimum(plain), solve(graph, ["lp", "exact"])
        assert (result.optimum, result.upper_bound, result.proven) == (optimum, optimum, True)
        assert float(result.lp_exact) == result.lp == pytest.approx(definitions.lp(plain))
        exact = solve_exact(graph, always_cpsat=index % 3 == 0)
        assert exact.proven
        assert_partition(graph, exact.partition, optimum)
        gaps += result.lp_exact > optimum
    assert gaps >= 60


@pytest.mark.parametrize("method", ["branching", "cpsat"])
def test_each_way_to_close_a_gap_is_exact_on_its_own(method, monkeypatch):
    """Annealing, diving and cuts usually get there first, so here they are switched off."""
    monkeypatch.setattr("solvers.exact.annealing._anneal", lambda _, __, rings, *rest: rings[0])
    monkeypatch.setattr("solvers.exact.search.dive", lambda *_: iter(()))
    monkeypatch.setattr("solvers.exact.search.LISTED", 0 if method == "branching" else 10**6)
    rng, improved = random.Random(0), 0
    for index, graph in enumerate(graphs_with_a_gap(60)):
        graph = with_twins(graph, rng, [1] * 5 + [2]) if index % 3 == 0 else graph
        with monkeypatch.context() as patch:
            if index % 2:
                patch.setattr("solvers.exact.tree.violated_cuts", lambda *_: [])
            result = solve(graph, "edmonds,exact")
        assert (result.optimum, result.proven) == (definitions.optimum(graph.to_networkx()), True)
        improved += result.optimum > result.edmonds
    assert improved > 5


def test_certified_lp_is_feasible_on_both_sides():
    larger = [Graph.from_networkx(nx.gnp_random_graph(n, 0.35, n)) for n in (40, 65, 120)]
    for graph in [*map(instance, range(100)), *larger]:
        lp, cliques = certified_lp(graph), set(definitions.cliques(graph.to_networkx()))
        assert all(frozenset(clique) in cliques and x > 0 for clique, x in lp.primal)
        assert all(sum(x for c, x in lp.primal if v in c) <= 1 for v in range(graph.n))
        assert all(sum(lp.dual[v] for v in clique) >= kept([clique]) for clique in cliques)
        assert sum(kept([c]) * x for c, x in lp.primal) == sum(lp.dual) == lp.value
    assert lp.value.denominator > 2**30  # More than a float can give.


def test_twins_scale_the_papers_gap_example():
    word = [5, 9, 8, 7, 3, 6, 2, 1, 4]
    assert certified_lp(Graph.from_permutation(word)).value == Fraction(33, 2)
    doubled = Graph.from_permutation([2 * value - i for value in word for i in (0, 1)])
    assert float(certified_lp(doubled).value) == pytest.approx(
        definitions.lp(doubled.to_networkx())
    )
    assert solve_exact(doubled).kept == definitions.optimum(doubled.to_networkx())


@pytest.mark.parametrize("n", [63, 64, 65])
def test_word_boundaries_against_the_edge_model(n):
    sparse = nx.powerlaw_cluster_graph(n, 2, 0.7, n)
    wheel = nx.wheel_graph(n)  # The hub's neighbourhood spans the word.
    for graph in (sparse, wheel):
        exact = solve_exact(Graph.from_networkx(graph))
        assert (exact.kept, exact.proven) == edge_model(graph, 60, cuts=True)


def nearly_tripartite(side):
    """Near a complete tripartite graph, neighbourhoods have about twice `side` vertices."""
    rng = random.Random(side)
    word = [block * side + v + 1 for block in (2, 1, 0) for v in range(side)]
    for i in rng.choices(range(3 * side - 1), k=side):
        word[i], word[i + 1] = word[i + 1], word[i]
    graph = Graph.from_permutation(word)
    return graph, Graph(graph.n, graph.edges)


@pytest.mark.parametrize("size", [0, 10**9])
@pytest.mark.parametrize("side", [31, 32, 33, 65])
def test_each_pricing_accepts_the_others_prices_and_no_lower(side, size, monkeypatch):
    monkeypatch.setattr("solvers.reduction.LARGE", size)
    monkeypatch.setattr("solvers.reduction.DENSE", size)
    monkeypatch.setattr("solvers.lp.pricing.BLOCK_WORK", np.inf)
    pair = [Pricer(reduce(g)[1][0], Restrictions(), Budget()) for g in nearly_tripartite(side)]
    for one, other in (pair, pair[::-1]):
        duals = np.random.default_rng(side).uniform(0, 1.5, one.core.n)
        prices = one.price(one.round(duals, ())).prices
        assert other.price(prices).bound == prices.total
        prices.vertex[prices.vertex.argmax()] -= 1
        assert len(other.price(prices).written)


@pytest.mark.parametrize("side", [31, 32, 33])
def test_pricing_across_word_boundaries(side):
    by_chains, by_bitsets = (solve(graph, "lp,exact") for graph in nearly_tripartite(side))
    assert (by_chains.optimum, by_chains.lp_exact) == (by_bitsets.optimum, by_bitsets.lp_exact)
    assert by_chains.proven and by_bitsets.proven


def test_permutations_agree_with_their_edge_lists():
    for seed in range(12):
        graph = Graph.from_permutation(random.Random(seed).sample(range(1, 46), 45))
        one, other = solve(graph, "lp,exact"), solve(Graph(45, graph.edges), "lp,exact")
        assert one.proven and other.proven
        assert (one.optimum, one.lp_exact) == (other.optimum, other.lp_exact)


def test_labels_of_any_kind():
    labels = [("a", 1), "b", 2.5, frozenset(), "alone"]
    graph = nx.MultiDiGraph([*combinations(labels[:3], 2), labels[2:4], labels[1::-1], ("b", "b")])
    graph.add_node("alone")
    result = solve(graph)
    assert (result.n, result.m, result.deleted) == (5, 4, 1)
    assert result.partition[0] == labels[:3] and len(result.partition) == 3


@pytest.fixture(scope="module")
def solved():
    graph = Graph.from_permutation(random.Random(2).sample(range(1, 101), 100))
    return graph, solve(graph, "exact")


@pytest.mark.parametrize("work", [0, 0.003, 0.05, 0.3])
def test_bounds_are_valid_and_repeatable_at_any_limit(solved, work):
    (graph, whole), result = solved, solve(solved[0], time_limit=None, work_limit=work)
    assert whole.proven and (result.edmonds or 0) <= result.optimum <= whole.optimum
    assert whole.optimum <= result.upper_bound
    assert result == solve(graph, time_limit=None, work_limit=work)
    assert_partition(graph, [[v - 1 for v in part] for part in result.partition], result.optimum)


@pytest.mark.skipif("CLIQUEGAP_SHARED" not in os.environ, reason="CLIQUEGAP_SHARED is not set")
def test_published_optima():
    folder = f"{os.environ['CLIQUEGAP_SHARED']}/graphs/published"
    with open(f"{folder}/expected.csv") as table:
        rows = [row for row in csv.DictReader(table) if row["proven"] == "true"]
    for row in rows:
        result = solve(next(read_graphs(f"{folder}/{row['file']}")), "exact")
        assert (result.deleted, result.proven) == (int(row["deleted"]), True)
    assert len(rows) == 12
