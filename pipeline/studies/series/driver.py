"""The loop of a series: search among templates, and then test the best."""

import time
from math import inf

from generators.periodic.template import Template
from pipeline.core.events import Progress, log
from pipeline.core.files import write_atomic
from pipeline.execution.executor import Executor, run_all
from pipeline.storage.folder import Folder
from pipeline.storage.layout import CHECKPOINT
from pipeline.studies.lifecycle import Meter
from pipeline.studies.search.answers import Memory
from pipeline.studies.search.driver import TASK_SECONDS, raise_if_failed
from pipeline.studies.series.attempt import Outcome, last_screened, run_attempt
from pipeline.studies.series.members import Job
from pipeline.studies.series.state import State
from pipeline.studies.series.testing import ALWAYS_TRIED, Tested, put_to_test
from pipeline.studies.series.warming import warm_up
from solvers.interval import Number, parse, stored

_TESTING_SHARE = 0.2
"""Of the time limit, kept back for testing."""
_SAVE_SECONDS = 1.0


def _limit_words(limit: Number) -> str:
    return "no bound" if limit == inf else f"the limit {stored(limit)}"


class Driver:
    """`from_cut_off` says that the result comes from an attempt that the clock stopped."""

    def __init__(self, job: Job, state: State, folder: Folder, meter: Meter) -> None:
        self.job, self.spec, self.state = job, job.spec, state
        self._folder, self._meter, self._memory = folder, meter, Memory()
        self._started = time.monotonic() - state.seconds
        self._saved_at = state.seconds
        self.from_cut_off = False

    @property
    def _seconds_left(self) -> float:
        """For searching."""
        return (1 - _TESTING_SHARE) * self.spec.seconds - (time.monotonic() - self._started)

    @property
    def _counted_out(self) -> str | None:
        spent = self.state.evaluations >= (self.spec.evaluations or inf)
        return self.spec.reached(self.state.limit) or ("evaluations" if spent else None)

    @property
    def stopped_by(self) -> str | None:
        late = self._seconds_left <= 0 or self.state.calls.never_answers
        return self._counted_out or ("time" if late else None)

    def save(self) -> None:
        self._saved_at = self.state.seconds = time.monotonic() - self._started
        self.state.late_imports |= self.job.late_imports()
        write_atomic(self._folder.path / CHECKPOINT, self.state.model_dump_json())

    def report(self, cores: int) -> None:
        state, seconds = self.state, time.monotonic() - self._started
        rate, left = state.evaluations / seconds if seconds else 0, self.spec.seconds - seconds
        if self.spec.evaluations and rate:
            left = min(left, (self.spec.evaluations - state.evaluations) / rate)
        self._meter(
            Progress(
                f"series of {self.job.solver.name}",
                "evaluations",
                state.evaluations,
                self.spec.evaluations,
                rate,
                cores,
                max(0, left) if left < inf else None,
                {"limit_at_least": state.families[0].limit} if state.families else {},
            )
        )

    def _with_answers(self) -> Job:
        return Job(self.spec, self.job.solver, self.state.calls, self._memory.of(""))

    def _settle(self, outcome: Outcome) -> None:
        state, before = self.state, self.state.limit
        state.settle(outcome.best, outcome.family, outcome.evaluations)
        state.fill(self.spec.seed)
        if state.limit > before:
            limit = _limit_words(state.limit)
            log.info(f"{time.monotonic() - self._started:7.2f} s  a family with {limit}")
        if (
            state.limit > before
            or time.monotonic() - self._started > self._saved_at + _SAVE_SECONDS
        ):
            self.save()

    def _search(self, executor: Executor) -> None:
        """Attempts are taken in by their numbers, whichever ends first."""
        state, busy, outcomes = self.state, set[int](), dict[int, Outcome]()
        state.fill(self.spec.seed)
        while busy or not self.stopped_by:
            waiting = (a for a in state.queue if a.number not in busy and a.number not in outcomes)
            for attempt in () if self.stopped_by else waiting:
                if len(busy) < max(1, executor.cores()):
                    arguments = self._with_answers(), attempt, self._seconds_left
                    executor.submit(attempt.number, run_attempt, *arguments)
                    busy.add(attempt.number)
            for done in executor.collect(TASK_SECONDS):
                busy.remove(done.key)
                raise_if_failed(done)
                self._absorb(done.key, done.value)
                outcomes |= {done.key: done.value} if done.value.finished else {}
            while state.settled in outcomes and not self._counted_out:
                self._settle(outcomes.pop(state.settled))
            self.report(executor.cores())

    def _absorb(self, number: int, outcome: Outcome) -> None:
        self.state.calls.add(outcome.calls)
        self._folder.credit_task(outcome.environment)
        if not self.job.solver.built_in:
            self._memory.add("", outcome.learned)
        if outcome.best and not outcome.finished:
            earlier = self.state.cut_off.get(number, outcome.best)
            self.state.cut_off[number] = max(earlier, outcome.best)

    def _test(self, template: Template, executor: Executor, deadline: float, fewest: int) -> Tested:
        log.info(f"testing a template on its members up to k = {self.spec.max_k}")
        job, cores = self._with_answers(), executor.cores()
        return put_to_test(job, template, executor, deadline, fewest, lambda: self.report(cores))

    def _best_family(self, executor: Executor) -> Tested | None:
        """Families are tested until none promises more. Those that fail are dropped."""
        state, best = self.state, None
        seconds = max(0, self._seconds_left) + _TESTING_SHARE * self.spec.seconds
        deadline = time.monotonic() + seconds
        for family in list(state.families):
            if best and best.limit >= parse(family.limit):
                break
            screened = last_screened(family.template)
            tested = self._test(family.template, executor, deadline, max(ALWAYS_TRIED, screened))
            if tested.limit < parse(family.limit) and tested.reach > screened:
                log.info("its formula fails on the larger members")
                state.families.remove(family)
                state.dropped.append((state.evaluations, tested.reach))
            elif tested.limit < parse(family.limit) and self.spec.max_k < screened:
                log.warning(
                    f"a formula with {_limit_words(parse(family.limit))} needs more than "
                    f"{self.spec.max_k} members: run it again with --max-k {screened} or more"
                )
            if tested.limit > (best.limit if best else 1):
                best = tested
        return best

    def _warm_up(self, executor: Executor) -> None:
        """The clock starts once the workers are ready."""
        tasks = ((key, warm_up, (self.job,)) for key in range(max(1, executor.cores())))
        for done in run_all(executor, tasks, tick=lambda: self.report(executor.cores())):
            raise_if_failed(done)
        self._started = time.monotonic() - self.state.seconds

    def run(self, executor: Executor) -> Tested | None:
        """The best family that survives; or else the members of the best template, if any."""
        self._warm_up(executor)
        try:
            while True:
                self._search(executor)
                best = self._best_family(executor)
                if self.stopped_by:
                    break
            other = max([*self.state.starts, *self.state.cut_off.values()], default=None)
            if best or not other:
                return best
            self.from_cut_off = other not in self.state.starts
            deadline = time.monotonic() + _TESTING_SHARE * self.spec.seconds
            return self._test(other.template, executor, deadline, ALWAYS_TRIED)
        finally:
            self.save()
