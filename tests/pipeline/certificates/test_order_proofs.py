"""The proofs of a comparability graph's bound: written, checked, and set against brute force."""

import json
import random
from math import comb

import networkx as nx
import numpy as np
import pytest

import cliquegap as cg
from pipeline.certificates.verifier.plain.effort import Effort
from pipeline.certificates.verifier.plain.graph import PlainGraph
from pipeline.certificates.verifier.plain.permutation import PermutationGraph
from pipeline.certificates.verifier.proofs.dense import hash_by_rows
from pipeline.certificates.verifier.proofs.file import graph_hash
from pipeline.certificates.verifier.proofs.orders import Chains, Shape
from pipeline.certificates.verifier.proofs.reductions import Twins
from pipeline.certificates.verifier.proofs.steps import check_steps
from solvers import CheckError, Graph
from solvers.orders.order import order_of
from tests.orders import random_order, random_word, shape_bound
from tests.pipeline.certificates.test_proofs import checked, proven


def holds(graph, bound, *steps):
    try:
        check_steps(graph, bound, steps, "steps")
    except CheckError:
        return False
    return True


def plain(word):
    return PermutationGraph([value - 1 for value in word.permutation], Effort())


def test_the_shape_proves_its_bound_and_no_less():
    for word in (random_word(n, n) for n in range(2, 60)):
        bound, step = shape_bound(word), Shape(step="shape")
        assert holds(plain(word), bound, step) and not holds(plain(word), bound - 1, step)
        assert not holds(PlainGraph(word.to_networkx()), word.m, step)
        assert hash_by_rows(plain(word)) == graph_hash(word.n, word.edges.tolist())
    assert not holds(plain(Graph.from_permutation([3, 2, 1])), 3, Twins(step="twins"), step)


def test_prices_pass_only_if_they_cover_every_clique_and_on_an_order_whenever_they_do():
    rng, verdicts = random.Random(0), set()
    for seed in range(300):
        graph = (
            random_order(7, seed)
            if seed % 2
            else Graph.from_networkx(nx.gnp_random_graph(7, 0.5, seed))
        )
        source, prices = graph.to_networkx(), [rng.randint(1, 6) for _ in range(7)]
        order = order_of(graph).vertices.tolist() if seed % 2 else rng.sample(range(7), 7)
        step = Chains(step="chains", scale=2, prices=prices, order=order)
        cliques = nx.enumerate_all_cliques(source)
        covers = all(sum(prices[v] for v in c) >= 2 * comb(len(c), 2) for c in cliques)
        passes = holds(PlainGraph(source), sum(prices) // 2, step)
        assert passes == covers if seed % 2 else passes <= covers
        assert not holds(PlainGraph(source), sum(prices) // 2 - 1, step)
        verdicts.add(passes)
    assert verdicts == {False, True}


def test_merged_twins_count_with_their_weight():
    triangle, twins = PlainGraph(nx.complete_graph(3)), Twins(step="twins")
    assert holds(triangle, 3, twins, Chains(step="chains", scale=10, prices=[10]))
    assert not holds(triangle, 3, twins, Chains(step="chains", scale=10, prices=[9]))


def three_dimensional(n):
    points = np.random.default_rng(0).random((n, 3))
    return Graph(n, np.argwhere((points[:, None] < points).all(axis=2)))


@pytest.mark.parametrize(
    ("graph", "work", "kind"),
    [
        (random_word(3000, 0), 0, "shape"),
        (random_word(1000, 0), 0.2, "chains"),
        (Graph(250, random_word(250, 0).edges), 0.03, "chains"),
        pytest.param(three_dimensional(600), 0.3, "chains", marks=pytest.mark.slow),
    ],
)
def test_a_large_bracket_is_stored_and_checked(graph, work, kind):
    fields, verdict = proven(graph, work)
    (step,) = fields["steps"]
    assert step["step"] == kind and verdict.upper_bound <= shape_bound(graph)
    with pytest.raises(CheckError, match="edges, where"):
        checked(fields | {"upper_bound": fields["upper_bound"] - 1})
    if kind == "chains":
        cheaper = step | {"prices": [price * 99 // 100 for price in step["prices"]]}
        with pytest.raises(CheckError, match="it is infeasible"):
            checked(fields | {"steps": [cheaper]})


def test_a_dense_word_is_held_against_the_hash(tmp_path):
    word, other = random_word(1000, 0), random_word(1000, 1)
    cg.solve(word, "exact", work_limit=0, certificate=(path := tmp_path / "proof.json"))
    with pytest.raises(CheckError, match="graph: it is another graph"):
        cg.verify(path, graph=other)
    fields = json.loads(path.read_text())
    with pytest.raises(CheckError, match="permutation: it is another graph"):
        checked(fields | {"permutation": other.permutation}, graph=word)
    assert checked(fields | {"permutation": None}, graph=word).n == 1000
