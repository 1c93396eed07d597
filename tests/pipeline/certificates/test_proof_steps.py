"""Each kind of step against the definitions in docs/proofs.md: none may lose a counterexample."""

import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, islice
from math import comb

import networkx as nx
import pytest
from pydantic import TypeAdapter
from scipy.optimize import linprog

from pipeline.certificates.verifier.plain.bitsets import members
from pipeline.certificates.verifier.plain.graph import PlainGraph
from pipeline.certificates.verifier.plain.permutation import PermutationGraph
from pipeline.certificates.verifier.proofs.search import Search
from pipeline.certificates.verifier.proofs.steps import Steps, whole_problem
from pipeline.certificates.verifier.proofs.tariff import Tariff
from solvers.errors import CheckError

STEPS = TypeAdapter(Steps)


def apply(problem, **fields):
    return STEPS.validate_python([fields])[0].apply(problem)


def as_networkx(problem):
    return nx.Graph({v: list(members(row)) for v, row in problem.adjacent.items()})


def candidates(problem):
    if problem.options is not None:
        return problem.options
    return list(map(frozenset, nx.enumerate_all_cliques(as_networkx(problem))))


def most_kept(problem):
    """Over the partitions into candidates that are not banned; -1000 or less if there is none."""
    parts = [clique for clique in candidates(problem) if clique not in problem.banned]

    @cache
    def best(left):
        fitting = (part for part in parts if min(left) in part and part <= left)
        values = (comb(problem.size(part), 2) + best(left - part) for part in fitting)
        return max(values, default=-2000) if left else 0

    return best(frozenset(problem.weight))


def slack(problem, clique, scale, prices, cuts):
    price = dict(zip(problem.weight, prices, strict=True))
    cost = sum(price[v] * problem.weight[v] for v in clique)
    cost += sum(sum(v in clique for v in cut) // 2 * fee for cut, fee in cuts)
    return cost - scale * comb(problem.size(clique), 2)


def random_cuts(problem, rng, scale):
    vertices = list(problem.weight)
    draws = range(rng.randrange(3) if vertices else 0)
    return [(rng.choices(vertices, k=rng.randint(1, 7)), rng.randint(0, scale)) for _ in draws]


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_exactly_the_cheap_cliques(seed):
    rng, found = random.Random(seed), 0
    for _ in range(60):
        n, scale = rng.randint(1, 12), rng.choice([1, 2, 7, 100])
        graph = nx.gnp_random_graph(n, rng.uniform(0.3, 1), rng.randrange(10**6))
        weight = {v: rng.choice([1, 1, 1, 2, 5]) for v in range(n)}
        problem = replace(whole_problem(PlainGraph(graph), 0), weight=weight)
        prices = [rng.randint(0, rng.choice([3, 8]) * scale) for _ in range(n)]
        terms = scale, prices, random_cuts(problem, rng, scale)
        slacks = {clique: slack(problem, clique, *terms) for clique in candidates(problem)}
        most = rng.choice(sorted(slacks.values())[:20]) - rng.randrange(2)
        cheap = Counter(clique for clique, value in slacks.items() if value <= most)
        assert Counter(Search(tariff := Tariff(problem, *terms), most)) == cheap
        assert all(tariff.slack(clique) == slacks[clique] for clique in cheap)
        found += len(cheap)
    assert found > 200


def tempting_prices(problem, rng):
    """The LP's, beside some cuts, and now and then a little too low."""
    cliques, cuts = candidates(problem), random_cuts(problem, rng, 12)
    prices = [0] * len(problem.weight)
    if cliques:
        rows = [[-w * (v in clique) for v, w in problem.weight.items()] for clique in cliques]
        needs = [slack(problem, clique, 12, prices, cuts) for clique in cliques]
        prices = [round(x) for x in linprog(list(problem.weight.values()), rows, needs).x]
    prices = [max(0, price + rng.choice([0] * 12 + [-1, 1, -12])) for price in prices]
    return {"scale": 12, "prices": prices, "cuts": cuts}


def tempting_symmetries(problem, rng):
    """Automorphisms that may ignore weights and bans, and permutations that ignore edges too."""
    graph, vertices = as_networkx(problem), list(problem.weight)
    maps = [
        [image[v] for v in vertices]
        for image in islice(nx.vf2pp_all_isomorphisms(graph, graph), 30)
    ]
    maps.append(rng.sample(vertices, len(vertices)))
    return rng.choices(maps, k=rng.randrange(3))


def tempting_step(problem, rng):
    vertices, listed = list(problem.weight), problem.options is not None
    kinds = ["maximal", "part", "part", "part"] if listed else ["twins", "pair", "narrow"]
    match kind := rng.choice([*kinds, "bound", "narrow", "largest", "components"]):
        case "bound" | "narrow":
            return {"step": kind} | tempting_prices(problem, rng)
        case "largest":
            return {"step": kind, "size": rng.randint(1, 5)}
        case "pair":
            return {"step": kind, "vertices": rng.choices(vertices, k=2)}
        case "components":
            count = sum(len(part) > 1 for part in nx.connected_components(as_networkx(problem)))
            bounds = [rng.randint(0, max(0, problem.target + 1)) for _ in range(count)]
            return {"step": kind, "bounds": bounds}
        case "part":
            part = rng.choice([*candidates(problem), rng.choices(vertices, k=2)])
            symmetries = tempting_symmetries(problem, rng)
            return {"step": kind, "vertices": list(part), "symmetries": symmetries}
    return {"step": kind}


def small_graph(rng):
    n = rng.randint(4, 8)
    match rng.randrange(4):
        case 0:
            return PermutationGraph(rng.sample(range(n), n))
        case 1:
            return PlainGraph(nx.circulant_graph(n, rng.sample(range(1, n), 2)))
        case 2:
            lines = nx.line_graph(nx.Graph(rng.sample(list(combinations(range(5), 2)), n)))
            return PlainGraph(nx.convert_node_labels_to_integers(lines))
    return PlainGraph(nx.gnp_random_graph(n, rng.uniform(0.3, 0.9), rng.randrange(10**6)))


@pytest.mark.parametrize("walks", [100, pytest.param(1000, marks=pytest.mark.slow)])
def test_no_steps_get_rid_of_an_optimal_partition(walks):
    """The claim is one edge short, and so some problem that each step leaves must be false too."""
    rng, passed = random.Random(walks), Counter()
    for _ in range(walks):
        problem = whole_problem(small_graph(rng), 0)
        problem = replace(problem, target=most_kept(problem) - 1)
        for _ in range(14):
            if not problem.weight:
                break
            step = tempting_step(problem, rng)
            try:
                left = apply(problem, **step)
            except CheckError:
                continue
            false = [other for other in left if most_kept(other) > other.target]
            assert false, (problem, step)
            passed["symmetry" if step.get("symmetries") else step["step"]] += 1
            problem = false[-1]
            problem = replace(problem, target=most_kept(problem) - 1)
    assert passed.keys() == {"twins", "components", "pair", "narrow", "maximal", "part", "symmetry"}
    assert min(passed.values()) > walks / 5


def listed(graph):
    problem = whole_problem(PlainGraph(graph), 0)
    return replace(problem, options=candidates(problem))


def test_a_symmetry_must_respect_the_bans():
    _, banned = apply(listed(nx.cycle_graph(4)), step="part", vertices=[0, 1])
    with pytest.raises(CheckError, match="banned part to an option"):
        apply(banned, step="part", vertices=[1, 2], symmetries=[[1, 2, 3, 0]])
    _, both = apply(banned, step="part", vertices=[1, 2], symmetries=[[1, 0, 3, 2]])
    assert [clique for clique in both.options if len(clique) > 1] == [{2, 3}]


def test_a_symmetry_must_keep_the_weights():
    path = replace(listed(nx.path_graph(3)), weight={0: 1, 1: 1, 2: 2})
    with pytest.raises(CheckError, match="changes the weight"):
        apply(path, step="part", vertices=[0, 1], symmetries=[[2, 1, 0]])


@pytest.mark.parametrize("step", [{"step": "twins"}, {"step": "pair", "vertices": [0, 1]}])
def test_the_graph_cannot_change_under_a_list(step):
    with pytest.raises(CheckError, match="cannot follow"):
        apply(listed(nx.complete_graph(3)), **step)
