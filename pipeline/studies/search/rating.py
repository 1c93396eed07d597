"""The ratio of one graph, for the evaluations that cannot stay in compiled code."""

from math import inf

from numpy.random import Generator

from generators.sampling import random_graph, random_permutation
from pipeline.certificates import certify
from pipeline.certificates.building import UncertifiableError
from pipeline.studies.search.candidate import Candidate
from pipeline.studies.search.job import Job
from pipeline.studies.search.spec import SearchSpec
from solvers.algorithms import Answer
from solvers.graph import Graph
from solvers.greedy import clique_number
from solvers.interval import quotient
from solvers.objectives import objective_named
from solvers.search.cliques import MAX_CORE
from solvers.search.coding import encode, padded
from solvers.search.walk import TOO_HARD, Goal, evaluate

_WORK_LIMIT = 0.2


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


def solver_answer(job: Job, graph: Graph) -> Answer | None:
    """The attacked solver's answer. None if it gives none in time, which `job.calls` counts."""
    assert job.solver
    if answer := job.solver.solve(graph, job.spec.call_limit, seed=job.spec.seed):
        job.calls.answered = True
    elif job.solver.has_value(graph):
        job.calls.note_unanswered(graph)
    return answer


def solver_candidate(job: Job, graph: Graph, optimum: int) -> Candidate | None:
    """The solver's ratio, in edges kept or deleted. None if it has no answer, or no finite one."""
    if not (job.solver and (answer := solver_answer(job, graph))):
        return None
    run, edges = answer.worst, answer.worst.kept
    job.solver.check(graph, answer, optimum, job.spec.omega)
    if job.spec.objective == "solver-deletion":
        ratio = quotient(graph.m - edges, graph.m - optimum)
    else:
        ratio = quotient(optimum, edges)
    if ratio == inf:
        job.calls.note_infinite(graph)
        return None
    return Candidate(graph, float(ratio), run.partition, origin=answer.origin(run))


def rate(job: Job, graph: Graph) -> Candidate | None:
    """The graph with its ratio. None if it is not in the cell, or has no finite, known ratio."""
    spec = job.spec
    if spec.within and not spec.within.admits(padded(graph, spec.n)):
        return None
    genome = encode(graph, spec.permutations, MAX_CORE) if graph.m else None
    value = TOO_HARD if genome is None else evaluate(goal_of(spec), genome, 0.0, 0.0)[0]
    if value == TOO_HARD:
        return _rate_with_solvers(job, graph)
    if value < 0:
        return None
    return solver_candidate(job, graph, round(value)) if job.solver else Candidate(graph, value)


def _rate_with_solvers(job: Job, graph: Graph) -> Candidate | None:
    if clique_number(graph) != job.spec.omega:
        return None
    run, origin = None, {}
    if job.solver:
        if not (answer := solver_answer(job, graph)):
            return None
        run, origin = answer.worst.partition, answer.origin(answer.worst)
    try:
        found = certify(graph, job.spec.objective, run=run, time_limit=None, work_limit=_WORK_LIMIT)
    except UncertifiableError:
        if job.solver:  # Its partition is given, so only an infinite ratio has no certificate.
            job.calls.note_infinite(graph)
        return None
    return Candidate(graph, float(found.ratio), found.run, found.better, origin)
