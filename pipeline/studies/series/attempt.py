"""What a worker runs: a walk over templates, and a first formula for the best one."""

import time
from dataclasses import dataclass
from math import log
from random import Random

from generators.periodic.moves import neighbour, random_template, simpler
from generators.periodic.template import Template
from pipeline.core.build import environment
from pipeline.studies.search.calls import SolverCalls
from pipeline.studies.series.copies import bad_copies
from pipeline.studies.series.formula import Formula, fit
from pipeline.studies.series.members import Job, Member
from pipeline.studies.series.scoring import Scored, Scorer
from pipeline.studies.series.state import Attempt, Family
from solvers.interval import stored

_STARTS, _BATCH = 12, 3
_COOLING = 0.3
_SCREENED_VERTICES, _FEWEST_SCREENED, _MOST_SCREENED = 100, 6, 16
_SCREENING_WORK = 0.05
_NEAR = 0.98


@dataclass(frozen=True)
class Outcome:
    """One that the clock cut off is not `finished`, and is made again."""

    finished: bool
    best: Scored | None
    family: Family | None
    evaluations: int
    calls: SolverCalls
    learned: dict[bytes, bytes]
    environment: dict[str, str]


def _walk(scorer: Scorer, attempt: Attempt, rng: Random) -> Scored | None:
    """Anneal from the attempt's start, or from the best of some random templates."""
    found = scorer.scores([attempt.start]) if attempt.start else []
    while not found and scorer.spent < attempt.budget and not scorer.halted:
        found = scorer.scores([random_template(rng) for _ in range(_STARTS)])
    if not found:
        return None
    best = current = max(found)
    heat = 0.01 * 6 ** rng.random()
    while (done := scorer.spent / attempt.budget) < 1 and not scorer.halted:
        share = 1 + heat * _COOLING**done * log(1 - rng.random())
        batch = [neighbour(current.template, rng) for _ in range(_BATCH)]
        found = scorer.scores(batch, current.first * share * rng.uniform(0.85, 1))
        if found and (top := max(found, key=lambda one: one.score)).score >= current.score * share:
            current = top
            best = current if current.score > best.score else best
    return best


def _simplified(scorer: Scorer, best: Scored) -> Scored:
    """Without the roles and links that do not raise its score."""
    while not scorer.halted:
        tried = (scorer.scores([template], 0.9 * best.first) for template in simpler(best.template))
        good = (one for found in tried for one in found if one.score >= best.score)
        if not (plainer := next(good, None)):
            break
        best = plainer
    return best


def _promises(job: Job, members: dict[int, Member], limit: float) -> bool:
    """Whether it may reach this limit, by its formula or else by what its later copies add."""
    if formula := _fit(job, members):
        return formula.limit >= limit
    (a, b), (c, d) = (job.spec.terms(members[k].counts) for k in (max(members) - 4, max(members)))
    return c - a >= _NEAR * limit * (d - b)


def _fit(job: Job, members: dict[int, Member]) -> Formula | None:
    return fit({k: member.counts for k, member in members.items()}, job.spec.terms)


def last_screened(template: Template) -> int:
    """The largest k on which a first formula rests."""
    return max(_FEWEST_SCREENED, min(_MOST_SCREENED, _SCREENED_VERTICES // template.unit))


def _screened(job: Job, scorer: Scorer, template: Template, limit: float) -> Family | None:
    """Its family, if the first members have a formula that reaches the limit."""
    last = last_screened(template)
    graphs = {k: graph for k in range(1, last + 1) if (graph := job.member(template, k))}
    members: dict[int, Member] = {}
    for (k, graph), run in zip(graphs.items(), job.runs([*graphs.values()]), strict=True):
        if scorer.halted:
            return None
        if not run:  # The solver reaches no further, and each larger member would cost a time-out.
            last = k - 1
            break
        members |= {k: member} if (member := job.against(graph, run)) else {}
    scorer.spent += len(graphs)
    if not ({last - 4, last} <= members.keys() and _promises(job, members, limit)):
        return None
    formula = _fit(job, {k: member.solved(_SCREENING_WORK) for k, member in members.items()})
    if not formula or formula.limit <= 1:
        return None
    return Family(template=template, limit=stored(formula.limit), period=len(formula.branches))


def run_attempt(job: Job, attempt: Attempt, seconds: float) -> Outcome:
    job, rng = job.for_task(), Random(f"{job.spec.seed} {attempt.number}")
    deadline = time.monotonic() + seconds
    scorer, family = Scorer(job, rng.choice([3, 4, 4, 5]), deadline), None
    if attempt.copies:
        best, scorer.spent = bad_copies(job, attempt, rng, deadline)
        if best and not scorer.halted:
            scored = scorer.scores([best.template])
            best = max(scored, default=best if scorer.halted else None)
    elif best := _walk(scorer, attempt, rng):
        best = _simplified(scorer, best)
    if best and best.template != attempt.start and not scorer.halted:
        family = _screened(job, scorer, best.template, attempt.least_limit)
    used = scorer.spent, job.calls, job.answers.learned, environment()
    return Outcome(not scorer.halted, best, family, *used)
