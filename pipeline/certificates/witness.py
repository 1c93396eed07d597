"""The graph that a certificate is about, from its graph6, its permutation or both."""

import networkx as nx

from pipeline.certificates.file import CertificateFile, graph6_order
from pipeline.certificates.plain.graph import PlainGraph, members, smaller_neighbours
from pipeline.certificates.plain.permutation import PermutationGraph
from solvers.errors import CheckError


def checked_graph(claim: CertificateFile) -> PlainGraph:
    """The witness, once `n`, `graph6` and `permutation` are found to agree."""
    graph6, word = claim.stored_graph6, claim.permutation
    n = len(word or ()) if graph6 is None else graph6_order(graph6)
    if claim.n not in (None, n):
        raise CheckError(f"n: it says {claim.n}, but the graph has {n} vertices")
    if word is None:
        return PlainGraph.of(claim.graph6)
    inversions = _inversion_graph(word, n)
    if graph6 is not None:
        try:
            _check_same_edges(graph6, inversions)
        except CheckError:
            names_vertices = (claim.run, claim.better, claim.lp) != (None, None, None)
            if names_vertices or not _isomorphic(PlainGraph.of(graph6), inversions):
                raise
    return inversions


def _isomorphic(graph: PlainGraph, inversions: PermutationGraph) -> bool:
    """Try numbering by position. Else compare the classes of twins, with their sizes."""
    inverse = sorted(range(inversions.n), key=inversions.word.__getitem__)
    if graph.closed == PermutationGraph(inverse).closed:
        return True
    graphs = graph, inversions
    quotients = [each.induced(each.twins) for each in graphs]
    for each, quotient in zip(graphs, quotients, strict=True):
        nx.set_node_attributes(quotient, {v: each.twins[v].bit_count() for v in quotient}, "size")
    return bool(nx.vf2pp_is_isomorphic(*quotients, node_label="size"))


def _inversion_graph(word: list[int], n: int) -> PermutationGraph:
    """The graph of a permutation of 1..n, in which vertex v is the value v + 1."""
    if sorted(word) != list(range(1, n + 1)):
        raise CheckError(f"permutation: it is not a permutation of the graph's 1..{n}")
    return PermutationGraph([value - 1 for value in word])


def _check_same_edges(graph6: str, inversions: PlainGraph) -> None:
    """The permutation's graph is `graph6`, vertex for vertex."""
    for v, below in enumerate(smaller_neighbours(graph6)):
        for u in members(below ^ inversions.closed[v] & (1 << v) - 1):
            edge, order = ("", "not ") if below >> u & 1 else ("not ", "")
            raise CheckError(
                f"permutation: it is not the graph's: vertices {u} and {v} are {edge}adjacent, "
                f"but the values {u + 1} and {v + 1} are {order}inverted"
            )
