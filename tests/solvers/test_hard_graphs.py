"""The search among listed cliques, with its symmetries, on small graphs that are hard."""

import random
from itertools import combinations, repeat

import networkx as nx
import numpy as np
import pytest

from solvers.budget import Budget
from solvers.exact import solve_exact
from solvers.exact.racing import race
from solvers.exact.symmetry import symmetries
from solvers.exact.trace import Part
from solvers.graph import Graph
from tests import definitions
from tests.solvers.test_exact import assert_partition, with_twins


def shuffled(graph, seed):
    plain = Graph.from_networkx(graph)
    return Graph(plain.n, np.random.default_rng(seed).permutation(plain.n)[plain.edges])


def johnson(n, k):
    pairs = combinations(map(frozenset, combinations(range(n), k)), 2)
    return nx.Graph((a, b) for a, b in pairs if len(a & b) == k - 1)


@pytest.mark.parametrize(
    ("graph", "optimum"), [(johnson(9, 2), 86), (johnson(7, 3), 54)], ids=["L(K9)", "J(7,3)"]
)
def test_symmetric_graphs_are_proven_with_little_work_in_any_numbering(graph, optimum):
    for seed in range(3):
        exact = solve_exact(renumbered := shuffled(graph, seed), work_limit=1)
        assert (exact.kept, exact.proven) == (optimum, True)
        assert_partition(renumbered, exact.partition, optimum)
    assert exact == solve_exact(renumbered, work_limit=1)


def test_the_search_ends_once_the_clique_number_proves_it():
    graph = Graph.from_networkx(nx.complement(nx.circulant_graph(37, [1, 6])))
    exact = solve_exact(graph, work_limit=0.1, proving=True)
    assert exact.proven and [type(step).__name__ for step in exact.proofs[0].steps] == ["Largest"]


def test_the_listed_search_alone_finds_the_optimum(monkeypatch):
    """With no annealing, on symmetric graphs, some of whose vertices are twins."""
    monkeypatch.setattr("solvers.exact.annealing._anneal", lambda _, __, rings, *rest: rings[0])
    monkeypatch.setattr("solvers.exact.search.race", lambda _, second, *rest: second)
    monkeypatch.setattr("solvers.exact.optimiser.brackets", lambda *_: ())
    rng, orbital = random.Random(0), 0
    for index in range(60):
        n = rng.randint(10, 14)
        graph = shuffled(
            nx.circulant_graph(n, rng.sample(range(1, n // 2 + 1), rng.randint(2, 3))), n
        )
        graph = with_twins(graph, rng, [1] * 8 + [2]) if index % 3 == 0 else graph
        exact = solve_exact(graph, proving=True)
        assert (exact.kept, exact.proven) == (definitions.optimum(graph.to_networkx()), True)
        steps = (step for proof in exact.proofs for step in proof.steps)
        orbital += any(isinstance(step, Part) and step.symmetries for step in steps)
    assert orbital > 5


def generated(generators, n):
    group = [tuple(range(n))]
    seen = set(group)
    for known in group:
        fresh = {tuple(image[v] for v in known) for image in generators} - seen
        seen |= fresh
        group += fresh
    return seen


@pytest.mark.parametrize(
    "graph",
    [
        nx.petersen_graph(),
        nx.frucht_graph(),
        nx.Graph(nx.paley_graph(13)),
        nx.disjoint_union_all([nx.cycle_graph(3), nx.cycle_graph(3), nx.cycle_graph(6)]),
        johnson(5, 2),
    ],
    ids=["Petersen", "Frucht", "Paley", "cycles", "L(K5)"],
)
def test_the_symmetries_generate_the_group(graph):
    graph = shuffled(graph, 0).to_networkx()
    n, matrix = len(graph), nx.to_numpy_array(graph, dtype=np.int64)
    whole = {tuple(map(image.get, range(n))) for image in nx.vf2pp_all_isomorphisms(graph, graph)}
    assert generated(symmetries(matrix, np.arange(n), [], Budget()), n) == whole
    family = {frozenset(edge) for edge in list(graph.edges)[::5]}
    keeping = {p for p in whole if {frozenset(p[v] for v in edge) for edge in family} == family}
    found = symmetries(matrix, np.arange(n), [tuple(edge) for edge in family], Budget())
    assert generated(found, n) == keeping


def test_a_race_shares_the_work():
    budget, turns = Budget(), []

    def working(name, steps):
        for _ in range(steps):
            budget.charge(1)
            turns.append(name)
            yield

    list(race(working("a", 5), working("b", 5), budget, lead=2, ratio=lambda: 2))
    assert "".join(turns) == "aaabbabbab"
    assert len(list(race(working("a", 3), repeat(None), budget, lead=0, ratio=lambda: 1))) < 10
