"""The theorems of docs/ladder.md. Floating point may find a proof, but never checks one."""

from fractions import Fraction
from itertools import pairwise, permutations
from math import comb, factorial, floor

import networkx as nx
import numpy as np
import pytest
from numba import njit
from scipy.optimize import linprog

from solvers import Graph, solve
from solvers.algorithms import ALGORITHMS, Exploring
from solvers.bounds import LADDER_BOUNDS, ladder_bound
from solvers.orders.ladder import best_ladder
from solvers.orders.shape import schensted
from solvers.partition import kept
from tests.orders import best_families, random_order, random_word, shape_bound


def promise(rungs, r):
    """F(r), for rising rungs."""
    return sum(np.maximum(0, (t - s) * r - comb(t + 1, 2)) for s, t in pairwise((0, *rungs)))


def test_the_ladder_of_powers_of_two_keeps_more_than_five_eighths():
    r, rungs = np.arange(2, 3000), [2**i for i in range(1, 14)]
    assert (8 * promise(rungs, r) > 5 * (r * (r - 1) // 2)).all()
    assert all(3 * promise(rungs, t + 1) == t * t + 5 for t in rungs[1:])


LN_3_BELOW, LN_3_ABOVE = Fraction(109861, 100000), Fraction(109862, 100000)


def test_the_logarithm_of_three_is_between_its_two_fractions():
    def series(x):
        return sum(x**k / factorial(k) for k in range(20))

    assert series(LN_3_BELOW) + Fraction(1, 10**12) < 3 < series(LN_3_ABOVE)


def test_the_random_ladder_promises_four_fifths_up_to_400():
    """Between two cuts a < b of 3^θ no rung up to 800 changes, and higher ones promise nothing.

    The probability of that interval is ln(b/a) / ln 3, and ln(b/a) >= 2(b - a)/(b + a).
    """
    shift, r, unit = Fraction(2, 5), np.arange(2, 401), 10**12
    cuts = {(t + shift) / 3**i for t in range(1, 802) for i in range(8)}
    mean = 0
    for a, b in pairwise(sorted({1, 3, *(cut for cut in cuts if 1 < cut < 3)})):
        rungs = [t for i in range(8) if 1 <= (t := floor(3**i * (a + b) / 2 - shift)) <= 800]
        mean += floor(unit * 2 * (b - a) / (b + a) / LN_3_ABOVE) * promise(rungs, r)
    assert (5 * mean >= 4 * unit * (r * (r - 1) // 2)).all()


def test_the_estimate_promises_four_fifths_from_354_on():
    """Divided by r, the excess over 4/5 of C(r, 2) is linear in r."""
    slope = 4 / (9 * LN_3_ABOVE) - Fraction(2, 5)
    assert slope > 0 and 354 * slope >= 1 + 2 / (3 * LN_3_BELOW)


def heaviest_ladder(weights, r):
    """The rungs with the largest weighted sum of promises."""
    best = [(0, ())]
    for t in range(1, 2 * r[-1]):
        gains = np.maximum(0, np.outer(t - np.arange(t), r) - comb(t + 1, 2)) @ weights
        s = np.argmax(gains + [value for value, _ in best])
        best.append((best[s][0] + gains[s], (*best[s][1], t)))
    return max(best, key=lambda pair: pair[0])[1]


def mixture(omega, bound):
    """Ladders and their probabilities, by column generation."""
    r, ladders = np.arange(2, omega + 1), [(2,)]
    edges = r * (r - 1) // 2
    while True:
        shares = np.array([promise(rungs, r) / edges for rungs in ladders]).T
        lp = linprog(np.ones(len(ladders)), -shares, -np.ones(len(r)))
        if (
            lp.fun < bound + 1e-9
            or (new := heaviest_ladder(-lp.ineqlin.marginals / edges, r)) in ladders
        ):
            chances = [Fraction(max(0, x)).limit_denominator(10**6) for x in lp.x / lp.fun]
            return {rungs: x / sum(chances) for rungs, x in zip(ladders, chances, strict=True) if x}
        ladders.append(new)


@pytest.mark.parametrize(
    "omega", [pytest.param(x, marks=[pytest.mark.slow] * (x > 20)) for x in LADDER_BOUNDS]
)
def test_a_mixture_of_ladders_proves_each_bound(omega):
    chances = mixture(omega, ladder_bound(omega))
    for r in range(2, omega + 1):
        mean = sum(chance * int(promise(rungs, r)) for rungs, chance in chances.items())
        assert comb(r, 2) <= ladder_bound(omega) * mean


def test_the_shapes_bound_is_between_the_lp_and_ladders_share():
    for graph in (make(14, seed) for seed in range(20) for make in (random_word, random_order)):
        found = solve(graph, "ladder,lp")
        assert found.lp_exact <= shape_bound(graph) <= ladder_bound(found.omega) * found.ladder


@pytest.mark.parametrize("omega", [4, 5])
def test_the_first_stage_alone_can_be_as_bad_as_its_bound(omega):
    edges = nx.disjoint_union_all([nx.path_graph(2)] * (omega - 2))
    source = nx.convert_node_labels_to_integers(
        nx.full_join(nx.complete_graph(omega - 2), edges, "ab")
    )
    worst = min(map(kept, best_families(source, 1)))
    assert Fraction(solve(source, "exact").optimum, worst) == Fraction(omega + 3, 6)


@njit
def subsets(rank):
    """For each set S: its size, its shape, and twice its largest sum of `size - j - 1/2`."""
    n, word = len(rank), rank.copy()
    size, (shapes, worth) = np.zeros(1 << n, np.int64), np.zeros((2, 1 << n, n + 1), np.int64)
    for s in range(1 << n):
        for v in range(n):
            word[size[s]] = rank[v]
            size[s] += s >> v & 1
        for index, part in enumerate(schensted(word[: size[s]])):
            shapes[s, index] = part
            for j in range(1, part):
                worth[s, j] += 2 * (part - j) - 1
    return size, shapes, worth


@njit
def every_run(rank):
    """The clique number, the shape's bound, the promise and the least that a run keeps.

    `least[S, j]` is the least that has been kept when stage j has left S. A run takes one chain of
    a best family at a time.
    """
    (size, shapes, worth), n = subsets(rank), len(rank)
    chains, least = np.flatnonzero(shapes[:, 0] == size), np.full((1 << n, n + 1), 999)
    fewest, least[-1, n] = 999, 0
    for s in range((1 << n) - 1, -1, -1):
        for stage in range(1, n + 1):
            if not shapes[s, 0]:
                fewest = min(fewest, least[s, stage])
            elif least[s, stage] < 999:
                j = stage
                if shapes[s, 0] <= stage:
                    _, j = best_ladder(shapes[s])
                for chain in chains:
                    k, rest = size[chain], s & ~chain
                    fits = chain & s == chain and k > j
                    if fits and 2 * (k - j) - 1 + worth[rest, j] == worth[s, j]:
                        least[rest, j] = min(least[rest, j], least[s, stage] + k * (k - 1) // 2)
    parts = shapes[-1]
    return parts[0], (parts * (parts - 1)).sum() // 2, best_ladder(parts)[0], fewest


@pytest.mark.slow
def test_every_run_keeps_the_guarantee_on_all_permutations_up_to_9():
    """An inverse has the same graph. Every 500th permutation also goes to the algorithm itself."""
    all_ties, seen = Exploring("all").apply(ALGORITHMS["ladder"]), set()
    words = (word for n in range(1, 10) for word in permutations(range(n)))
    for index, word in enumerate(words):
        rank = np.argsort(word)
        if tuple(rank) <= word:
            seen.add(found := every_run(rank))
            if not index % 500:
                graph = Graph.from_permutation(np.array(word[::-1]) + 1)
                assert (shape_bound(graph), all_ties.solve(graph).worst.kept) == found[1::2]
    for omega, bound, promised, fewest in seen:
        assert bound / ladder_bound(omega) <= promised <= fewest
    assert max(Fraction(bound, fewest) for _, bound, _, fewest in seen if fewest) >= Fraction(7, 6)
