"""The runs of the built-in algorithms, against their definitions on NetworkX graphs."""

import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations
from math import comb, inf

import networkx as nx
import pytest

from solvers import CheckError, Graph
from solvers.algorithms import (
    ALGORITHMS,
    Algorithm,
    Answer,
    Exploring,
    algorithm_named,
    metric_lp,
    stc_pivot,
)
from solvers.algorithms.incidence import incidence
from solvers.algorithms.metric_lp import ONE
from solvers.budget import Budget
from solvers.choices.runs import Allowance
from solvers.choices.tree import Tree
from solvers.partition import kept
from solvers.values import Spread
from tests import definitions

ATLAS = nx.graph_atlas_g()
SMALL = [*ATLAS[:53], *random.Random(0).sample(ATLAS[53:209], 40)]
RANDOM = [nx.gnp_random_graph(7, 0.3 + seed % 4 / 10, seed) for seed in range(12)]
DENSE = [nx.gnp_random_graph(9, 0.8, seed) for seed in range(12)]
ALL_TIES = Exploring("all")


def summed(after):
    worst, mean, best = zip(*after, strict=True)
    return min(worst), Fraction(sum(mean), len(mean)), max(best)


def by_parts(vertices, parts):
    """The worst, the expected and the best run, where `parts` lists the options."""

    @cache
    def runs(left):
        if not left:
            return 0, 0, 0
        return summed([comb(len(p), 2) + x for x in runs(left - set(p))] for p in parts(left))

    return runs(frozenset(vertices))


def greedy_runs(source, edmonds):
    def parts(left):
        cliques = list(nx.find_cliques(source.subgraph(left)))
        size, matching = max(map(len, cliques)), nx.max_weight_matching(source.subgraph(left))
        return [min(matching)] if edmonds and size == 2 else [c for c in cliques if len(c) == size]

    return by_parts(source, parts)


def pivot_runs(source, weak, name):
    strong = nx.restricted_view(source, [], weak)

    def cost(rest, v):
        if "ratio" not in name:
            return 0 if "random" in name else -rest.degree[v]
        cut = nx.cut_size(rest, {v, *rest[v]})
        missing = sum(not rest.has_edge(*pair) for pair in combinations(rest[v], 2))
        return cut and (Fraction(cut, missing) if missing else inf)

    def parts(left):
        rest = strong.subgraph(left)
        costs = {v: cost(rest, v) for v in rest}
        return [[v, *rest[v]] for v in rest if costs[v] == min(costs.values())]

    return by_parts(source, parts)


def wedge_runs(source, name):
    pairs = ((c, u, v) for c in source for u, v in combinations(source[c], 2))
    wedges = [{(min(c, x), max(c, x)) for x in (u, v)} for c, u, v in pairs if v not in source[u]]

    @cache
    def runs(weak):
        free = [wedge for wedge in wedges if not wedge & weak]
        return summed(runs(weak | w) for w in free) if free else pivot_runs(source, weak, name)

    return runs(frozenset())


def lp_runs(source, name):
    lengths = metric_lp.metric_lengths(Graph.from_networkx(source), Budget())

    def near(u, left):
        return [v for v in left if Fraction(lengths[u].get(v, ONE), ONE) < Fraction(1, 2)]

    def ball(u, left):
        tight = sum(lengths[u][v] for v in near(u, left)) < Fraction(ONE * len(near(u, left)), 4)
        return [u, *near(u, left)] if tight else [u]

    def price(pivot, left):
        inside = [pivot, *near(pivot, left)]
        cut = [lengths[u][v] for u in inside for v in near(u, left) if v not in inside]
        long = [lengths[u][v] for u, v in combinations(inside, 2) if v not in near(u, left)]
        return len(cut) and (Fraction(len(cut), sum(cut + long)) if sum(cut + long) else inf)

    def parts(left):
        if name == "cgw":
            return [ball(v, left) for v in left]
        least = min(price(v, left) for v in left)
        return [[v, *near(v, left)] for v in left if name != "lp-pivot" or price(v, left) == least]

    return by_parts(source, parts)


def slow_runs(name, source):
    if name in ("greedy", "edmonds"):
        return greedy_runs(source, name == "edmonds")
    if name.startswith("match"):
        return wedge_runs(source, name)
    if name.startswith("stc"):
        graph = Graph.from_networkx(source)
        weak = graph.edges[stc_pivot.doubled_lp(incidence(graph), Budget()) > 0].tolist()
        return pivot_runs(source, list(map(tuple, weak)), name)
    return lp_runs(source, name)


def three(answer):
    assert not answer.runs.unseen
    return answer.runs.worst.kept, answer.runs.total, answer.runs.best.kept


def assert_replays(algorithm, graph, answer):
    for run in answer.runs[:3]:
        assert algorithm.replay(graph, Budget(), answer.seed or 0, run) == run.partition
        assert kept(run.partition) == run.kept
        assert sorted(v for part in run.partition for v in part) == list(range(graph.n))
        assert all(graph.masks[u] >> v & 1 for p in run.partition for u, v in combinations(p, 2))


# The other two are in test_ladder.py and test_swap_greedy.py.
@pytest.mark.parametrize(
    "name", [name for name in ALGORITHMS if name not in ("ladder", "swap-greedy")]
)
def test_all_ties_give_the_runs_of_the_definition(name):
    algorithm, spread = ALL_TIES.apply(ALGORITHMS[name]), 0
    for source in [*SMALL, *RANDOM, *([] if "match" in name else DENSE)]:
        graph = Graph.from_networkx(source)
        answer, plain = algorithm.solve(graph), ALGORITHMS[name].solve(graph)
        assert three(answer) == slow_runs(name, source), graph.graph6
        assert answer.runs.worst.kept <= kept(plain.partition) <= answer.runs.best.kept
        assert algorithm.seeded or kept(answer.partition) == kept(plain.partition)
        algorithm.check(graph, answer, definitions.optimum(source))
        assert_replays(algorithm, graph, answer)
        spread += answer.runs.worst.kept < answer.runs.best.kept
    assert spread or name in ("cgw", "lp-pivot", "lp-random-pivot", "stc-pivot")


def test_merging_explores_every_order_of_joining():
    """The STC rounding has one run on these graphs, and leaves much to join."""
    algorithm, spread = ALL_TIES.apply(algorithm_named("stc-pivot+merge")), 0
    for source in [*SMALL, *RANDOM]:

        @cache
        def runs(parts, source=source):
            pairs = combinations(parts, 2)
            fit = [(a, b) for a, b in pairs if all(v in source[u] for u in a for v in b)]
            return (
                summed(runs(parts - {a, b} | {a | b}) for a, b in fit)
                if fit
                else (kept(parts),) * 3
            )

        graph = Graph.from_networkx(source)
        answer, plain = algorithm.solve(graph), ALGORITHMS["stc-pivot"].solve(graph)
        assert three(answer) == runs(frozenset(map(frozenset, plain.partition)))
        assert sorted(answer.partition) == sorted(algorithm.inner.solve(graph).partition)
        assert_replays(algorithm, graph, answer)
        spread += answer.runs.worst.kept < answer.runs.best.kept
    assert spread


@pytest.mark.parametrize("name", [name for name in ALGORITHMS if ALGORITHMS[name].seeded])
def test_seeded_pivots_have_the_mean_of_their_exact_expectation(name):
    """The LP is fixed, so only the wedges, which a seed leaves alone, have to be held still."""
    graph, algorithm = Graph.from_permutation([5, 9, 8, 7, 3, 6, 2, 1, 4]), ALGORITHMS[name]
    process, state = algorithm.ties(graph, Budget())
    while isinstance(state, int):
        state = process.take(state, process.options(state)[0])[1]
    fixed = ALL_TIES.apply(replace(algorithm, ties=lambda *_: (process, state)))
    values = [kept(algorithm.solve(graph, seed=seed).partition) for seed in range(400)]
    worst, mean, best = three(fixed.solve(graph))
    assert (min(values), max(values)) == (worst, best)
    assert sum(values) / 400 == pytest.approx(mean, abs=0.4)


@pytest.mark.parametrize("name", ["greedy", "edmonds", "cgw", "match-flip-random-pivot"])
def test_a_limit_gives_brackets_that_hold_and_repeat(name):
    algorithm, opened, n = ALL_TIES.apply(ALGORITHMS[name]), 0, 11 if name == "cgw" else 15
    for seed in range(6):
        graph = Graph.from_networkx(nx.gnm_random_graph(n, 13 if "match" in name else 34, seed))
        truth = Spread.of(algorithm.solve(graph).runs, graph.m)
        for steps in (1, 6, 40):
            answer = replace(algorithm, most_steps=steps).solve(graph, seed=seed)
            assert answer == replace(algorithm, most_steps=steps).solve(graph, seed=seed)
            assert_replays(algorithm, graph, answer)
            found = Spread.of(answer.runs, graph.m)
            for run in ("worst", "expected", "best"):
                assert found.interval(run).low <= getattr(truth, run) <= found.interval(run).high
            opened += not found.interval("expected").proven
            if name in ("greedy", "edmonds"):  # Their own kernels prove these.
                assert found.interval("worst").proven and found.interval("best").proven
    assert opened


def test_a_tree_counts_each_run_once_under_every_limit():
    def play(choose):
        sizes = [choose([1, 2, 3])]
        sizes += [choose(range(1, 2 + sizes[0])) for _ in range(sizes[0])]
        return [[0] * size for size in sizes]

    inner = [sum(comb(s, 2) for s in range(1, 2 + k)) * Fraction(k, k + 1) for k in (1, 2, 3)]
    mean, seen = (sum(inner) + 4) / 3, set()
    for steps in (*range(1, 400, 7), inf):
        runs = Tree(play, 21, Allowance(inf, steps)).explore(seed=0)
        assert runs.total <= mean <= runs.total + 21 * runs.unseen and 0 <= runs.unseen < 1
        assert runs.unseen or (runs.worst.kept, runs.total, runs.best.kept) == (0, mean, 21)
        seen.add(bool(runs.unseen))
    assert seen == {True, False}


def test_a_tree_out_of_reach_is_sampled_and_left():
    calls = []

    def play(choose):
        calls.append(sum(choose([0, 1]) for _ in range(60)))
        return [[0, 0]] * calls[-1]

    runs = Tree(play, 60, Allowance(inf, 10**7)).explore(seed=0)
    assert len(calls) == 1000 and runs.unseen and runs.best.kept > 35


def first_fit(graph, budget):
    parts = []
    for v in range(graph.n):
        fits = [part for part in parts if all(graph.masks[v] >> u & 1 for u in part)]
        if fits:
            fits[0].append(v)
        else:
            parts.append([v])
    return Answer(parts)


def test_numberings_give_the_runs_over_all_permutations_and_try_each_graph_once():
    seen = []
    plain = Algorithm("first-fit", lambda g, budget: seen.append(g.graph6) or first_fit(g, budget))
    every, some = (Exploring(numberings=count).apply(plain) for count in ("all", 7))
    for source in ATLAS[1:53:2]:
        graph, n = Graph.from_networkx(source), len(source)
        copies = [Graph(n, [(p[u], p[v]) for u, v in source.edges]) for p in permutations(range(n))]
        truth = summed([kept(first_fit(copy, None).partition)] * 3 for copy in copies)
        seen.clear()
        answer, distinct = every.solve(graph), sorted({copy.graph6 for copy in copies})
        assert three(answer) == truth and sorted(seen) == distinct
        assert_replays(every, graph, answer)
        seen.clear()
        found = Spread.of(some.solve(graph).runs, graph.m)
        assert len(seen) == min(7, len(distinct))
        assert found.interval("expected").proven == (len(distinct) <= 7)
        for run, value in zip(("worst", "expected", "best"), truth, strict=True):
            assert found.interval(run).low <= value <= found.interval(run).high


def test_numberings_and_ties_combine():
    algorithm = Exploring("all", "all").apply(ALGORITHMS["greedy"])
    for source in ATLAS[30:53:4]:
        answer = algorithm.solve(graph := Graph.from_networkx(source))
        assert three(answer) == greedy_runs(source, edmonds=False)
        assert_replays(algorithm, graph, answer)


def test_a_proven_ratio_is_enforced_on_every_run_and_on_the_mean():
    path = Graph.from_networkx(nx.path_graph(4))
    too_good = ALL_TIES.apply(replace(ALGORITHMS["greedy"], deletion_ratio=Fraction(3, 2)))
    answer = too_good.solve(path)
    assert kept(answer.partition) == 2
    with pytest.raises(CheckError, match="deletes 2 edges against 1"):
        too_good.check(path, answer, 2)
    with pytest.raises(CheckError, match="deletes a mean of 4/3 against 1"):
        replace(too_good, deletion_ratio=None, expected_ratio=1).check(path, answer, 2)


def test_a_large_graph_has_its_default_run_as_the_inner_side():
    graph = Graph.from_networkx(nx.gnm_random_graph(1500, 2500, 0))
    answer = ALL_TIES.apply(ALGORITHMS["match-flip-pivot"]).solve(graph)
    assert answer.partition == ALGORITHMS["match-flip-pivot"].solve(graph).partition
    assert Spread.of(answer.runs, graph.m)[:2] == (kept(answer.partition), 0)
