"""The methods for large cores, forced on graphs that slow definitions can check."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from solvers.budget import NEVER, Budget
from solvers.exact import solve_exact
from solvers.exact.annealing import Annealer
from solvers.exact.merging import merge
from solvers.graph import Graph
from solvers.lp.box import Box
from solvers.lp.generation import Generation
from solvers.lp.master import Master
from solvers.lp.pricing import SCALE, Pricer
from solvers.lp.rational import certify
from solvers.lp.restrictions import Restrictions
from solvers.portfolio import solve
from solvers.reduction import reduce
from solvers.small import measure
from solvers.workers import Team
from tests import definitions
from tests.solvers.test_exact import assert_partition, graphs_with_a_gap, instance, with_twins


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr("solvers.reduction.LARGE", 0)
    monkeypatch.setattr("solvers.lp.pricing.BLOCK_WORK", 2e-6)
    monkeypatch.setattr("solvers.lp.pricing.WAVES", 2)
    monkeypatch.setattr("solvers.lp.pricing.LANES", 2)


def priced_core(seed, n, density):
    """A core with twins, and prices and cuts under which some cliques profit and some do not."""
    rng = random.Random(seed)
    graph = Graph.from_networkx(nx.gnp_random_graph(n, density, seed))
    core = reduce(with_twins(graph, rng, [1] * 5 + [2, 3]))[1][-1]
    cuts = [tuple(sorted(rng.sample(range(core.n), 3))) for _ in range(seed % 3)]
    level = core.largest * rng.uniform(0.2, 0.6)
    duals = [level * w * rng.uniform(0.3, 1.7) for w in core.weight] + [1.5] * len(cuts)
    return core, np.array(duals), cuts


def profits(core, prices):
    for clique in nx.enumerate_all_cliques(nx.Graph(core.edges.tolist())):
        cost = sum(int(prices.vertex[v] * core.weight[v]) for v in clique)
        cost += sum(len({*cut} & {*clique}) // 2 * price for cut, price in prices.cuts.items())
        yield tuple(sorted(clique)), core.values([clique])[0] * SCALE - cost


def test_pricing_in_blocks_leaves_no_profit(large):
    for seed in range(40):
        core, duals, cuts = priced_core(seed, 11, 0.7)
        pricer = Pricer(core, Restrictions(), Budget())
        priced = pricer.price(pricer.round(duals, cuts))
        left = dict(profits(core, priced.prices))
        assert priced.complete and max(left.values()) <= 0
        listed = pricer.within(priced.prices, 3 * SCALE, 10**5)
        assert sorted(listed) == sorted(c for c, profit in left.items() if profit >= -3 * SCALE)
        rough = pricer.price(pricer.round(duals, cuts), nodes=seed % 4)
        assert max(p for _, p in profits(core, rough.prices)) <= rough.bound - rough.prices.total


@pytest.mark.parametrize(("n", "density"), [(25, 0.93), (40, 0.8), (90, 0.75), (260, 0.5)])
def test_the_stronger_search_raises_the_same_prices(n, density, monkeypatch):
    monkeypatch.setattr("solvers.lp.pricing.BLOCK_WORK", np.inf)
    for seed in range(300 // n):
        core, duals, cuts = priced_core(seed, n, density)
        duals[: core.n] *= 0.6
        raised = []
        for size in (0, NEVER):
            monkeypatch.setattr("solvers.reduction.LARGE", size)
            monkeypatch.setattr("solvers.reduction.DENSE", size)
            pricer = Pricer(core, Restrictions(), Budget())
            raised.append(pricer.price(pricer.round(duals, cuts)).prices.vertex.tolist())
        assert raised[0] == raised[1]


def test_optimum_and_lp_match_brute_force_on_several_workers(large):
    for index, graph in enumerate([*map(instance, range(1, 16)), *graphs_with_a_gap(6)]):
        plain = graph.to_networkx()
        optimum = definitions.optimum(plain)
        result = solve(graph, "lp,exact", workers=3, always_cpsat=index % 5 == 0)
        assert (result.optimum, result.proven) == (optimum, True)
        assert float(result.lp_exact) == pytest.approx(definitions.lp(plain))
        for work in (0.001, 0.004, 0.012):
            short = solve(graph, "exact", None, work_limit=work, workers=3)
            assert short.optimum <= optimum <= short.upper_bound


def test_a_box_far_from_the_optimum_widens_until_the_lp_is_certified():
    for seed in range(10):
        graph = Graph.from_networkx(nx.gnp_random_graph(14, 0.6, seed))
        (core,) = reduce(graph)[1]
        master = Master(core, Budget(), Box(np.random.default_rng(seed).uniform(0, 4, core.n)))
        root = Generation(master, Restrictions())
        assert any(root.step() and root.converged for _ in range(200))
        assert float(certify(master).value) == pytest.approx(definitions.lp(graph.to_networkx()))


def lead(graph):
    """Negative where Greedy Edmonds leaves the search something to find."""
    return solve(graph, "edmonds").edmonds - measure(np.array([graph.masks])).optimum[0]


def test_branching_is_exact_on_its_own(large, monkeypatch):
    monkeypatch.setattr("solvers.exact.annealing._anneal", lambda _, __, rings, *rest: rings[0])
    monkeypatch.setattr("solvers.exact.wide_tree.dive", lambda *_: iter(()))
    monkeypatch.setattr("solvers.exact.search.LISTED", 0)
    rng, improved = random.Random(0), 0
    for index, graph in enumerate(sorted(graphs_with_a_gap(60), key=lead)[:12]):
        graph = with_twins(graph, rng, [1] * 5 + [2]) if index % 3 == 0 else graph
        with monkeypatch.context() as patch:
            if index % 4:
                patch.setattr("solvers.exact.wide_tree.violated_cuts", lambda *_: [])
                patch.setattr("solvers.exact.wide_tree.MEMORY", index % 2 * NEVER)
            result = solve(graph, "edmonds,exact", workers=2)
        assert (result.optimum, result.proven) == (definitions.optimum(graph.to_networkx()), True)
        improved += result.optimum > result.edmonds
    assert improved > 5


@pytest.mark.parametrize("work", [0.02, 0.2])
def test_the_result_does_not_depend_on_the_workers(large, work, monkeypatch):
    monkeypatch.setattr("solvers.exact.wide_tree.dive", lambda *_: iter(()))
    monkeypatch.setattr("solvers.exact.wide_tree.tighten", lambda *_: iter(()))
    monkeypatch.setattr("solvers.exact.search.LISTED", 0)
    graph = Graph.from_networkx(nx.gnp_random_graph(50, 0.6, 1))
    team, plain = (
        solve(graph, "exact", None, work_limit=work, workers=3),
        solve_exact(graph, work_limit=work),
    )
    assert team == solve(graph, "exact", None, work_limit=work, workers=1)
    assert (team.optimum, team.upper_bound, team.proven) == (plain.kept, plain.upper_bound, False)
    assert_partition(graph, team.partition, team.optimum)


def test_a_halt_reaches_every_thread():
    """Without a node limit, pricing on this graph would not end."""
    (core,) = reduce(Graph.from_networkx(nx.gnp_random_graph(300, 0.95, 0)))[1]
    team = Team(None, None, 3)
    pricer = Pricer(core, Restrictions(), team)

    def interrupt():
        if len(team.shares) == 3:
            raise KeyboardInterrupt

    priced = team.run(lambda: pricer.price(pricer.round(np.full(core.n, 28.0), ())), interrupt)
    assert team.interrupted and priced.bound == NEVER


def test_merging_takes_the_best_disjoint_parts():
    for seed in range(20):
        core = priced_core(seed, 14, 0.4)[0]
        old, new = (Annealer(core, s).improve((), 9.0, s, Budget()) for s in (0, 1))
        parts = [part for part in {*old, *new} if core.values([part])[0]]
        apart = nx.Graph((a, b) for a, b in combinations(parts, 2) if {*a}.isdisjoint(b))
        apart.add_nodes_from(parts)
        merged = merge(core, old, new)
        assert sum(map(len, merged)) == len({v for part in merged for v in part})
        assert sum(core.values(merged)) == max(sum(core.values(c)) for c in nx.find_cliques(apart))


def test_a_greedy_run_that_is_cut_short_is_completed():
    graph = nx.disjoint_union(nx.empty_graph(3), nx.powerlaw_cluster_graph(1000, 10, 0.7, 0))
    result = solve(graph, "edmonds,exact", time_limit=None, work_limit=1e-4)
    assert result.edmonds is None and not result.proven
    assert sorted(v for part in result.partition for v in part) == sorted(graph)
    assert sum(graph.subgraph(part).size() for part in result.partition) == result.optimum
    lone = [part[0] for part in result.partition if len(part) == 1]
    assert not graph.subgraph(lone).size()
