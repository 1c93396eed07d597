"""Every measure straight from its definition, over all cliques of a NetworkX graph."""

from functools import cache
from math import comb

import networkx as nx
from scipy.optimize import linprog


def cliques(graph):
    return [frozenset(clique) for clique in nx.enumerate_all_cliques(graph)]


def optimum(graph):
    every = cliques(graph)
    starting = {v: [clique for clique in every if min(clique) == v] for v in graph}

    @cache
    def best(left):
        options = (clique for clique in starting[min(left)] if clique <= left) if left else ()
        return max((comb(len(clique), 2) + best(left - clique) for clique in options), default=0)

    return best(frozenset(graph))


def run_values(graph, edmonds, ties=None):
    """The edges kept by each run. With `ties=1`, by the default run alone."""
    every = cliques(graph)

    @cache
    def values(left):
        if not left:
            return {0}
        inside = [clique for clique in every if clique <= left]
        size = len(inside[-1])
        if edmonds and size <= 2:
            return {len(nx.max_weight_matching(graph.subgraph(left).copy()))}
        options = sorted((clique for clique in inside if len(clique) == size), key=sorted)
        return {comb(size, 2) + k for clique in options[:ties] for k in values(left - clique)}

    return values(frozenset(graph))


def lp(graph):
    every = cliques(graph)
    cover = [[v in clique for clique in every] for v in graph]
    gains = [-comb(len(clique), 2) for clique in every]
    return -linprog(gains, A_eq=cover, b_eq=[1] * len(graph)).fun


def measures(graph):
    edmonds = run_values(graph, edmonds=True)
    return {
        "m": graph.number_of_edges(),
        "omega": len(cliques(graph)[-1]),
        "optimum": optimum(graph),
        "greedy": min(run_values(graph, edmonds=False, ties=1)),
        "edmonds": min(run_values(graph, edmonds=True, ties=1)),
        "greedy_worst": min(run_values(graph, edmonds=False)),
        "edmonds_worst": min(edmonds),
        "edmonds_best": max(edmonds),
        "lp": lp(graph),
    }
