"""The sum of C(r, 2) over the Greene-Kleitman shape of a comparability graph."""

from bisect import bisect_left
from collections.abc import Iterable

from pipeline.certificates.verifier.plain.bitsets import members
from pipeline.certificates.verifier.plain.effort import Effort
from pipeline.certificates.verifier.plain.graph import PlainGraph
from pipeline.certificates.verifier.plain.permutation import PermutationGraph


def schensted_bound(word: Iterable[int], effort: Effort) -> int:
    """For a permutation. The tableau's rows increase, so its columns are the shape.

    >>> schensted_bound([5, 9, 8, 7, 3, 6, 2, 1, 4], Effort())
    18
    """
    rows: list[list[int]] = []
    for value in word:
        effort.spend(2 + 2 * len(rows))
        for row in rows:
            if (place := bisect_left(row, value)) == len(row):
                row.append(value)
                break
            row[place], value = value, row[place]
        else:
            rows.append([value])
    return sum(index * len(row) for index, row in enumerate(rows))


def _orientation(graph: PlainGraph) -> list[tuple[int, int]] | None:
    """Take out one class of edges that force each other after another (Golumbic)."""
    closed, arcs = list(graph.closed), []
    for first in range(graph.n):
        while others := closed[first] ^ 1 << first:
            seen = set(forced := [(first, others.bit_length() - 1)])
            for u, v in forced:
                more = {(u, w) for w in members(closed[u] & ~closed[v])}
                more |= {(w, v) for w in members(closed[v] & ~closed[u])}
                graph.effort.spend_on(10 + 4 * len(more), graph.n)
                forced += more - seen
                seen |= more
            if any((v, u) in seen for u, v in forced):
                return None
            for u, v in forced:
                closed[u] ^= 1 << v
                closed[v] ^= 1 << u
            arcs += forced
    return arcs


def shape_bound(graph: PlainGraph) -> int | None:
    """The sum over j of the largest sum of `size - j` over disjoint chains.

    Chains are a matching of each element to the next, and of a lone element to itself. None if the
    graph is not a comparability graph.
    """
    import networkx as nx

    if isinstance(graph, PermutationGraph):
        return schensted_bound(graph.word, graph.effort)
    if (arcs := _orientation(graph)) is None:
        return None
    n, total = graph.n, 0
    for j in range(1, graph.clique_number()):
        graph.effort.spend(10 * n * (n + len(arcs)))
        links = nx.Graph([(u, n + v, {"weight": j}) for u, v in arcs])
        links.add_edges_from(((v, n + v) for v in range(n)), weight=j - 1)
        total += sum(links.edges[e]["weight"] for e in nx.max_weight_matching(links)) - n * (j - 1)
    return total
