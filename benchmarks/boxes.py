"""Black boxes of three kinds for `attack.py`: online, agglomerative, and a colouring heuristic."""

from itertools import combinations

import networkx as nx


def best_fit(graph: nx.Graph) -> list[set[int]]:
    """Vertices arrive by falling degree, and each joins the largest part that it can."""
    parts: list[set[int]] = []
    for v in sorted(graph, key=graph.degree, reverse=True):
        if fitting := [part for part in parts if part <= graph[v].keys()]:
            max(fitting, key=len).add(v)
        else:
            parts.append({v})
    return parts


def merging(graph: nx.Graph) -> list[set[int]]:
    """Merge the two parts that leave the most common neighbours, while any two form a clique."""
    parts = [({v}, set(graph[v])) for v in graph]
    while pairs := [(a, b) for a, b in combinations(parts, 2) if a[0] <= b[1]]:
        a, b = max(pairs, key=lambda pair: len(pair[0][1] & pair[1][1]))
        parts = [part for part in parts if part is not a and part is not b]
        parts.append((a[0] | b[0], a[1] & b[1]))
    return [members for members, _ in parts]


def colouring(graph: nx.Graph) -> list[set[int]]:
    """The colour classes that DSATUR finds in the complement."""
    colours = nx.greedy_color(nx.complement(graph), "DSATUR")
    return [{v for v in graph if colours[v] == colour} for colour in set(colours.values())]
