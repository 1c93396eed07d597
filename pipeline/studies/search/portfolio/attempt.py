"""What a worker runs: one attempt, from its method to its certified graphs."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from pipeline.certificates.building import UncertifiableError
from pipeline.certificates.verifier.verification import UnfinishedError
from pipeline.core.build import environment
from pipeline.studies.search.calls import SolverCalls
from pipeline.studies.search.candidate import Candidate
from pipeline.studies.search.job import Job
from pipeline.studies.search.methods import attacking, existence, growing, planting, templates
from pipeline.studies.search.methods.stepping import STEPS, stepper
from pipeline.studies.search.portfolio.elites import Elite, best_ratio
from pipeline.studies.search.portfolio.plan import Attempt
from pipeline.studies.search.spec import SearchSpec
from pipeline.studies.search.trial import Trial
from pipeline.studies.search.witnesses import confirmed, trimmed

ATTEMPTS: dict[str, Callable[[Trial], Iterator[Candidate]]] = {
    "existence": existence.attempt,
    "templates": templates.attempt,
    "growing": growing.attempt,
    "planting": planting.attempt,
    "tables": attacking.tables,
    "overlay": attacking.overlay,
    "choices": attacking.choices,
    "scatter": attacking.scatter,
} | {name: stepper(step) for name, step in STEPS.items()}
"""An attempt yields candidates for the trial's cell, as long as the trial is going."""

_MOST_CANDIDATES = 3
_WORK_LIMIT = 5.0


@dataclass(frozen=True)
class Outcome:
    """What an attempt found. One that the clock cut off is not `finished`, and is made again.

    Against a black box it has no elites, but `finds`: each improvement, with the evaluations up to
    it. These count even if it is cut off. It also has its own best graph as a `foothold`, and the
    solver's answers that it has `learned`. It `goes_on` if it began at its attempt's foothold.
    """

    finished: bool
    elites: list[Elite]
    evaluations: int
    calls: SolverCalls
    proven: str | None
    environment: dict[str, str]
    finds: list[tuple[int, Candidate]] = field(default_factory=list)
    foothold: Elite | None = None
    learned: dict[bytes, bytes] = field(default_factory=dict)
    goes_on: bool = False


def elite_of(cell: SearchSpec, candidate: Candidate, attempt: int) -> Elite | None:
    """None if it cannot be certified within the limit."""
    with suppress(UncertifiableError, UnfinishedError):
        return Elite.of(confirmed(cell, candidate, _WORK_LIMIT), attempt)
    return None


def run_attack(
    job: Job, attempt: Attempt, parents: list[Elite], seconds: float, most: int, goal: float
) -> Outcome:
    """An attempt against a black box, cut off after `most` evaluations or at the ratio `goal`."""
    job, cell = job.for_task(), job.spec
    incumbent, deadline = float(best_ratio(parents, cell)), time.monotonic() + seconds
    rng = attempt.generator(cell.seed)
    trial = Trial(job, rng, incumbent, parents, attempt.budget, deadline, attempt.foothold, most)
    finds, best, at_limit = [], None, False
    method = attacking.growing if attempt.method == "growing" else ATTEMPTS[attempt.method]
    for candidate in method(trial):
        best = candidate if not best or candidate.ratio >= best.ratio else best
        if trial.beats(candidate.ratio):
            trial.incumbent = candidate.ratio
            finds.append((trial.spent, candidate))
            if at_limit := bool(attempt.limit and not trial.beats(attempt.limit)):
                break
            if candidate.ratio >= goal:
                trial.most = trial.spent
                break
    finished = at_limit or not trial.halted
    foothold = elite_of(cell, trimmed(best, cell), attempt.number) if best and finished else None
    counts = max(trial.spent, 1), job.calls, None, environment()
    return Outcome(finished, [], *counts, finds, foothold, job.answers.learned, trial.goes_on)


def run_attempt(job: Job, attempt: Attempt, parents: list[Elite], seconds: float) -> Outcome:
    """`job` is for the attempt's cell."""
    job, cell = job.for_task(), job.spec
    incumbent = float(best_ratio(parents, cell))
    trial = Trial(
        job,
        attempt.generator(cell.seed),
        max(incumbent, 1) if cell.monotone_in_n else incumbent,
        parents,
        attempt.budget,
        time.monotonic() + seconds,
    )
    candidates: list[Candidate] = []
    for candidate in ATTEMPTS[attempt.method](trial):
        if trial.beats(candidate.ratio):
            trial.incumbent, candidate = candidate.ratio, trimmed(candidate, cell)
            candidates = [
                *(other for other in candidates if other.graph.n < candidate.graph.n),
                candidate,
            ]
        if attempt.limit and not trial.beats(attempt.limit):
            break
    finished = not trial.late
    last = candidates[-_MOST_CANDIDATES:] if finished else ()
    elites = list(filter(None, (elite_of(cell, candidate, attempt.number) for candidate in last)))
    return Outcome(finished, elites, max(trial.spent, 1), job.calls, trial.proven, environment())
