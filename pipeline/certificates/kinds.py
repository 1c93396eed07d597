"""The kinds of file that `verify` takes: a witness of a ratio, and a proof of optimality."""

from pathlib import Path

from pipeline.certificates.certificate import Certificate
from pipeline.certificates.verifier.document import read, versioned_object
from pipeline.certificates.verifier.proofs.dense import MOST_LISTED_EDGES
from pipeline.certificates.verifier.proofs.file import FORMAT, Proof
from pipeline.certificates.verifier.proofs.verification import (
    GivenGraph,
    ProofVerdict,
    verify_proof,
)
from pipeline.certificates.verifier.verification import EXACT_LIMIT, WORK_LIMIT, Verdict, verify
from solvers.errors import InputError
from solvers.graph import Graph

Claim = Certificate | Proof


def from_json(text: str | bytes) -> Claim:
    """A file's content, as the kind that its fields show."""
    fields = versioned_object(text)
    if fields.get("format") == FORMAT:
        return Proof.from_fields(fields)
    return Certificate.from_fields(fields)


def claim_of(given: Claim | str | Path) -> Claim:
    """The claim itself, or the one in a file."""
    return given if isinstance(given, Claim) else read(given, from_json)


def _given(graph: Graph) -> GivenGraph:
    labels = list(map(str, graph.labels))
    if graph.permutation and graph.m > MOST_LISTED_EDGES:
        return GivenGraph(labels, (), graph.permutation)
    return GivenGraph(labels, graph.edges.tolist())


def verify_any(
    claim: Claim,
    graph: Graph | None = None,
    work_limit: float | None = WORK_LIMIT,
    exact_limit: float | None = EXACT_LIMIT,
) -> Verdict | ProofVerdict:
    """Check a claim of any kind, and that a proof is about this graph."""
    if isinstance(claim, Proof):
        return verify_proof(claim, _given(graph) if graph else None, work_limit)
    if graph is not None:
        raise InputError("a graph goes with a proof of optimality, and this is a ratio's witness")
    return verify(claim, work_limit, exact_limit)
