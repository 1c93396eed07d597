"""The ratio of one graph, for the evaluations that cannot stay in compiled code."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

from numpy.random import Generator

from generators.sampling import random_graph, random_permutation
from pipeline.certificates import certify
from pipeline.certificates.building import UncertifiableError
from pipeline.studies.search.answers import ask
from pipeline.studies.search.candidate import Candidate
from pipeline.studies.search.expressions import rate_by_expression
from pipeline.studies.search.job import Job
from pipeline.studies.search.spec import SearchSpec
from solvers.algorithms import Algorithm, Answer
from solvers.choices.runs import Trace
from solvers.graph import Graph
from solvers.greedy import clique_number
from solvers.interval import quotient
from solvers.objectives import objective_named
from solvers.partition import Partition, kept
from solvers.search.cliques import MAX_CORE
from solvers.search.coding import encode, padded
from solvers.search.walk import TOO_HARD, Goal, evaluate

_WORK_LIMIT = 0.2


class Proposal(NamedTuple):
    """A graph that is in the cell, a good partition of it, and the options for a solver to take."""

    graph: Graph
    better: Partition
    choices: tuple[int, ...] = ()


def goal_of(spec: SearchSpec) -> Goal:
    """The search's cell and objective, as the kernels take them."""
    goal = Goal(spec.permutations, spec.n, spec.omega)
    if spec.solver:
        return goal._replace(optimum_only=True)
    objective = objective_named(spec.objective)
    if objective.run is None:
        return goal._replace(lp_gap=True)
    return goal._replace(
        greedy=objective.run.algorithm == "greedy",
        best_run=objective.run.ties == "best",
        deleted=objective.measure == "deleted",
    )


def draw_instance(job: Job, rng: Generator) -> Graph:
    """A random member of the family. Its clique number may not be the one wanted."""
    spec = job.spec
    if job.family:
        return job.family.instance(spec.n, int(rng.integers(2**31 - 1)), spec.call_limit)
    return (random_permutation if spec.permutations else random_graph)(spec.n, spec.omega, rng)


def is_for(solver: Algorithm, graph: Graph) -> bool:
    """Whether it is defined on a graph, and the graph is not too large for it."""
    return not (solver.excess and solver.excess(graph)) and solver.has_value(graph)


def admits(job: Job, graph: Graph) -> bool:
    """Whether a graph is in the search's class, and is one that the solver is for."""
    spec, solver = job.spec, job.solver
    if solver and not is_for(solver, graph):
        return False
    return not spec.within or spec.within.admits(padded(graph, spec.n))


def solver_run(job: Job, graph: Graph) -> Trace | None:
    """The attacked solver's worst run. None if it gives none in time, or is not for this graph."""
    assert job.solver
    if not is_for(job.solver, graph):
        return None
    (run,) = ask(job, [(graph, None)])
    return run


def origin_of(run: Trace) -> dict[str, Any]:
    """The fields with which a certificate repeats a run."""
    return Answer(run.partition).origin(run)


def terms_of(spec: SearchSpec, m: int, run: int, better: int) -> tuple[int, int]:
    """A solver's ratio as two numbers of edges, from the edges that the two partitions keep."""
    return (m - run, m - better) if spec.objective == "solver-deletion" else (better, run)


def _against(job: Job, graph: Graph, run: Trace | None, most: int) -> Candidate | None:
    if not (job.solver and run):
        return None
    job.solver.check(graph, Answer(run.partition), most, job.spec.omega)
    terms = terms_of(job.spec, graph.m, run.kept, most)
    if (ratio := quotient(*terms)) == inf:
        job.calls.note_infinite(graph)
        return None
    return Candidate(graph, float(ratio), run.partition, None, origin_of(run), terms)


def solver_candidate(job: Job, graph: Graph, optimum: int) -> Candidate | None:
    """The solver's ratio, in edges kept or deleted. None if it has no answer, or no finite one."""
    return _against(job, graph, solver_run(job, graph), optimum)


def rate(job: Job, graph: Graph) -> Candidate | None:
    """The graph with its ratio. None if it is not in the cell, or has no finite, known ratio."""
    spec = job.spec
    if not admits(job, graph):
        return None
    if job.question:
        in_cell = clique_number(graph) == spec.omega
        return next(rate_by_expression(job, [graph])) if in_cell else None
    genome = encode(graph, spec.permutations, MAX_CORE) if graph.m else None
    value = TOO_HARD if genome is None else evaluate(goal_of(spec), genome, 0.0, 0.0)[0]
    if value == TOO_HARD:
        return _rate_with_solvers(job, graph)
    if value < 0:
        return None
    return solver_candidate(job, graph, round(value)) if job.solver else Candidate(graph, value)


def rate_each(job: Job, proposals: Sequence[Proposal]) -> Iterator[Candidate | None]:
    """As `rate`, for a batch. A solver is set against each proposal's partition, with no solve."""
    if job.question:
        rated = rate_by_expression(job, [proposal.graph for proposal in proposals])
        for candidate, proposal in zip(rated, proposals, strict=True):
            yield candidate and replace(candidate, better=proposal.better)
        return
    runs = ask(job, [(proposal.graph, proposal.choices) for proposal in proposals])
    for run, (graph, better, _) in zip(runs, proposals, strict=True):
        better = run.partition if run and run.kept > kept(better) else better
        candidate = _against(job, graph, run, kept(better))
        yield candidate and replace(candidate, better=better)


def _rate_with_solvers(job: Job, graph: Graph) -> Candidate | None:
    if clique_number(graph) != job.spec.omega:
        return None
    run, origin = None, {}
    if job.solver:
        if not (worst := solver_run(job, graph)):
            return None
        run, origin = worst.partition, origin_of(worst)
    try:
        found = certify(
            graph,
            job.spec.objective,
            run=run,
            time_limit=None,
            work_limit=_WORK_LIMIT,
            prove_optimum=False,
        )
    except UncertifiableError:
        if job.solver:  # Its partition is given, so only an infinite ratio has no certificate.
            job.calls.note_infinite(graph)
        return None
    return Candidate(graph, float(found.ratio), found.run, found.better, origin)
