"""From candidates to certificates. The general solvers or the verifier confirm each one."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, combinations

from generators.operations import clique
from pipeline.certificates import Certificate, certify, minimise, verify
from pipeline.certificates.building import UncertifiableError
from pipeline.certificates.shrinking import induced, restricted
from pipeline.studies.search.candidate import Candidate
from pipeline.studies.search.expressions import certified_value
from pipeline.studies.search.job import Job, Start
from pipeline.studies.search.portfolio.elites import Elite
from pipeline.studies.search.rating import origin_of, rate, solver_run
from pipeline.studies.search.spec import SearchSpec
from solvers.errors import CheckError
from solvers.graph import Graph
from solvers.greedy import clique_number
from solvers.partition import Partition
from solvers.search.coding import padded

_WORK_LIMIT = 60.0
_PAIRS_TRIED_UP_TO = 30


def _filled(partition: Partition | None, n: int) -> Partition | None:
    if partition is None:
        return None
    return partition + [[v] for v in range(sum(map(len, partition)), n)]


def certified(
    spec: SearchSpec, candidate: Candidate, source: str = "", work_limit: float = _WORK_LIMIT
) -> Certificate:
    """The candidate's certificate in the spec's cell. Missing partitions are computed."""
    if spec.has_expression:
        return certified_value(spec, candidate, source)
    graph = padded(candidate.graph, spec.n)
    certificate = certify(
        graph if spec.permutations or spec.custom else Graph(graph.n, graph.edges),
        spec.objective,
        run=_filled(candidate.run, spec.n),
        better=_filled(candidate.better, spec.n),
        time_limit=None,
        work_limit=work_limit,
        source=source,
        **candidate.origin,
    )
    if certificate.omega != spec.omega or abs(certificate.ratio - candidate.ratio) > 1e-6:
        graph6 = certificate.stored_graph6
        name = f"{graph6} (graph6)" if graph6 else f"the permutation {certificate.permutation}"
        raise CheckError(
            f"the search rated {name} at {candidate.ratio:.6f} with omega "
            f"{spec.omega}, and the solvers at {certificate.ratio} with omega {certificate.omega}"
        )
    return certificate


def confirmed(
    spec: SearchSpec, candidate: Candidate, work_limit: float = _WORK_LIMIT, source: str = ""
) -> Certificate:
    """The certificate on the candidate's own vertices. A run from the method is verified."""
    certificate = certified(spec.at(candidate.graph.n, spec.omega), candidate, source, work_limit)
    if candidate.run:
        verify(certificate, work_limit, exact_limit=0)
    return certificate


def resized(candidate: Candidate, n: int) -> Candidate:
    """With isolated vertices added up to `n`."""
    run, better = _filled(candidate.run, n), _filled(candidate.better, n)
    return replace(candidate, graph=padded(candidate.graph, n), run=run, better=better)


def _linked_vertices(graph: Graph) -> list[int]:
    """Those with a neighbour. In a word, the others are in place, after all smaller values."""
    if graph.permutation is None:
        return sorted({*graph.edges.ravel().tolist()})
    records = zip(graph.permutation, accumulate(graph.permutation, max), strict=True)
    return [v for v, pair in enumerate(records) if pair != (v + 1, v + 1)]


def trimmed(candidate: Candidate, spec: SearchSpec) -> Candidate:
    """Without isolated vertices, where those make no difference. Else on the cell's vertices."""
    if not spec.monotone_in_n or not (linked := _linked_vertices(candidate.graph)):
        return resized(candidate, spec.n)
    index = {v: i for i, v in enumerate(linked)}
    run, better = (
        parts and restricted(parts, index) for parts in (candidate.run, candidate.better)
    )
    return Candidate(induced(candidate.graph, index), candidate.ratio, run, better)


def _from_start(job: Job, start: Start) -> Candidate | None:
    given, spec = start.certificate, job.spec
    alike = given.objective == spec.objective and not (job.solver or job.question)
    if alike and given.graph.m == start.graph.m:
        return Candidate(start.graph, float(given.ratio), given.run, given.better)
    return rate(job, start.graph)


def initial_candidates(job: Job) -> Iterator[Candidate]:
    """What is known before any evaluation: a lone clique, and the warm starts."""
    spec = job.spec
    if not job.family:
        lone = clique(spec.omega)
        graph = padded(lone if spec.permutations else Graph(lone.n, lone.edges), spec.n)
        whole = [list(range(spec.omega))]
        rated = job.solver or spec.within or job.question
        yield from filter(None, [rate(job, graph) if rated else Candidate(graph, 1, whole, whole)])
    yield from filter(None, (_from_start(job, start) for start in job.starts))


def initial_elites(job: Job) -> Iterator[Elite]:
    """The initial candidates of every cell. A start also counts at its own size, to be built on."""
    spec = job.spec
    cells = {(c.omega if spec.monotone_in_n else c.n, c.omega): () for c in spec.cells}
    places = [*cells.items(), *((start.cell, (start,)) for start in job.starts)]
    for start in job.starts if spec.monotone_in_n else ():
        graph = start.certificate.graph
        places.append(((graph.n, start.omega), (replace(start, graph=graph),)))
    for (n, omega), starts in places:
        cell = spec.at(n, omega)
        for candidate in initial_candidates(replace(job, spec=cell, starts=starts)):
            yield Elite.of(confirmed(cell, trimmed(resized(candidate, n), cell)), -1)


def counterexample(job: Job, certificate: Certificate) -> Certificate:
    """A witness against the claim, with the same clique number and no vertex to spare.

    A user's family or a class may lose a member with a vertex, so its witness stays whole.
    """
    if job.family or not job.spec.within.hereditary:
        return certificate
    if not job.solver:
        return minimise(certificate)
    while smaller := next(_smaller_counterexamples(job, certificate), None):
        certificate = smaller
    return certificate


def _smaller_counterexamples(job: Job, certificate: Certificate) -> Iterator[Certificate]:
    graph, spec = certificate.graph, job.spec
    isolated = [v for v in range(graph.n) if not graph.masks[v]]
    groups = [isolated, *(certificate.better or ()), *([v] for v in range(graph.n))]
    pairs = combinations(range(graph.n if graph.n <= _PAIRS_TRIED_UP_TO else 0), 2)
    for dropped in filter(None, (*groups, *pairs)):
        left = (v for v in range(graph.n) if v not in dropped)
        smaller = induced(graph, {v: i for i, v in enumerate(left)})
        in_cell = smaller.n and clique_number(smaller) == certificate.omega
        if in_cell and (run := solver_run(job, smaller)):
            with suppress(UncertifiableError):
                found = certify(
                    smaller,
                    spec.objective,
                    run=run.partition,
                    **origin_of(run),
                    time_limit=None,
                    work_limit=_WORK_LIMIT,
                    source=certificate.source,
                )
                if found.ratio > Fraction(spec.claim or 1):
                    yield found
