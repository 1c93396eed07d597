"""Compiling or loading a search's kernels before its clock starts."""

import numpy as np

from generators.operations import clique
from pipeline.studies.search.attack.overlay import Overlay
from pipeline.studies.search.job import Job
from pipeline.studies.search.methods.stepping import STEPS, runs_compiled
from pipeline.studies.search.rating import rate
from pipeline.studies.search.spec import SearchSpec
from pipeline.studies.search.walker import Walker
from solvers.portfolio import warm_up as warm_up_solvers
from solvers.search.coding import padded
from solvers.search.overlays import edges_kept, improve


def _take_steps(job: Job, evaluations: int) -> None:
    walker, rng, step = Walker(), np.random.default_rng(0), STEPS[job.spec.chosen_method]
    while walker.done < evaluations:
        if candidate := step(job, walker, rng, evaluations - walker.done):
            walker.incumbent = max(walker.incumbent, candidate.ratio)


def _warm_up_attack(job: Job) -> None:
    """The solver's own calls are too scarce to be spent here."""
    for solver in job.solvers:
        solver.warm_up()
    if job.question and not job.family:
        rate(job.for_task(), padded(clique(job.spec.omega), job.spec.n))
    overlay = Overlay.of(clique(job.spec.omega), None, None)
    overlay.mend()
    overlay.has_omega(job.spec.omega)
    improve(overlay.adjacent, overlay.rows, edges_kept(overlay.rows), 0)
    job.spec.within.admits(overlay.graph)


def warm_up(job: Job) -> None:
    """Run each method on a small cell of the search's kind, and the user's code once."""
    spec = job.spec
    for method in spec.stepping_methods:
        small = SearchSpec(
            family="permutations" if spec.permutations else "graphs",
            n=6,
            omega=3,
            objective="edmonds-worst" if spec.solver else spec.objective,
            method=method,
        )
        _take_steps(Job(small, None, None, ()), 2**14 if runs_compiled(small) else 2**4)
    if spec.black_box:
        _warm_up_attack(job)
    elif job.code or spec.within:
        _take_steps(job.for_task(), 1)
    if spec.in_attempts and spec.stepping_methods - {"pairs"}:
        warm_up_solvers()
