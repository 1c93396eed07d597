"""Invariants, each by the shortest exact method."""

from itertools import combinations

from pipeline.certificates.verifier.plain.bitsets import members
from pipeline.certificates.verifier.plain.graph import PlainGraph


def degrees(graph: PlainGraph) -> list[int]:
    return [around.bit_count() - 1 for around in graph.closed]


def complement(graph: PlainGraph) -> PlainGraph:
    everything = (1 << graph.n) - 1
    closed = [everything & ~around | 1 << v for v, around in enumerate(graph.closed)]
    return PlainGraph(closed, graph.effort)


def degeneracy(graph: PlainGraph) -> int:
    left, most = (1 << graph.n) - 1, 0
    while left:
        graph.effort.spend_on(3 * left.bit_count(), graph.n)
        degree, v = min(((graph.closed[v] & left).bit_count() - 1, v) for v in members(left))
        left, most = left ^ 1 << v, max(most, degree)
    return most


def triangles(graph: PlainGraph) -> int:
    graph.effort.spend_on(6 * graph.m, graph.n)
    closed = graph.closed
    pairs = ((u, v) for u in range(graph.n) for v in members(closed[u]) if u < v)
    return sum((closed[u] & closed[v]).bit_count() - 2 for u, v in pairs) // 3


def _colourable(graph: PlainGraph, left: list[int], classes: list[int], colours: int) -> bool:
    """The vertex with the fewest colours left to it goes first. New colours are all alike."""
    if not left:
        return True
    graph.effort.spend_on(len(left) * (3 + len(classes)), graph.n)
    free = {v: [i for i, own in enumerate(classes) if not own & graph.closed[v]] for v in left}
    v = min(left, key=lambda v: len(free[v]))
    rest = [u for u in left if u != v]
    options = [[*classes[:i], classes[i] | 1 << v, *classes[i + 1 :]] for i in free[v]]
    options += [[*classes, 1 << v]] if len(classes) < colours else []
    return any(_colourable(graph, rest, option, colours) for option in options)


def chromatic(graph: PlainGraph) -> int:
    colours = 0
    for component in graph.components():
        clique = graph.maximum_clique(vertices := list(members(component)))
        left, classes = sorted(set(vertices).difference(clique)), [1 << v for v in clique]
        colours = max(colours, len(clique))
        while not _colourable(graph, left, classes, colours):
            colours += 1
    return colours


def clique_cover(graph: PlainGraph) -> int:
    if graph.clique_number() <= 2:
        return graph.n - graph.matching_number(range(graph.n))
    pieces = (graph.subgraph(list(members(component))) for component in graph.components())
    return sum(chromatic(complement(piece)) for piece in pieces)


def _has_width(graph: PlainGraph, width: int) -> bool:
    """Whether the vertices can go in turn, each with so few neighbours, which are then joined.

    One whose neighbours are joined already may as well go first.
    """
    stack, seen = [dict(enumerate(graph.closed))], set()
    while stack:
        if len(left := stack.pop()) <= width + 1:
            return True
        graph.effort.spend_on(len(left) * (10 + 3 * width), graph.n)
        options = [v for v in left if left[v].bit_count() <= width + 1]
        safe = [v for v in options if not any(left[v] & ~left[u] for u in members(left[v]))]
        for v in safe[:1] or options:
            graph.effort.spend_on(3 * len(left), graph.n)
            if (key := sum(1 << u for u in left) ^ 1 << v) not in seen:
                seen.add(key)
                joined = {u: (left[u] | left[v]) ^ 1 << v for u in members(left[v])}
                stack.append({u: joined.get(u, left[u]) for u in left if u != v})
    return False


def treewidth(graph: PlainGraph) -> int:
    width = degeneracy(graph)
    for component in graph.components():
        while not _has_width(graph.subgraph(list(members(component))), width):
            width += 1
    return width


def default_run(graph: PlainGraph, edmonds: bool) -> list[int]:
    """The sizes of the parts, when each is the first of the largest cliques in sorted order."""
    left, sizes = (1 << graph.n) - 1, list[int]()
    while left:
        graph.effort.spend_on(5 * len(graph.maximal_cliques), graph.n)
        traces = {clique & left for clique in graph.maximal_cliques}
        size = max(map(int.bit_count, traces))
        if edmonds and size <= 2:
            pairs = graph.matching_number(list(members(left)))
            return sizes + [2] * pairs + [1] * (left.bit_count() - 2 * pairs)
        first = min(list(members(trace)) for trace in traces if trace.bit_count() == size)
        left, sizes = left - sum(1 << v for v in first), [*sizes, size]
    return sizes


Edge = tuple[int, int]


def paths(graph: PlainGraph) -> list[tuple[Edge, Edge, Edge | None]]:
    """Each path on three vertices: its two edges, and the edge between its ends if there is one."""
    found = []
    for centre, around in graph.neighbours(range(graph.n)).items():
        graph.effort.spend(10 * len(around) ** 2)
        for u, v in combinations(around, 2):
            sides = (min(u, centre), max(u, centre)), (min(v, centre), max(v, centre))
            found.append((*sides, (u, v) if graph.closed[u] >> v & 1 else None))
    return found
