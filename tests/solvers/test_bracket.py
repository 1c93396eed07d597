"""The bracket of a comparability graph's optimum: its prices, its partitions, and its limits."""

from fractions import Fraction
from math import comb

import networkx as nx
import numpy as np
import pytest

from solvers import Graph, solve
from solvers.budget import Budget
from solvers.orders import start
from solvers.orders.bracket import Bracket
from solvers.orders.chords import chords
from solvers.orders.order import order_of
from solvers.orders.paths import SCALE, covering
from solvers.partition import kept
from tests.orders import random_order, random_word, shape_bound


def cheapest_chains(graph, order, prices):
    """By size, from the graph's own edges."""
    adjacent = nx.to_numpy_array(graph.to_networkx(), order.vertices.tolist(), bool)
    costs, cheapest = prices.astype(float), []
    while np.isfinite(costs).any():
        cheapest.append(costs.min())
        costs = prices + np.where(np.tril(adjacent), costs, np.inf).min(axis=1)
    return cheapest


def assert_covers(graph, order, prices):
    costs = cheapest_chains(graph, order, prices)
    assert all(cost >= SCALE * comb(size, 2) for size, cost in enumerate(costs, 1))


def assert_partition(graph, labelled):
    label = {v: index for index, part in enumerate(labelled) for v in part}
    own = np.array([label[v] for v in graph.labels])
    assert sum(map(len, labelled)) == graph.n and np.equal(*own[graph.edges.T]).sum() == kept(
        labelled
    )


def test_chords_are_exact_for_small_sizes_and_barely_above_for_large():
    slopes, costs = chords(5000)
    for k in range(2, 5001):
        excess = Fraction(int(max(slopes * k - costs)), 2 * comb(k, 2)) - 1
        assert 0 <= excess < Fraction(1, 2000) and (k >= 64 or not excess)


def test_any_prices_are_raised_until_they_cover_every_chain():
    falling = Graph.from_permutation(np.argsort(np.arange(150, 0, -1) + np.arange(150) % 3 * 2) + 1)
    for seed, graph in enumerate([random_word(90, 0), random_order(90, 1), falling]):
        order, rough = order_of(graph), np.random.default_rng(seed).uniform(-1, 9, graph.n)
        assert_covers(graph, order, covering(order, rough))


@pytest.mark.parametrize("make", [random_word, random_order])
def test_it_holds_the_optimum_and_comes_close_to_the_lp(make, monkeypatch):
    monkeypatch.setattr(start, "_SMALLEST", 1000)  # So that the truth owes it nothing.
    priced = 0
    for graph in (make(80, seed) for seed in range(5)):
        truth, bracket = solve(graph, "lp,exact"), Bracket(order_of(graph), [], Budget(), 0, False)
        for _ in bracket.steps(most_passes=300):
            assert kept(bracket.parts) <= truth.optimum <= int(truth.lp_exact) <= bracket.bound
        assert bracket.bound <= 1.01 * truth.lp and truth.optimum <= 1.02 * kept(bracket.parts)
        if bracket.prices is not None:
            assert_covers(graph, bracket.order, bracket.prices)
            assert bracket.prices.sum() // SCALE == bracket.bound
            priced += bracket.bound < shape_bound(graph)
    assert priced


def test_a_large_permutation_is_bracketed_within_one_percent_and_repeats():
    graph = random_word(1000, 0)
    found, again = (solve(graph, "edmonds,ladder,exact", None, work_limit=0.4) for _ in range(2))
    assert found == again
    assert (
        max(found.edmonds, found.ladder) < found.optimum <= found.upper_bound < 1.01 * found.optimum
    )
    assert_partition(graph, found.partition)


def test_the_exact_solver_recognises_an_order_in_a_list_of_edges():
    points = np.random.default_rng(0).random((600, 3))
    graph = Graph(600, np.argwhere((points[:, None] < points).all(axis=2)))
    found = solve(graph, "exact", None, work_limit=0.6)
    assert found.optimum <= found.upper_bound < min(shape_bound(graph), 1.03 * found.optimum)
    assert_partition(graph, found.partition)


@pytest.mark.parametrize("work", [0, 0.001, 0.01, 0.05])
def test_under_any_limit_a_permutation_has_its_shapes_bound(work):
    graph = random_word(700, 1)
    found = solve(graph, "exact", None, work_limit=work)
    assert found.optimum <= found.upper_bound <= shape_bound(graph)
    assert_partition(graph, found.partition)


def test_a_long_sparse_permutation_is_left_to_branch_and_price():
    near = np.arange(2000) + np.random.default_rng(0).normal(0, 10, 2000)
    assert solve(Graph.from_permutation(near.argsort() + 1), "exact", None, work_limit=3).proven
