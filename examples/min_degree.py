"""A custom heuristic and a custom family. docs/extending.md uses both."""

import networkx as nx


def partition(graph: nx.Graph) -> list[set[int]]:
    """Give a vertex of least degree its largest clique, remove that clique, and repeat."""
    parts = []
    while graph:
        v = min(graph, key=graph.degree)
        part = set(max(nx.find_cliques(graph, [v]), key=len))
        parts.append(part)
        graph.remove_nodes_from(part)
    return parts


def geometric(n: int, seed: int) -> nx.Graph:
    """Random points in the unit square, adjacent when within 0.4 of each other."""
    return nx.random_geometric_graph(n, 0.4, seed=seed)
