"""A proof's file, from a graph and what the exact solver found on it."""

from collections.abc import Iterable
from pathlib import Path

from pipeline.certificates.proving.steps import proof_steps
from pipeline.certificates.verifier.document import MAX_BYTES
from pipeline.certificates.verifier.plain.permutation import PermutationGraph
from pipeline.certificates.verifier.proofs.dense import MOST_LISTED_EDGES, hash_by_rows
from pipeline.certificates.verifier.proofs.file import MAX_VERTICES, Proof, graph_hash
from pipeline.core.files import write_atomic
from solvers.errors import CheckError, InputError
from solvers.exact import Exact
from solvers.graph import Graph
from solvers.reduction import MAX_EDGES
from solvers.result import Result

_LONGEST_DENSE_WORD = 20_000
"""Up to this length, a permutation may have any number of edges."""


def check_provable(graph: Graph, stages: Iterable[str]) -> None:
    """Refuse now what would have no proof after a long solve."""
    if "exact" not in stages:
        raise InputError("a certificate is the exact solver's proof: add exact to the solvers")
    if graph.permutation and graph.n <= _LONGEST_DENSE_WORD:
        return
    if graph.n > MAX_VERTICES or graph.m > MAX_EDGES:
        raise InputError(
            f"a certificate holds at most {MAX_VERTICES:,} vertices and {MAX_EDGES:,} edges, "
            f"and the graph has {graph.n:,} and {graph.m:,}"
        )


def proof_of(graph: Graph, exact: Exact) -> Proof:
    """The proof of a solve that was `proving`."""
    if exact.proofs is None:
        raise InputError("the exact solver was not asked for a proof")
    labels, word = list(map(str, graph.labels)), graph.permutation
    if word and graph.m > MOST_LISTED_EDGES:
        edges, digest = None, hash_by_rows(PermutationGraph([value - 1 for value in word]))
    else:
        digest = graph_hash(graph.n, edges := graph.edges.tolist())
    fields = {
        "source": graph.name,
        "n": graph.n,
        "m": graph.m,
        "kept": exact.kept,
        "upper_bound": exact.upper_bound,
        "graph_sha256": digest,
        "labels": None if labels == list(map(str, range(graph.n))) else labels,
        "permutation": graph.permutation,
        "edges": None if graph.permutation else edges,
        "partition": [sorted(map(int, part)) for part in exact.partition],
        "steps": proof_steps(exact.proofs),
    }
    return Proof.model_validate(fields)


def write_proof(path: Path, graph: Graph, result: Result) -> None:
    """Save the proof of a result of `solve`."""
    assert result.exact is not None
    write_atomic(path, text := proof_of(graph, result.exact).to_json())
    if len(text) > MAX_BYTES:
        raise CheckError(f"{path} is written, but `verify` reads at most {MAX_BYTES // 10**6} MB")
