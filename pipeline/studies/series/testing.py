"""The test of a template: every member up to the largest k, certified, against one formula."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

from generators.periodic.template import Template
from pipeline.certificates import Certificate, certify, verify
from pipeline.execution.executor import Executor, Task, run_all
from pipeline.studies.search.calls import SolverCalls
from pipeline.studies.search.driver import raise_if_failed
from pipeline.studies.search.rating import origin_of
from pipeline.studies.series.formula import FEWEST_MEMBERS, Counts, Formula, fit
from pipeline.studies.series.members import Job, Member
from solvers.interval import Number

MOST_VERTICES = 1000
_WORK_LIMIT = 0.25
ALWAYS_TRIED = FEWEST_MEMBERS + 2


class Certified(NamedTuple):
    """A member. Its better partition is `exact` if it is proven optimal."""

    certificate: Certificate
    counts: Counts
    exact: bool


@dataclass(frozen=True)
class Tested:
    """A template's members by k, up to its `reach`, and their formula if they have one."""

    template: Template
    members: dict[int, Certified]
    reach: int
    formula: Formula | None

    @property
    def limit(self) -> Number:
        return self.formula.limit if self.formula else 1


def _certified(job: Job, member: Member) -> Certified | None:
    member, graph = member.solved(_WORK_LIMIT), member.graph
    if job.ratio(member) == float("inf"):
        job.calls.note_infinite(graph)
        return None
    run, origin = member.run.partition, origin_of(member.run)
    certificate = certify(graph, job.spec.objective, run=run, better=member.better, **origin)
    verify(certificate, exact_limit=0)
    return Certified(certificate, member.counts, member.exact)


def certified_member(
    job: Job, template: Template, k: int
) -> tuple[Certified | None, bool, SolverCalls]:
    """The member, and whether it is beyond the solver's reach.

    It is None if it is not admitted, has no answer, or has an infinite ratio.
    """
    job = job.for_task()
    if not (graph := job.member(template, k)):
        return None, False, job.calls
    (run,) = job.runs([graph])
    member = job.against(graph, run) if run else None
    return member and _certified(job, member), not run, job.calls


def _formula(job: Job, members: dict[int, Certified], reach: int) -> Formula | None:
    """If the last members' partitions are not proven, they may fall short, and are let go."""
    counts = {k: member.counts for k, member in members.items()}
    while reach in counts:
        if (formula := fit(counts, job.spec.terms)) or members[reach].exact:
            return formula
        del counts[reach]
        reach -= 1
    return None


def put_to_test(
    job: Job,
    template: Template,
    executor: Executor,
    deadline: float,
    fewest: int,
    tick: Callable[[], object],
) -> Tested:
    """Members are made by rising k, until the deadline or one that the solver does not answer.

    The deadline does not hold for the `fewest` first ones.
    """
    found: dict[int, Certified | None] = {}
    ks = [k for k in range(1, job.spec.max_k + 1) if template.size(k) <= MOST_VERTICES]
    unanswered = [len(ks) + 1]

    def wanted(k: int) -> bool:
        return k < min(unanswered) and (k <= fewest or time.monotonic() < deadline)

    tasks: Iterator[Task] = (
        (k, certified_member, (job, template, k)) for k in takewhile(wanted, ks)
    )
    for done in run_all(executor, tasks, tick=tick):
        raise_if_failed(done)
        found[done.key], beyond, calls = done.value
        job.calls.add(calls)
        unanswered += [done.key] if beyond else []
    reach = min(max(found), min(unanswered) - 1)
    members = {k: member for k in range(1, reach + 1) if (member := found[k])}
    return Tested(template, members, reach, _formula(job, members, reach))
