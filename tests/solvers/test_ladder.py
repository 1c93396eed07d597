"""Ladder, against its definition and its guarantee."""

from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import cliquegap as cg
from pipeline import Certificate
from solvers import CheckError, Graph, InputError, solve
from solvers.algorithms import ALGORITHMS, Answer, Exploring
from solvers.bounds import ladder_bound
from solvers.budget import Budget
from solvers.greedy import clique_number
from solvers.orders.ladder import best_ladder
from solvers.orders.order import order_of
from solvers.orders.shape import pairs, shape
from solvers.partition import kept
from tests.orders import first_stage, ladder_runs, random_order, random_word
from tests.processes import ROOT
from tests.solvers.test_choices import assert_replays

LADDER = ALGORITHMS["ladder"]
ALL_TIES = Exploring("all").apply(LADDER)


def test_the_plan_is_that_of_the_definition():
    rng = np.random.default_rng(0)
    for _ in range(150):
        parts = -np.sort(-rng.integers(2, rng.integers(3, 25), rng.integers(1, 9)))
        assert best_ladder(parts) == first_stage(parts.tolist())


def test_all_ties_give_the_runs_of_the_definition():
    spread = 0
    for graph in (make(n % 6 + 3, n) for n in range(60) for make in (random_order, random_word)):
        answer, runs = ALL_TIES.solve(graph), ladder_runs(graph.to_networkx())
        assert (answer.runs.worst.kept, answer.runs.best.kept) == (min(runs), max(runs))
        assert sorted(answer.partition) == sorted(LADDER.solve(graph).partition)
        assert_replays(ALL_TIES, graph, answer)
        spread += len(runs) > 1
    assert spread


@pytest.mark.parametrize(
    ("word", "optimum", "worst"),
    [([3, 6, 5, 2, 4, 1], 7, 6), ([9, 8, 7, 2, 1, 4, 3, 6, 5, 12, 11, 10, 15, 14, 13], 18, 15)],
)
def test_the_tight_examples(word, optimum, worst):
    found = solve(Graph.from_permutation(word), [ALL_TIES, "exact"])
    assert (found.optimum, found.ladder_worst, found.proven) == (optimum, worst, True)
    assert ladder_bound(found.omega) == Fraction(optimum, worst)


def test_it_is_optimal_where_greedy_edmonds_meets_its_bound():
    record = Certificate.load(ROOT / "records/edmonds-worst/n360-omega6.json")
    assert kept(record.run) == 480
    for graph in (record.graph, Graph(360, record.graph.edges)):
        assert solve(graph, "ladder").ladder == 900


@pytest.mark.parametrize(("make", "n"), [(random_word, 2000), (random_order, 300)])
def test_a_large_run_keeps_its_promise(make, n):
    graph = make(n, 1)
    parts, partition = shape(order_of(graph), Budget()), LADDER.solve(graph).partition
    label = np.full(n, -1)
    label[np.concatenate(partition)] = np.repeat(range(len(partition)), [*map(len, partition)])
    assert label.min() == 0 and np.equal(*label[graph.edges.T]).sum() == kept(partition)
    promise = best_ladder(parts)[0]
    assert pairs(parts) / ladder_bound(clique_number(graph)) <= promise <= kept(partition)


def test_another_graph_is_refused_with_the_cause():
    with pytest.raises(InputError, match="ladder cannot take the graph, which is not a compara"):
        solve(nx.cycle_graph(5), "ladder")


def test_the_guarantee_is_enforced():
    lazy = replace(LADDER, function=lambda *_: Answer([[0, 1, 2], [3]]))
    with pytest.raises(CheckError, match="keeps 3 edges against 6, above its proven bound 7/6"):
        solve(nx.complete_graph(4), [lazy, "exact"])


@pytest.mark.usefixtures("no_report")
@pytest.mark.parametrize("family", ["permutations", "graphs"])
def test_a_search_steers_its_ties_and_passes_over_other_graphs(family, tmp_path):
    here = {"out": tmp_path / "found", "ray": False, "mlflow": False}
    found = cg.search(family, n=8, omega=4, solver="ladder", ties="all", evaluations=600, **here)
    assert found.witness().ratio == Fraction(7, 6) and "no answer" not in str(found.findings)
