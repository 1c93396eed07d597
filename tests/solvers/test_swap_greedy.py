"""Swap Greedy, against its definition and its guarantee."""

from fractions import Fraction
from functools import cache
from itertools import combinations
from math import comb

import networkx as nx
import pytest

import cliquegap as cg
from solvers import Graph, solve
from solvers.algorithms import ALGORITHMS, Exploring
from solvers.bounds import edmonds_bound, swap_greedy_bound
from tests.orders import packings, random_word
from tests.solvers.test_choices import DENSE, RANDOM, SMALL, assert_replays

SWAP = ALGORITHMS["swap-greedy"]
ALL_TIES = Exploring("all").apply(SWAP)
ROWS = [range(4 * row, 4 * row + 4) for row in range(5)]
COLUMNS = [(0, 8, 12, 16), (4, 9, 13, 17), (1, 5, 10), (2, 6, 14)]


def maximum_cliques(source):
    cliques = [*map(frozenset, nx.find_cliques(source))]
    size = max(map(len, cliques), default=0)
    return [clique for clique in cliques if len(clique) == size]


def is_final(family, cliques):
    used = set().union(*family)
    return all(clique & used for clique in cliques) and all(
        a & b for old in family for a, b in combinations([c for c in cliques if c & used <= old], 2)
    )


def runs_of(source):
    @cache
    def runs(left):
        cliques = maximum_cliques(rest := source.subgraph(left))
        if not cliques or len(cliques[0]) < 3:
            return {len(nx.max_weight_matching(rest))}
        return {
            len(family) * comb(len(cliques[0]), 2) + later
            for family in packings(cliques)
            if is_final(family, cliques)
            for later in runs(left.difference(*family))
        }

    return runs(frozenset(source))


def test_all_ties_give_the_runs_of_the_definition():
    spread = 0
    for source in [*SMALL, *RANDOM, *DENSE, *(nx.gnp_random_graph(11, 0.5, s) for s in range(20))]:
        graph, runs = Graph.from_networkx(source), runs_of(source)
        answer = ALL_TIES.solve(graph)
        assert (answer.runs.worst.kept, answer.runs.best.kept) == (min(runs), max(runs))
        large = [
            sorted(part for part in found.partition if len(part) > 2)
            for found in (answer, SWAP.solve(graph))
        ]
        assert large[0] == large[1]
        assert_replays(ALL_TIES, graph, answer)
        spread += len(runs) > 1
    assert spread


def test_the_default_run_on_larger_graphs_is_a_run():
    sources = [nx.gnp_random_graph(30 + seed, 0.1 + seed % 6 / 10, seed) for seed in range(30)]
    sources += [nx.windmill_graph(40, 3), nx.complete_multipartite_graph(3, 3, 3, 3, 3, 1)]
    for graph in [*map(Graph.from_networkx, sources), *(random_word(35, s) for s in range(10))]:
        rest, parts = graph.to_networkx(), [*map(frozenset, SWAP.solve(graph).partition)]
        while (cliques := maximum_cliques(rest)) and len(cliques[0]) > 2:
            family = [part for part in parts if len(part) == len(cliques[0])]
            assert {*family} <= {*cliques} and is_final(family, cliques)
            rest.remove_nodes_from(set().union(*family))
            parts = [part for part in parts if part not in family]
        assert sum(len(part) - 1 for part in parts) == len(nx.max_weight_matching(rest))


@pytest.mark.parametrize(
    ("graph", "optimum", "worst"),
    [
        (Graph.from_permutation([7, 8, 4, 1, 5, 9, 6, 2, 3]), 9, 6),
        (Graph(20, [edge for part in ROWS + COLUMNS for edge in combinations(part, 2)]), 30, 19),
    ],
)
def test_the_tight_examples(graph, optimum, worst):
    found = solve(graph, [ALL_TIES, "exact"])
    assert (found.optimum, found.swap_greedy_worst, found.proven) == (optimum, worst, True)
    assert swap_greedy_bound(found.omega) == Fraction(optimum, worst)


def test_its_bound_is_the_theorems_rounded_up_and_beats_the_papers():
    delta, total, ratio = Fraction(1), Fraction(1), Fraction(1)
    for h in range(3, 150):
        delta += Fraction(2 * h, h + 1) * (Fraction(h - 1, 2) - delta)
        total += delta
        ratio = max(ratio, comb(h, 2) / total)
        assert h - 1 <= 2 * delta <= h
        assert 0 <= swap_greedy_bound(h) - ratio <= (h > 10) * Fraction(1, 10_000)
        assert h == 3 or swap_greedy_bound(h) < edmonds_bound(h)


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_every_run_keeps_the_guarantee_on_all_graphs_up_to_8_vertices(tmp_path):
    here = {"out": tmp_path / "all", "ray": False, "mlflow": False}
    rows = cg.sweep("graphs", n=range(1, 9), solver="swap-greedy", ties="all", **here).algorithms
    assert rows.select("count", "unproven", "unfinished").sum().row(0) == (13_598, 0, 0)
    for omega, ratio in rows["omega", "ratio_worst"].rows():
        assert Fraction(ratio) <= swap_greedy_bound(omega)
