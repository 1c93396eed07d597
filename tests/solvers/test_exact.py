"""The LP and the optimum against slow definitions."""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations

import networkx as nx
import pytest
from scipy.optimize import linprog

from benchmarks.edge_model import edge_model
from solvers.exact import solve_exact
from solvers.graph import Graph
from solvers.lp import certified_lp
from solvers.partition import kept
from solvers.portfolio import solve


def all_cliques(graph):
    return list(nx.enumerate_all_cliques(graph.to_networkx()))


def brute_optimum(graph):
    starting = [[] for _ in range(graph.n)]
    for clique in all_cliques(graph):
        starting[min(clique)].append((sum(1 << v for v in clique), kept([clique])))

    @cache
    def best(left):
        options = starting[(left & -left).bit_length() - 1] if left else []
        return max(
            (value + best(left ^ part) for part, value in options if not part & ~left), default=0
        )

    return best((1 << graph.n) - 1)


def plain_lp(graph):
    cliques = all_cliques(graph)
    rows = [[v in clique for clique in cliques] for v in range(graph.n)]
    return -linprog([-kept([clique]) for clique in cliques], A_eq=rows, b_eq=[1] * graph.n).fun


def assert_partition(graph, partition, value):
    edges = set(map(tuple, graph.edges.tolist()))
    assert sorted(v for part in partition for v in part) == list(range(graph.n))
    assert all(pair in edges for part in partition for pair in combinations(part, 2))
    assert kept(partition) == value


def with_twins(graph, rng):
    owner = [v for v in range(graph.n) for _ in range(rng.choice([1, 1, 2, 3]))]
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


def test_optimum_and_lp_match_brute_force():
    gaps = 0
    for seed in range(300):
        graph = instance(seed)
        optimum, result = brute_optimum(graph), solve(graph, ["lp", "exact"])
        assert (result.optimum, result.upper_bound, result.proven) == (optimum, optimum, True)
        assert float(result.lp_exact) == result.lp == pytest.approx(plain_lp(graph))
        exact = solve_exact(graph, always_cpsat=seed % 3 == 0)
        assert exact.proven
        assert_partition(graph, exact.partition, optimum)
        gaps += result.lp_exact > optimum
    assert gaps > 20


def test_certified_lp_is_feasible_on_both_sides():
    larger = [Graph.from_networkx(nx.gnp_random_graph(n, 0.35, n)) for n in (40, 65, 120)]
    for graph in [*map(instance, range(100)), *larger]:
        lp, cliques = certified_lp(graph), {frozenset(c) for c in all_cliques(graph)}
        assert all(frozenset(clique) in cliques and x > 0 for clique, x in lp.primal)
        assert all(sum(x for c, x in lp.primal if v in c) <= 1 for v in range(graph.n))
        assert all(sum(lp.dual[v] for v in clique) >= kept([clique]) for clique in cliques)
        assert sum(kept([c]) * x for c, x in lp.primal) == sum(lp.dual) == lp.value
    assert lp.value.denominator > 2**36


def test_twins_scale_the_papers_gap_example():
    word = [5, 9, 8, 7, 3, 6, 2, 1, 4]
    assert certified_lp(Graph.from_permutation(word)).value == Fraction(33, 2)
    doubled = Graph.from_permutation([2 * value - i for value in word for i in (0, 1)])
    assert float(certified_lp(doubled).value) == pytest.approx(plain_lp(doubled))
    assert solve_exact(doubled).kept == brute_optimum(doubled)


@pytest.mark.parametrize("n", [63, 64, 65])
def test_word_boundaries_against_the_edge_model(n):
    sparse = nx.powerlaw_cluster_graph(n, 2, 0.7, n)
    nearly_complete = nx.complete_graph(n)
    nearly_complete.remove_edges_from((v, n - 1 - v) for v in range(2))
    for graph in (sparse, nearly_complete):
        exact = solve_exact(Graph.from_networkx(graph))
        assert (exact.kept, exact.proven) == edge_model(graph, 60)


def test_permutations_agree_with_their_edge_lists():
    for seed in range(12):
        graph = Graph.from_permutation(random.Random(seed).sample(range(1, 46), 45))
        one, other = solve(graph, "lp,exact"), solve(Graph(45, graph.edges), "lp,exact")
        assert one.proven and other.proven
        assert (one.optimum, one.lp_exact) == (other.optimum, other.lp_exact)
