"""Dropping the vertices of a witness that do not matter."""

from collections.abc import Iterator
from itertools import groupby

from pipeline.certificates.building import UncertifiableError
from pipeline.certificates.certificate import Certificate, certify
from pipeline.certificates.plain.graph import members
from pipeline.certificates.verification import verify
from pipeline.certificates.witness import checked_graph
from solvers.bounds import SOLVER_OBJECTIVES
from solvers.errors import CheckError
from solvers.graph import Graph
from solvers.partition import Partition

_SOLVED_AFRESH = 20
_BEST_RUN_AFRESH = 120
_TAKEN_APART = 500
_WORK_LIMIT = 2.0


def minimise(certificate: Certificate) -> Certificate:
    """A certificate on an induced subgraph with the same clique number and no smaller ratio.

    Components, parts and single vertices are dropped until none can be; above 500 vertices, only
    components. Up to 20 vertices (120 for `edmonds-best`, any number for `lp-gap`) each subgraph is
    solved afresh; otherwise the two partitions are restricted to it, and verified. A user's solver
    cannot be rerun, so its witness stays whole.
    """
    if certificate.objective in SOLVER_OBJECTIVES:
        return certificate
    omega = certificate.omega or checked_graph(certificate).clique_number()
    candidates = _candidates(certificate)
    turn = failures = 0
    while failures < len(candidates):
        turn %= len(candidates)
        smaller = _without(certificate, candidates[turn])
        if smaller and smaller.ratio >= certificate.ratio and smaller.omega == omega:
            certificate, candidates, failures = smaller, _candidates(smaller), 0
        else:
            turn, failures = turn + 1, failures + 1
    return certificate


def _candidates(certificate: Certificate) -> list[frozenset[int]]:
    """Vertex sets to try dropping, the larger kinds first. A gadget often goes only as a whole."""
    n = certificate.graph.n
    pieces = [list(members(piece)) for piece in checked_graph(certificate).components()]
    groups = [[piece[0] for piece in pieces if len(piece) == 1]]
    if n > _TAKEN_APART:
        groups += _in_bulk(pieces)
    else:
        groups += [*pieces, *(certificate.better or []), *(certificate.run or [])]
        groups += [[v] for v in range(n)]
    return [group for group in dict.fromkeys(map(frozenset, groups)) if 0 < len(group) < n]


def _in_bulk(pieces: list[list[int]]) -> Iterator[list[int]]:
    """All components of one size, and each half of them, so that thousands go in a few steps."""
    for _, group in groupby(sorted(pieces, key=len), len):
        equals = list(group)
        for chosen in equals, equals[: len(equals) // 2], equals[len(equals) // 2 :]:
            yield [v for piece in chosen for v in piece]


def _without(old: Certificate, dropped: frozenset[int]) -> Certificate | None:
    left = [v for v in range(old.graph.n) if v not in dropped]
    index = {v: i for i, v in enumerate(left)}
    graph = induced(old.graph, index)
    run = better = None
    afresh = _BEST_RUN_AFRESH if old.objective == "edmonds-best" else _SOLVED_AFRESH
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
    parts = ([index[v] for v in part if v in index] for part in partition)
    return sorted(filter(None, parts), key=len, reverse=True)
