import os
import pickle
import signal
import threading
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from math import inf
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from generators import read_graphs
from solvers import CheckError, Graph, InputError, solve
from solvers.algorithms import ALGORITHMS, Answer, algorithm_named, metric_lp, stc_pivot
from solvers.algorithms.cgw import grow_balls
from solvers.algorithms.degree_pivot import pivot_by_degree
from solvers.algorithms.incidence import incidence
from solvers.algorithms.lp_pivot import pivot_by_price
from solvers.algorithms.metric_lp import ONE
from solvers.algorithms.ratio_pivot import pivot_by_ratio
from solvers.algorithms.wedges import match_wedges
from solvers.budget import Budget
from solvers.objectives import objectives_of
from solvers.partition import kept
from tests import definitions

SHARED = Path(os.environ.get("CLIQUEGAP_SHARED", "absent"), "graphs/published")
RANDOM = [nx.gnp_random_graph(8 + seed % 4, 0.3 + seed % 7 / 10, seed) for seed in range(60)]
SMALL = [*nx.graph_atlas_g()[:209], *RANDOM]
MEDIUM = [nx.les_miserables_graph(), nx.relaxed_caveman_graph(8, 9, 0.1, 1)]


def graphs(sources):
    return map(Graph.from_networkx, sources)


def paths(graph):
    """Each path on three vertices: its two edges, and the one that closes it or None."""
    index = {frozenset(edge): e for e, edge in enumerate(graph.edges.tolist())}
    for centre, around in graph.to_networkx().adjacency():
        for u, v in combinations(around, 2):
            yield [index.get(frozenset(pair)) for pair in ((centre, u), (centre, v), (u, v))]


def lp_value(graph, rows):
    matrix = np.zeros((len(rows) + 1, graph.m + 1))
    for row, (e, f, g) in zip(matrix, rows, strict=False):
        row[[e, f, -1 if g is None else g]] = -1, -1, 1
    bounds = [(0, 1)] * graph.m + [(1, 1)]
    return linprog([1] * (graph.m + 1), matrix, 0 * matrix[:, 0], bounds=bounds).fun - 1


def assert_cliques(graph, partition):
    assert sorted(v for part in partition for v in part) == list(range(graph.n))
    assert all(part and part == sorted(part) for part in partition)
    assert all(graph.masks[u] >> v & 1 for part in partition for u, v in combinations(part, 2))


@pytest.fixture(scope="module")
def optima():
    return [definitions.optimum(graph) for graph in SMALL]


@pytest.mark.parametrize("name", [*ALGORITHMS, "ladder+merge", "match-flip-random-pivot+merge"])
def test_the_contract(name, optima):
    algorithm = algorithm_named(name)
    for source, graph, best in zip(SMALL, graphs(SMALL), optima, strict=True):
        answer = algorithm.solve(graph)
        if not algorithm.has_value(graph):
            assert answer is None
            continue
        assert_cliques(graph, answer.partition)
        value, omega = kept(answer.partition), max(map(len, nx.find_cliques(source)), default=0)
        limit = algorithm.deletion_ratio
        assert not limit or graph.m - value <= limit * (graph.m - best)
        assert not algorithm.kept_ratio or best <= algorithm.kept_ratio(omega) * value
        assert (answer.lower_bound or 0) <= graph.m - best
    word = Graph.from_permutation([5, 9, 8, 7, 3, 6, 2, 1, 4])
    for graph in filter(algorithm.has_value, [*graphs(MEDIUM), word]):
        answer = algorithm.solve(graph, 600)
        assert_cliques(graph, answer.partition)
        assert algorithm.solve(graph) == answer
        assert getattr(solve(graph, name), algorithm.key) == kept(answer.partition)
        assert algorithm.solve(graph, 0) is algorithm.solve(graph, work_limit=0) is None


@pytest.mark.parametrize("at_once", [0, 2000])
def test_the_metric_lp_is_optimal_and_pays_for_both_roundings(monkeypatch, at_once):
    monkeypatch.setattr(metric_lp, "_ROWS_AT_ONCE", at_once)
    for graph in graphs([*RANDOM, MEDIUM[0]]):
        lengths, rows = metric_lp.metric_lengths(graph, Budget()), list(paths(graph))
        x = [lengths[u][v] for u, v in graph.edges.tolist()]
        assert all(x[e] + x[f] >= (ONE if g is None else x[g]) for e, f, g in rows)
        assert sum(x) / ONE == pytest.approx(lp_value(graph, rows), abs=1e-4)
        assert (graph.m - kept(grow_balls(lengths))) * ONE <= 4 * sum(x)
        assert (graph.m - kept(pivot_by_price(lengths, Budget()))) * ONE <= 2 * sum(x)


@pytest.mark.parametrize("error", [1e-15, 1e-9, 1e-6])
def test_lengths_just_below_a_half_still_give_cliques(monkeypatch, error):
    solution = np.array([0.5 - error] * 5 + [1])
    monkeypatch.setattr(metric_lp, "_optimum", lambda m, rows, _: (solution, np.zeros(len(rows))))
    cycle = Graph.from_networkx(nx.cycle_graph(5))
    for name in ("cgw", "lp-pivot"):
        assert_cliques(cycle, ALGORITHMS[name].solve(cycle).partition)


def test_the_roundings_follow_their_rules_on_any_metric():
    """Points in the plane give lengths that an LP's vertex seldom has."""
    rng = np.random.default_rng(0)
    for _ in range(60):
        points = rng.integers(0, 12, (12, 2))
        x = np.minimum(abs(points[:, None] - points).sum(axis=2), 12)
        lengths = [
            {v: int(x[u, v]) * ONE // 12 for v in range(12) if v != u and x[u, v] < 12}
            for u in range(12)
        ]

        def ball(u, left, x=x):
            return [v for v in left if x[u, v] < 6]

        def price(pivot, left, x=x):
            inside = ball(pivot, left)
            cut = [x[u, v] for u in inside for v in ball(u, left) if v not in inside]
            long = [x[pair] for pair in combinations(inside, 2) if x[pair] >= 6]
            return Fraction(len(cut), int(sum(cut + long)) or 1)

        left = list(range(12))
        for part in pivot_by_price(lengths, Budget()):
            assert part == ball(min(left, key=lambda v: price(v, left)), left)
            left = [v for v in left if v not in part]
        left = list(range(12))
        for part in grow_balls(lengths):
            centre, *others = ball(left[0], left)
            assert part == [centre] + others * bool(others and x[centre, others].mean() < 3)
            left = [v for v in left if v not in part]


def test_the_stc_lp_is_optimal_whichever_arcs_come_first(monkeypatch):
    for graph in graphs([*RANDOM, *MEDIUM]):
        doubled = stc_pivot.doubled_lp(incidence(graph), Budget())
        wedges = [path for path in paths(graph) if path[2] is None]
        assert all(doubled[e] + doubled[f] >= 2 for e, f, _ in wedges)
        assert doubled.sum() / 2 == pytest.approx(lp_value(graph, wedges))
        with monkeypatch.context() as patch:
            patch.setattr(stc_pivot, "_MOST_EACH", 1)
            assert (stc_pivot.doubled_lp(incidence(graph), Budget()) == doubled).all()


def test_wedges_are_disjoint_and_maximal_and_pivots_have_the_top_degree():
    for graph in graphs([*RANDOM, *MEDIUM]):
        mate = match_wedges(incidence(graph), Budget()).tolist()
        wedges = {frozenset((e, f)) for e, f, g in paths(graph) if g is None}
        assert all(f < 0 or (mate[f] == e and {e, f} in wedges) for e, f in enumerate(mate))
        assert all(max(mate[e], mate[f]) >= 0 for e, f in wedges)
        weak = np.array(mate) >= 0
        strong, parts = Graph(graph.n, graph.edges[~weak]).to_networkx(), []
        while strong:
            pivot = max(strong, key=strong.degree)
            parts.append(sorted([pivot, *strong[pivot]]))
            strong.remove_nodes_from(parts[-1])
        assert pivot_by_degree(incidence(graph), weak, Budget()) == sorted(parts)


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs CLIQUEGAP_SHARED")
def test_published_values_of_the_stc_lp():
    published = {"karate": 39, "dolphins": 79.5, "lesmis": 104, "football": 294}
    for name, value in (published | {"netscience": 356.5, "ca-grqc": 5196}).items():
        assert solve(*read_graphs(SHARED / f"{name}.gr"), "stc-pivot").stc_lp == value


def test_a_violated_ratio_stops_with_the_witness(monkeypatch):
    lazy = replace(
        ALGORITHMS["cgw"], function=lambda graph, _: Answer([[v] for v in range(graph.n)])
    )
    monkeypatch.setitem(ALGORITHMS, "cgw", lazy)
    triangle = Graph.from_graph6("Bw")
    with pytest.raises(CheckError, match=r"cgw deletes 3 edges against 0.* bound 4, on graph6 Bw"):
        solve(triangle, "cgw,exact")
    with pytest.raises(CheckError, match="keeps 1 edges against 2, above its proven bound 3/2"):
        ALGORITHMS["edmonds"].check(triangle, Answer([[0, 1], [2]]), 2, omega=3)
    with pytest.raises(CheckError, match="deletes 3 edges against 1/2"):
        replace(lazy, function=lambda *_: Answer([], Fraction(1, 2))).solve(triangle)


@pytest.mark.parametrize("name", [name for name in ALGORITHMS if "pivot" in name or name == "cgw"])
def test_hopeless_sizes_are_refused(name):
    with pytest.raises(InputError, match=f"too large for {name}: 71,994,000 edges"):
        solve(Graph.from_permutation(range(12_000, 0, -1)), name)


def test_too_many_constraints_and_unknown_names_are_refused():
    with pytest.raises(InputError, match="7,998,000 constraints"):
        solve(nx.star_graph(4000), "greedy,lp-pivot")
    with pytest.raises(InputError, match="did you mean 'match-flip-pivot'"):
        algorithm_named("MatchFlipPivot")


def test_a_limit_and_ctrl_c_stop_a_long_lp():
    graph = Graph.from_networkx(nx.gnp_random_graph(170, 0.8, 0))
    found = solve(graph, "lp-pivot,match-flip-pivot", 0.5)
    assert found.lp_pivot is None and kept(found.partition) == found.match_flip_pivot
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    found = solve(graph, "cgw", None)
    assert found.interrupted and found.cgw is None


def test_a_result_shows_itself():
    found = solve(nx.path_graph(["<b>", "a&b", *range(30)]), "stc-pivot,exact")
    page = found._repr_html_()
    assert "{&lt;b&gt;, a&amp;b}" in page and "<b>" not in page and "…" in page
    assert "<th>optimum</th>" in page and "stc_lp        15 (a lower bound" in str(found)
    assert pickle.loads(pickle.dumps(found)) == found and found.cgw is None
    assert not hasattr(found, "stc")


def test_forward_wedges_pair_each_edge_with_the_first_later_one():
    for graph in graphs([*RANDOM, *MEDIUM]):
        expected, index = (
            [-1] * graph.m,
            {(*edge,): e for e, edge in enumerate(graph.edges.tolist())},
        )
        for centre, around in graph.to_networkx().adjacency():
            for u, v in combinations(sorted(around), 2):
                e, f = (index[min(centre, x), max(centre, x)] for x in (u, v))
                if expected[e] == expected[f] == -1 and (u, v) not in index:
                    expected[e], expected[f] = f, e
        assert match_wedges(incidence(graph), Budget(), forward=True).tolist() == expected


def test_each_ratio_pivot_is_the_first_of_least_ratio():
    def ratio(strong, v):
        cut, inside = nx.cut_size(strong, {v, *strong[v]}), strong.subgraph(strong[v])
        missing = len(list(nx.non_edges(inside)))
        return cut and (Fraction(cut, missing) if missing else inf)

    for graph in graphs([*RANDOM, *MEDIUM]):
        weak = np.random.default_rng(graph.m).random(graph.m) < 0.4
        strong, parts = Graph(graph.n, graph.edges[~weak]).to_networkx(), []
        while strong:
            pivot = min(strong, key=lambda v, strong=strong: ratio(strong, v))
            assert ratio(strong, pivot) <= 2
            parts.append(sorted([pivot, *strong[pivot]]))
            strong.remove_nodes_from(parts[-1])
        assert pivot_by_ratio(incidence(graph), weak, Budget()) == sorted(parts)


def test_merging_only_joins_parts_and_leaves_no_two_that_fit():
    words = [Graph.from_permutation(np.random.default_rng(n).permutation(n) + 1) for n in range(40)]
    for graph in [*graphs([*RANDOM, *MEDIUM]), *words]:
        before, after = (algorithm_named(x).solve(graph) for x in ("stc-pivot", "stc-pivot+merge"))
        assert_cliques(graph, after.partition)
        assert after.lower_bound == before.lower_bound
        assert all(any({*a} <= {*b} for b in after.partition) for a in before.partition)
        for a, b in combinations(after.partition, 2):
            assert not all(graph.masks[u] >> v & 1 for u in a for v in b)


def test_merging_has_a_plain_key_and_the_same_bounds():
    found = solve(nx.cycle_graph(5), "stc-pivot,stc-pivot+merge")
    assert (found.stc_pivot, found.stc_pivot_merge, found.stc_lp) == (0, 2, 2.5)
    assert objectives_of("cgw+merge")["deletion"].bound(3) == 4
    assert objectives_of("ladder+merge")["ratio"].bound(4) == Fraction(7, 6)
    for name in ("cgw+merge+merge", "cgw+marge"):
        with pytest.raises(InputError, match=r"did you mean 'cgw\+merge'"):
            algorithm_named(name)


def test_a_misspelt_name_keeps_its_merge_in_the_hint():
    with pytest.raises(InputError, match=r"did you mean 'swap-greedy\+merge'"):
        solve(Graph.from_permutation([2, 1]), "swap-gredy+merge")
