"""Each theorem of docs/theorems.md, on small seeded instances."""

from fractions import Fraction
from itertools import combinations, pairwise
from math import comb, lcm
from random import Random

import networkx as nx
import numpy as np
import pytest

from generators.constructions import Table, banded_permutation, force_run, table_graph
from solvers.bounds import best_run_bound, edmonds_bound, ladder_bound
from solvers.graph import Graph
from solvers.limits import proven_limit
from solvers.partition import kept
from solvers.small.batch import measure
from tests import definitions


def measured(graphs):
    """Each graph's omega, and its ratios to the best run, of the LP, and of the LP to the worst."""
    found = measure(np.array([graph.masks for graph in graphs]))
    columns = found.omega, found.optimum, found.edmonds_best, found.edmonds_worst
    rows = np.column_stack((*columns, found.lp_numerator, found.lp_denominator))
    for omega, optimum, best, worst, p, q in np.unique(rows[found.omega > 1], axis=0).tolist():
        yield omega, Fraction(optimum, best), Fraction(p, q * optimum), Fraction(p, q * worst)


def random_graph(rng, n):
    density = rng.uniform(0.1, 0.8)
    return Graph(n, [pair for pair in combinations(range(n), 2) if rng.random() < density])


def random_order(rng, n, height):
    """The comparability graph of an order on at most `height` levels."""
    level, density = sorted(rng.choices(range(height), k=n)), rng.uniform(0.2, 0.6)
    below = [set() for _ in level]
    for u, v in sorted(combinations(range(n), 2), key=max):
        if level[u] < level[v] and rng.random() < density:
            below[v] |= below[u] | {u}
    return Graph(n, [(u, v) for v in range(n) for u in below[v]])


@pytest.mark.parametrize("omega", [3, 4, 5, 6])
def test_equal_rows_attain_the_bound_exactly_when_the_columns_come_out_even(omega):
    tables = {m: table_graph([omega] * m, omega) for m in range(1, 62)}
    tight = {m for m, t in tables.items() if kept(t.rows) == edmonds_bound(omega) * kept(t.run)}
    assert tight == {m for m in tables if m > 1 and m % lcm(*range(4, omega + 1)) == 0}


def test_the_limits_on_all_graphs():
    rng = Random(0)
    found = list(measured([random_graph(rng, 10) for _ in range(1500)]))
    for omega, best, _, priced in found:
        assert best <= proven_limit("edmonds-best", 10, omega, False).ratio <= best_run_bound(omega)
        assert priced <= proven_limit("lp-gap", 1000, omega, False).ratio
    assert any(best > 1 for _, best, _, _ in found) and any(gap > 1 for _, _, gap, _ in found)


def test_the_limits_on_comparability_graphs():
    rng = Random(1)
    found = list(measured([random_order(rng, 11, 3 + i % 3) for i in range(1500)]))
    for omega, best, gap, priced in found:
        assert best == 1 or omega > 4
        assert gap <= ladder_bound(omega) and priced <= edmonds_bound(omega)
    assert {omega for omega, *_ in found} == {2, 3, 4, 5}


def test_twins_leave_one_run():
    rng = Random(2)
    for _ in range(15):
        graph = random_graph(rng, 7)
        left, run = graph.to_networkx(), []
        while left:
            run.append(max(nx.find_cliques(left), key=lambda part: (len(part), rng.random())))
            left.remove_nodes_from(run[-1])
        forced = force_run(Table(graph, run, run), weight=rng.randint(1, 3))
        left = forced.graph.to_networkx()
        for part in forced.run:
            assert [sorted(c) for c in nx.find_cliques(left) if len(c) >= len(part)] == [
                sorted(part)
            ]
            left.remove_nodes_from(part)


def test_twins_tend_to_the_ratio_of_the_squares():
    path = Table(Graph.from_permutation([2, 4, 1, 3]), [[0, 1], [2, 3]], [[0, 3], [1], [2]])
    tables = [force_run(path, weight) for weight in (1, 10, 100, 1000)]
    distances = [abs(Fraction(8, 6) - Fraction(kept(t.rows), kept(t.run))) for t in tables]
    assert distances == sorted(distances, reverse=True) and distances[-1] < 0.002
    assert definitions.run_values(tables[0].graph.to_networkx(), True) == {kept(tables[0].run)}


def test_linked_rows_have_dimension_two():
    rng = Random(3)
    for _ in range(30):
        rows = [sorted((rng.random(), row) for _ in range(rng.randint(1, 4))) for row in range(4)]
        links = [sorted(map(rng.choice, pair)) for pair in pairwise(rows) for _ in range(2)]
        order = nx.DiGraph(links + [pair for row in rows for pair in pairwise(row)])
        order = nx.transitive_closure(order)
        apart = [sorted(pair, key=lambda v: v[1]) for pair in nx.complement(nx.Graph(order)).edges]
        assert len(nx.transitive_closure(nx.DiGraph(apart)).edges) == len(apart)


def height(word):
    longest = []
    for i, value in enumerate(word):
        longest.append(1 + max((longest[j] for j in range(i) if word[j] > value), default=0))
    return max(longest)


@pytest.mark.parametrize(
    "sizes", [(1, 2, 3, 2), (2, 1, 1, 3), (2, 2, 3, 3), (3, 1, 2, 3), (4, 1, 1, 1)]
)
def test_each_step_of_the_proof_on_bands(sizes):
    K, N, P, T = sizes
    table, L = banded_permutation(*sizes), lcm(*range(1, K + 1))
    word, heights = table.graph.permutation, {h: h * N * (P + 2 * h) for h in range(K, 0, -1)}
    assert len(word) == T * K * L * N * N * (P + K + 1)
    assert list(map(len, table.run)) == [heights[h] for h in heights for _ in range(T * N * L // h)]
    place = {value - 1: i for i, value in enumerate(word)}
    for parts in table.rows, table.run:
        assert sorted(v for part in parts for v in part) == list(range(len(word)))
        assert all(place[u] > place[v] for part in parts for u, v in pairwise(sorted(part)))
    for most in heights.values():
        left = {v + 1 for part in table.run if len(part) <= most for v in part}
        assert height([value for value in word if value in left]) == most
    assert len(table.rows) <= L * (T * (N + K) + (P + 2 * K) * N)
    rows, run = (sum(len(part) ** 2 for part in parts) for parts in (table.rows, table.run))
    assert rows / run >= 2 * K / (K + 1) * (P / (P + 2 * K)) ** 2 / (1 + K / N + (P + 2 * K) / T)


def counted(K, N, P, T):
    """The edges that the rows and the lines keep, a band at a time."""
    L = lcm(*range(1, K + 1))
    starts = np.arange(-L * (K * N + T * N + T * K), L * (P + K) * N)
    rows, run = np.zeros_like(starts), 0
    for band in range(T * K):
        period, h = band // K, 1 + band % K
        first = -(-(starts + band * L) // (L // h)) + (period * h + h - 1) * N
        rows += (np.minimum(N, h * (P + h) * N - first) - np.maximum(0, -h * h * N - first)).clip(0)
        run += N * L // h * comb(h * N * (P + 2 * h), 2)
    return int((rows * (rows - 1) // 2).sum()), run


def test_the_rows_of_large_bands_beat_the_run():
    table = banded_permutation(3, 2, 2, 3)
    assert counted(3, 2, 2, 3) == (kept(table.rows), kept(table.run))
    ratios = [Fraction(*counted(*sizes)) for sizes in ((2, 10, 20, 100), (2, 20, 40, 400))]
    assert [f"{float(value):.3f}" for value in ratios] == ["1.009", "1.154"]
