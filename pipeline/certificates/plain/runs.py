"""The fewest or most edges that any run keeps."""

from collections.abc import Callable, Iterable
from math import comb

from pipeline.certificates.plain.graph import PlainGraph, components, members


def extreme_run(graph: PlainGraph, pick: Callable[[Iterable[int]], int], edmonds: bool) -> int:
    """`pick` (`min` or `max`) of the edges kept, over all runs of Greedy Edmonds or of Greedy.

    Two facts keep this small. A run is an interleaving of runs on the components. And for any
    maximum clique Q, every run takes a maximum clique that meets Q, and could have taken it first.
    """
    known: dict[int, int] = {}

    def over_components(vertices: int, cliques: list[int]) -> int:
        graph.effort.spend(20 + 2 * len(cliques))
        traces = [trace for trace in {clique & vertices for clique in cliques} if trace & trace - 1]
        total = 0
        for component in components(traces):
            if component not in known:
                inside = [trace for trace in traces if trace & component]
                known[component] = connected(component, inside)
            total += known[component]
        return total

    def connected(vertices: int, cliques: list[int]) -> int:
        omega = max(map(int.bit_count, cliques))
        if edmonds and omega == 2:
            return graph.matching_number(members(vertices))
        maximum = [clique for clique in cliques if clique.bit_count() == omega]
        first = min(maximum)
        rests = (vertices & ~clique for clique in maximum if clique & first)
        return comb(omega, 2) + pick([over_components(rest, cliques) for rest in rests])

    return over_components((1 << graph.n) - 1, graph.maximal_cliques)
