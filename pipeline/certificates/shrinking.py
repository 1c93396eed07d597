"""Dropping the vertices of a witness that do not matter."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from pipeline.certificates.building import UncertifiableError, rates_a_solver, rates_the_best_run
from pipeline.certificates.certificate import Certificate, certify
from pipeline.certificates.verifier.plain.bitsets import members
from pipeline.certificates.verifier.plain.effort import Effort
from pipeline.certificates.verifier.verification import verify
from pipeline.certificates.verifier.witness import checked_graph
from solvers.errors import CheckError
from solvers.graph import Graph
from solvers.partition import Partition

_SOLVED_AFRESH = 20
_BEST_RUN_AFRESH = 120
_TAKEN_APART = 500
_WORK_LIMIT = 2.0
_PROOF_LIMIT = 60.0


def minimise(certificate: Certificate | str | Path) -> Certificate:
    """A certificate on an induced subgraph with the same clique number and no smaller ratio.

    Components, parts and single vertices are dropped until none can be; above 500 vertices, only
    components. Up to 20 vertices (120 for `edmonds-best`, any number for `lp-gap`) each subgraph is
    solved afresh; otherwise the two partitions are restricted to it, and verified. A user's solver
    cannot be rerun, so its witness stays whole, as does one about an expression.
    """
    certificate = Certificate.of(certificate)
    if certificate.expression or rates_a_solver(certificate.objective):
        return certificate
    omega = certificate.omega or checked_graph(certificate, Effort()).clique_number()
    candidates = _candidates(certificate)
    turn, failures, whole = 0, 0, certificate
    while failures < len(candidates):
        turn %= len(candidates)
        smaller = _without(certificate, candidates[turn])
        if smaller and smaller.ratio >= certificate.ratio and smaller.omega == omega:
            certificate, candidates, failures = smaller, _candidates(smaller), 0
        else:
            turn, failures = turn + 1, failures + 1
    if certificate is whole or not (certificate.lp or whole.optimality_proof):
        return certificate
    return certify(
        certificate.graph,
        whole.objective,
        run=certificate.run,
        better=certificate.better,
        time_limit=None,
        work_limit=_PROOF_LIMIT,
        source=whole.source,
        prove_optimum=True,
    )


def _candidates(certificate: Certificate) -> list[frozenset[int]]:
    """Vertex sets to try dropping, the larger kinds first. A gadget often goes only as a whole."""
    n = certificate.graph.n
    components = [
        list(members(component)) for component in checked_graph(certificate, Effort()).components()
    ]
    groups = [[component[0] for component in components if len(component) == 1]]
    if n > _TAKEN_APART:
        groups += _in_bulk(components)
    else:
        groups += [*components, *(certificate.better or []), *(certificate.run or [])]
        groups += [[v] for v in range(n)]
    return [group for group in dict.fromkeys(map(frozenset, groups)) if 0 < len(group) < n]


def _in_bulk(components: list[list[int]]) -> Iterator[list[int]]:
    """All components of one size, and each half of them, so that thousands go in a few steps."""
    for _, group in groupby(sorted(components, key=len), len):
        equals = list(group)
        for chosen in equals, equals[: len(equals) // 2], equals[len(equals) // 2 :]:
            yield [v for component in chosen for v in component]


def _without(old: Certificate, dropped: frozenset[int]) -> Certificate | None:
    left = [v for v in range(old.graph.n) if v not in dropped]
    index = {v: i for i, v in enumerate(left)}
    graph = induced(old.graph, index)
    run = better = None
    afresh = _BEST_RUN_AFRESH if rates_the_best_run(old.objective) else _SOLVED_AFRESH
    if graph.n > afresh and old.objective != "lp-gap" and old.run and old.better:
        run, better = restricted(old.run, index), restricted(old.better, index)
    try:
        new = certify(
            graph,
            old.objective,
            run=run,
            better=better,
            time_limit=None,
            work_limit=_WORK_LIMIT,
            source=old.source,
            prove_optimum=False if old.lp else None,
        )
        if run and new.ratio >= old.ratio:
            verify(new, _WORK_LIMIT + graph.n / 1000, exact_limit=0)
    except (CheckError, UncertifiableError):
        return None
    return new


def induced(graph: Graph, index: dict[int, int]) -> Graph:
    """The subgraph on the keys of `index`, which gives their new numbers in the same order."""
    if graph.permutation is not None:
        word = (index[value - 1] + 1 for value in graph.permutation if value - 1 in index)
        return Graph.from_permutation(word)
    edges = [(index[u], index[v]) for u, v in graph.edges.tolist() if u in index and v in index]
    return Graph(len(index), edges)


def restricted(partition: Partition, index: dict[int, int]) -> Partition:
    """The parts in that subgraph, the largest first."""
    parts = ([index[v] for v in part if v in index] for part in partition)
    return sorted(filter(None, parts), key=len, reverse=True)
