"""The plainest family: disjoint copies of one bad graph, which a short search finds."""

from random import Random

import numpy as np

from generators.periodic.template import copies_of
from pipeline.certificates.shrinking import induced
from pipeline.studies.search.job import Job as SearchJob
from pipeline.studies.search.methods import attacking
from pipeline.studies.search.spec import SearchSpec
from pipeline.studies.search.trial import Trial
from pipeline.studies.series.members import Job
from pipeline.studies.series.scoring import Scored
from pipeline.studies.series.state import Attempt

_MOST_VERTICES, _LARGEST_OMEGA = 20, 6


def bad_copies(
    job: Job, attempt: Attempt, rng: Random, deadline: float
) -> tuple[Scored | None, int]:
    """The template, scored by its one graph if any was found, and the evaluations spent."""
    spec, most = job.spec, min(job.spec.max_omega or _LARGEST_OMEGA, _LARGEST_OMEGA)
    omega = rng.choice([most, rng.randint(2, most)]) if attempt.number else most
    same = spec.model_dump(include={"solver", "objective", "classes", "seed", "call_limit"})
    n = min(_MOST_VERTICES, 4 * omega)
    cell = SearchSpec(family="graphs", n=n, omega=omega, method="tables", **same)
    cell._tests = spec._tests
    search = SearchJob(cell, job.solver, None, (), job.calls, job.answers)
    trial = Trial(
        search, np.random.default_rng(rng.getrandbits(63)), 1, [], attempt.budget, deadline
    )
    best = max(attacking.tables(trial), key=lambda found: found.ratio, default=None)
    if not best or best.ratio <= 1:
        return None, max(1, trial.spent)
    linked = sorted({*best.graph.edges.ravel().tolist()})
    template = copies_of(induced(best.graph, {v: i for i, v in enumerate(linked)}))
    return Scored(best.ratio, best.ratio, template), trial.spent
