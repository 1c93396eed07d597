"""Each invariant three times over: for batches, for any graph, and in the verifier."""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations
from math import inf

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from generators.permutations import orbits
from pipeline.certificates.verifier.expressions.quantities import DEFINITIONS, WHOLE
from pipeline.certificates.verifier.plain.graph import PlainGraph
from solvers.budget import Budget
from solvers.graph import Graph
from solvers.interval import Interval
from solvers.quantities import QUANTITIES

ATLAS = nx.graph_atlas_g()[1:]


def chromatic(graph):
    stable = [frozenset(clique) for clique in nx.find_cliques(nx.complement(graph))]

    @cache
    def fewest(left):
        return 1 + min(fewest(left - s) for s in stable if min(left) in s) if left else 0

    return fewest(frozenset(graph))


def treewidth(graph):
    """The recursion of Bodlaender, Fomin, Koster, Kratsch and Thilikos."""

    def boundary(inside, v):
        reached, fresh = {v}, [v]
        for u in fresh:
            fresh += [w for w in graph[u] if w in inside and w not in reached]
            reached |= set(graph[u])
        return len(reached - inside - {v})

    @cache
    def width(gone):
        return min((max(width(gone - {v}), boundary(gone - {v}, v)) for v in gone), default=0)

    return width(frozenset(graph))


def deletion_lp(graph, triangles):
    edges, rows, sides = {frozenset(edge): j for j, edge in enumerate(graph.edges)}, [], []
    for centre in graph:
        for u, v in combinations(graph[centre], 2):
            if (closed := graph.has_edge(u, v)) and not triangles:
                continue
            rows.append(row := [0] * len(edges))
            row[edges[frozenset((centre, u))]] = row[edges[frozenset((centre, v))]] = -1
            if closed:
                row[edges[frozenset((u, v))]] = 1
            sides.append(closed - 1)
    value = linprog([1] * len(edges), rows, sides, bounds=(0, 1)).fun if rows else 0
    return Fraction(value).limit_denominator(1000)


def parts(graph, matching):
    graph, count = graph.copy(), 0
    while graph:
        clique = min(map(sorted, nx.find_cliques(graph)), key=lambda c: (-len(c), c))
        if matching and len(clique) <= 2:
            return count + len(graph) - len(nx.max_weight_matching(graph, maxcardinality=True))
        graph.remove_nodes_from(clique)
        count += 1
    return count


PEERS = {
    "max_degree": lambda g: max(degree for _, degree in g.degree),
    "min_degree": lambda g: min(degree for _, degree in g.degree),
    "degeneracy": lambda g: max(k for k in range(len(g)) if nx.k_core(g, k)),
    "components": nx.number_connected_components,
    "triangles": lambda g: sum(nx.triangles(g).values()) // 3,
    "maximal_cliques": lambda g: len(list(nx.find_cliques(g))),
    "independence": lambda g: nx.max_weight_clique(nx.complement(g), None)[1],
    "chromatic": chromatic,
    "clique_cover": lambda g: chromatic(nx.complement(g)),
    "treewidth": treewidth,
    "stc_lp": lambda g: deletion_lp(g, False),
    "metric_lp": lambda g: deletion_lp(g, True),
    "greedy_parts": lambda g: parts(g, False),
    "edmonds_parts": lambda g: parts(g, True),
}


def ours(name, graph, budget=None):
    return Interval.of(QUANTITIES[name].compute(graph, budget or Budget()))


def agree(name, peer, expected):
    graph = Graph.from_networkx(peer)
    assert ours(name, graph) == Interval.exactly(expected), graph.graph6
    assert DEFINITIONS[name](PlainGraph(peer)) == expected, graph.graph6
    if (small := QUANTITIES[name].small) and graph.n <= 16:
        assert list(small(np.array([graph.masks] * 2))) == [expected] * 2, graph.graph6


@pytest.mark.parametrize("sizes", [range(6), pytest.param((6, 7), marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", PEERS)
def test_all_small_graphs(name, sizes):
    for peer in (peer for peer in ATLAS if len(peer) in sizes):
        agree(name, peer, PEERS[name](peer))


@pytest.mark.parametrize("name", PEERS)
def test_the_three_agree_on_larger_graphs(name):
    rng = random.Random(name)
    for n in (
        (9, 10, 11, 12, 13, 14) if name in ("treewidth", "metric_lp") else (10, 13, 16, 16, 22)
    ):
        peer = nx.gnp_random_graph(n, rng.uniform(0.15, 0.9), rng.randrange(10**6))
        agree(name, peer, DEFINITIONS[name](PlainGraph(peer)))


@pytest.mark.parametrize("name", ["independence", "chromatic", "clique_cover", "greedy_parts"])
def test_a_permutation_has_its_graphs_values(name):
    for word in [*permutations(range(1, 6)), random.Random(0).sample(range(1, 31), 30)]:
        graph = Graph.from_permutation(word)
        assert ours(name, graph) == ours(name, Graph(graph.n, graph.edges))


def test_a_views_bitsets_are_those_of_its_graph():
    batch = orbits(np.array(list(permutations(range(5))), np.int8))
    rows, views = np.nonzero(batch.weights)
    graphs = [list(batch.graph(row, view).masks) for row, view in zip(rows, views, strict=True)]
    assert batch.viewed(rows, views).tolist() == graphs


@pytest.mark.parametrize(
    ("name", "graph", "value"),
    [
        ("chromatic", nx.mycielski_graph(5), 5),
        ("clique_cover", nx.complement(nx.mycielski_graph(5)), 5),
        ("independence", nx.kneser_graph(8, 3), 21),
        ("treewidth", nx.grid_2d_graph(5, 6), 5),
        ("treewidth", nx.hypercube_graph(4), 6),
        ("maximal_cliques", nx.turan_graph(18, 6), 729),
        ("metric_lp", nx.petersen_graph(), Fraction(15, 2)),
    ],
)
def test_a_limit_leaves_an_interval_round_the_known_value(name, graph, value):
    graph = Graph.from_networkx(graph)
    assert ours(name, graph) == Interval.exactly(value)
    cut = [ours(name, graph, Budget(None, work)) for work in (0, 1e-5, 1e-3)]
    assert all(one.low <= value <= one.high for one in cut) and not cut[0].proven


def test_exact_work_repeats_and_no_clock_decides_it():
    graph = Graph.from_networkx(nx.gnp_random_graph(24, 0.7, 1))
    work = ours("exact_work", graph, Budget(30))
    assert work.proven and work.low > 0 and work == ours("exact_work", graph, Budget(None, 30))
    cut = ours("exact_work", graph, Budget(float(work.low) / 10))
    assert cut.high == inf and cut == ours("exact_work", graph, Budget(float(work.low) / 10))


def test_the_verifier_defines_every_quantity_but_the_solvers_own_work():
    assert QUANTITIES.keys() - DEFINITIONS.keys() == {"exact_work"}
    assert {name for name in DEFINITIONS if QUANTITIES[name].whole} == set(WHOLE)
