from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from generators.constructions import occp_reduction, random_reduction
from solvers.errors import InputError
from solvers.graph import Graph
from solvers.partition import kept


def random_partition(graph, rng):
    parts = []
    for v in rng.permutation(graph.n).tolist():
        fits = [part for part in parts if all(graph.masks[v] >> u & 1 for u in part)]
        if fits and rng.random() < 0.9:
            fits[rng.integers(len(fits))].append(v)
        else:
            parts.append([v])
    return parts


@pytest.mark.parametrize("seed", range(6))
def test_sigma_is_the_complement_joined_to_the_blocks(seed):
    reduction = random_reduction(4, np.random.default_rng(seed))
    blocks = [nx.complete_graph(1 + 17 * (sum(reduction.costs) - k)) for k in reduction.costs]
    left = nx.disjoint_union_all(blocks)
    source = Graph.from_permutation(reduction.permutation).to_networkx()
    right = nx.relabel_nodes(nx.complement(source), lambda v: v + len(left))
    assert nx.utils.graphs_equal(nx.full_join(left, right), reduction.graph.to_networkx())


@pytest.mark.parametrize("seed", range(20))
def test_any_partition_gives_a_colouring_that_keeps_as_much(seed):
    rng = np.random.default_rng(seed)
    reduction = random_reduction(3, rng)
    partition = random_partition(reduction.graph, rng)
    colouring = reduction.colouring(partition)
    assert sorted(value for values in colouring for value in values) == [1, 2, 3]
    place = reduction.permutation.index
    assert all(place(a) < place(b) for values in colouring for a, b in combinations(values, 2))
    edges = kept([[*a, *b] for a, b in zip(reduction.blocks, colouring, strict=True)])
    assert edges >= kept(partition)
    assert (edges >= reduction.threshold) == (reduction.cost(colouring) <= reduction.budget)


@pytest.mark.parametrize(
    ("word", "costs", "budget", "cause"),
    [
        ([], [], 0, "empty"),
        ([1, 1], [0, 1], 0, "not a permutation"),
        ([2, 1], [0], 0, "need 2 colour costs"),
        ([2, 1], [1, 0], 0, "nondecreasing"),
        ([2, 1], [-1, 0], 0, "negative"),
        ([2, 1], [0, 1], -1, "negative"),
        ([2, 1], [0, 10**15], 0, "limit is 100,000"),
    ],
)
def test_refusals(word, costs, budget, cause):
    with pytest.raises(InputError, match=cause):
        occp_reduction(word, costs, budget)
