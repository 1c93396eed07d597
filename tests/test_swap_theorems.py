"""The theorems of docs/swap-greedy.md. Floating point may find a proof, but never checks one."""

from collections import Counter
from fractions import Fraction
from itertools import combinations_with_replacement
from math import comb

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from solvers.bounds import swap_greedy_bound
from tests.orders import swap_table
from tests.solvers.test_swap_greedy import is_final, maximum_cliques


@pytest.mark.parametrize(("omega", "rows"), [(3, 4), (4, 10), (5, 15), (6, 105)])
def test_the_table_is_a_run_that_attains_the_bound(omega, rows):
    graph, columns = swap_table(omega, rows)
    rest, edges = graph.to_networkx(), 0
    for h in range(omega, 2, -1):
        family, cliques = [frozenset(c) for c in columns if len(c) == h], maximum_cliques(rest)
        assert {*family} <= {*cliques} and is_final(family, cliques)
        rest.remove_nodes_from(set().union(*family))
        edges += len(family) * comb(h, 2)
    assert max(degree for _, degree in rest.degree) == 1
    edges += len(nx.maximal_matching(rest))
    assert Fraction(rows * comb(omega, 2), edges) == swap_greedy_bound(omega)


def patterns(psi):
    """The states (y, g) that a part and that a row can show, each with its size."""

    def prefixes(values, place):
        others = values[:place] + values[place + 1 :]
        return enumerate(np.cumsum([0, *others]).tolist(), 1)

    parts, rows, top = [], [], psi[-1] - psi[-2]
    for k in range(1, len(psi)):
        for own in combinations_with_replacement(range(top + 1), k):
            g = own[::-1]
            y = [min(psi[k] - psi[k - i] - total for i, total in prefixes(g, v)) for v in range(k)]
            parts.append([*zip(y, g, strict=True)])
            g = [max(psi[i] - total for i, total in prefixes(own, v)) for v in range(k)]
            rows.append([*zip(own, g, strict=True)])
    return ([states for states in kind if all(g <= y for y, g in states)] for kind in (parts, rows))


def assert_proves(prices, ratio, parts, rows):
    assert min(prices.values()) >= 0
    assert all(sum(map(prices.get, states)) <= comb(len(states), 2) for states in parts)
    assert all(ratio * sum(map(prices.get, states)) >= comb(len(states), 2) for states in rows)


def test_the_printed_prices_prove_four_thirds():
    states = [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)]
    prices = dict(zip(states, map(Fraction, ["0", "1/2", "3/4", "7/8", "5/4", "3/2"]), strict=True))
    assert_proves(prices, Fraction(4, 3), *patterns([0, 0, 1, 3]))


@pytest.mark.parametrize(
    ("psi", "ratio"),
    [
        ([3, 10], "22/17"),
        ([1, 4, 11], "51/35"),
        ([1, 3, 8, 18], "25/16"),
        ([1, 3, 6], "30/19"),
        ([1, 3, 6, 10], "500/297"),
    ],
)
def test_prices_of_states_prove_local_searchs_ratio(psi, ratio):
    parts, rows = patterns([0, 0, *psi])
    states = sorted({state for pattern in parts + rows for state in pattern})
    counts = [[own[state] for state in states] for own in map(Counter, parts + rows)]
    signs = np.array([1] * len(parts) + [-1] * len(rows))
    edges = np.array([comb(len(pattern), 2) for pattern in parts + rows])
    limits = np.where(signs > 0, edges, -edges / float(Fraction(ratio)))
    found = linprog(np.ones(len(states)), signs[:, None] * counts, limits).x
    prices = [Fraction(x).limit_denominator(10**5) for x in found]
    assert_proves(dict(zip(states, prices, strict=True)), Fraction(ratio), parts, rows)
