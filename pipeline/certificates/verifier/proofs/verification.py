"""What a proof's file shows, and that it is about a given graph."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pipeline.certificates.verifier.claims import check_partition
from pipeline.certificates.verifier.plain.bitsets import members
from pipeline.certificates.verifier.plain.effort import Effort
from pipeline.certificates.verifier.plain.graph import PlainGraph
from pipeline.certificates.verifier.plain.permutation import PermutationGraph
from pipeline.certificates.verifier.proofs.dense import MOST_LISTED_EDGES, hash_by_rows
from pipeline.certificates.verifier.proofs.file import Proof, graph_hash
from pipeline.certificates.verifier.proofs.steps import check_steps
from pipeline.certificates.verifier.verification import WORK_LIMIT, checked_limit, finishing
from solvers.errors import CheckError, InputError

Edges = Sequence[Sequence[int]]


class GivenGraph(NamedTuple):
    """A graph from outside the proof: its vertices' names, and its edges as places among those.

    A permutation with too many edges to list has its `word` instead.
    """

    labels: list[str]
    edges: Edges
    word: Sequence[int] | None = None


@dataclass(frozen=True)
class ProofVerdict:
    """The optimum keeps from `kept` to `upper_bound` edges. It is `exact` if those are equal."""

    kept: int
    upper_bound: int
    n: int
    m: int

    @property
    def exact(self) -> bool:
        return self.kept == self.upper_bound

    def __str__(self) -> str:
        sizes, deleted = f"(n {self.n}, m {self.m})", self.m - self.kept
        if self.exact:
            return f"optimum = {self.kept} kept, {deleted} deleted {sizes}, proven exactly"
        least = max(0, self.m - self.upper_bound)
        return (
            f"optimum in {self.kept}..{self.upper_bound} kept, {least}..{deleted} deleted {sizes}, "
            "proven as a bracket: the proof is not closed"
        )


def verify_proof(
    proof: Proof, given: GivenGraph | None = None, work_limit: float | None = WORK_LIMIT
) -> ProofVerdict:
    """Check a proof, or raise a `CheckError` naming the first false claim."""
    work_limit = checked_limit("work_limit", work_limit)
    if given is None and proof.edges is None and proof.permutation is None:
        raise InputError("the proof names its graph by a hash alone: give the graph with --graph")
    with finishing(lambda: "checking the proof", work_limit):
        graph = _checked_graph(proof, given, Effort(work_limit))
        if (kept := check_partition(graph, "partition", proof.partition)) != proof.kept:
            raise CheckError(f"kept: it says {proof.kept}, but the partition keeps {kept} edges")
        if proof.upper_bound < kept:
            raise CheckError(f"upper_bound: it says {proof.upper_bound}, but {kept} edges are kept")
        check_steps(graph, proof.upper_bound, proof.steps, "steps")
    return ProofVerdict(proof.kept, proof.upper_bound, proof.n, proof.m)


def _checked_graph(proof: Proof, given: GivenGraph | None, effort: Effort) -> PlainGraph:
    """The graph, once each form in which it is given is found to have the proof's hash."""
    edges: Edges = ()
    if given is not None:
        if len(given.labels) != proof.n:
            raise CheckError(f"graph: it has {len(given.labels)} vertices, the proof's {proof.n}")
        if given.word:
            graph = _checked_word(proof, "graph", given.word, effort)
            if proof.edges is None and proof.permutation in (None, list(given.word)):
                return graph
        else:
            _check_edges(proof, "graph", edges := _renumbered(given, proof), effort)
    if proof.edges is not None:
        _check_edges(proof, "edges", edges := proof.edges, effort)
    effort.spend_on(3 * proof.n + 2 * len(edges), proof.n)
    if proof.permutation is not None:
        return _checked_word(proof, "permutation", proof.permutation, effort)
    closed = [1 << v for v in range(proof.n)]
    for u, v in edges:
        closed[u] |= 1 << v
        closed[v] |= 1 << u
    return PlainGraph(closed, effort)


def _checked_word(proof: Proof, field: str, word: Sequence[int], effort: Effort) -> PlainGraph:
    if sorted(word) != list(range(1, proof.n + 1)):
        raise CheckError(f"{field}: it is not a permutation of 1..{proof.n}")
    graph = PermutationGraph([value - 1 for value in word], effort)
    if graph.m <= MOST_LISTED_EDGES:
        effort.spend_on(20 * graph.m, proof.n)
        pairs = [(u, v) for v, row in enumerate(graph.closed) for u in members(row) if u < v]
        _check_edges(proof, field, pairs, effort)
    elif (graph.m, hash_by_rows(graph)) != (proof.m, proof.graph_sha256):
        raise CheckError(f"{field}: it is another graph than the one that has the proof's hash")
    return graph


def _renumbered(given: GivenGraph, proof: Proof) -> Edges:
    """Vertices correspond by name if both have the same distinct names, and else by place."""
    number = {label: v for v, label in enumerate(proof.labels or map(str, range(proof.n)))}
    if len(number) < proof.n or number.keys() != set(given.labels):
        return given.edges
    return [[number[given.labels[v]] for v in edge] for edge in given.edges]


def _check_edges(proof: Proof, field: str, edges: Edges, effort: Effort) -> None:
    effort.spend(15 * len(edges))
    distinct = {(min(u, v), max(u, v)) for u, v in edges if u != v and max(u, v) < proof.n}
    if len(distinct) < len(edges):
        raise CheckError(f"{field}: an edge is repeated, is a loop, or leaves 0..{proof.n - 1}")
    if len(edges) != proof.m:
        raise CheckError(f"{field}: it has {len(edges)} edges, the proof's graph {proof.m}")
    if graph_hash(proof.n, distinct) != proof.graph_sha256:
        raise CheckError(f"{field}: it is another graph than the one that has the proof's hash")
