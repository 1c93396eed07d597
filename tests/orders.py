"""Random comparability graphs, Ladder by its definition, and the worst graphs for Swap Greedy."""

from functools import cache
from itertools import combinations
from math import comb

import networkx as nx
import numpy as np

from solvers import Graph
from solvers.budget import Budget
from solvers.quantities import QUANTITIES


def random_word(n, seed):
    return Graph.from_permutation(np.random.default_rng(seed).permutation(n) + 1)


def random_order(n, seed):
    """The closure of random arcs, with its vertices shuffled."""
    rng = np.random.default_rng(seed)
    below = np.triu(rng.random((n, n)) < rng.uniform(1, 6) / (n + 1), 1)
    for v in range(n):
        below |= np.outer(below[:, v], below[v])
    return Graph(n, rng.permutation(n)[np.argwhere(below)])


def packings(cliques):
    """Every family of disjoint ones."""
    yield frozenset()
    for index, clique in enumerate(cliques):
        for rest in packings([other for other in cliques[index + 1 :] if not other & clique]):
            yield rest | {clique}


def best_families(source, j):
    """The families of disjoint cliques with the largest sum of `size - j - 1/2`."""
    cliques = [frozenset(c) for c in nx.enumerate_all_cliques(source) if len(c) > j]
    worth = {f: sum(2 * (len(c) - j) - 1 for c in f) for f in packings(cliques)}
    most = max(worth.values())
    return [family for family in worth if worth[family] == most]


def first_stage(parts):
    """The best promise for a shape, and the first stage of the least rungs that make it."""
    best = [(0, 0)]
    for t in range(1, 2 * parts[0]):
        cost = comb(t + 1, 2)
        promises = [best[s][0] + sum(max(0, (t - s) * r - cost) for r in parts) for s in range(t)]
        best.append((max(promises), cost // (t - promises.index(max(promises)))))
    return max(best, key=lambda pair: pair[0])


def ladder_runs(source):
    """The edges kept by each run."""

    @cache
    def runs(left):
        rest, counts = source.subgraph(left), []
        while count := len(best_families(rest, len(counts) + 1)[0]):
            counts.append(count)
        if not counts:
            return {0}
        promise, j = first_stage([1 + sum(c > i for c in counts) for i in range(counts[0])])
        found = {
            sum(comb(len(chain), 2) for chain in family) + later
            for family in best_families(rest, j)
            for later in runs(left.difference(*family))
        }
        assert min(found) >= promise
        return found

    return runs(frozenset(source))


def swap_table(omega, count):
    """The graph of docs/swap-greedy.md with so many rows, and its columns."""
    rows, columns = [[*range(omega * row, omega * (row + 1))] for row in range(count)], []
    cliques = [row[:] for row in rows]
    for h in range(omega, 2, -1):
        full = [row for row in rows if len(row) == h]
        m, spare = divmod(2 * len(full), h + 1)
        assert m > 1 and not spare
        takers = full[:m] + [row for row in full[m:] for _ in range(2)]
        taken = [row.pop() for row in takers]
        columns += [taken[column::m] for column in range(m)]
    edges = [edge for clique in cliques + columns for edge in combinations(clique, 2)]
    return Graph(omega * count, edges), columns


def shape_bound(graph):
    return QUANTITIES["shape_bound"].compute(graph, Budget())
