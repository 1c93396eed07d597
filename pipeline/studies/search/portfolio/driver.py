"""The loop that hands attempts to workers, and takes in their results in the order of planning."""

from collections.abc import Callable
from fractions import Fraction
from math import inf

from pipeline.core.events import Progress, log
from pipeline.execution.executor import Done, Executor
from pipeline.studies.search.driver import Credit, Driver
from pipeline.studies.search.history import History
from pipeline.studies.search.job import Job
from pipeline.studies.search.portfolio.attempt import Outcome, elite_of, run_attack, run_attempt
from pipeline.studies.search.portfolio.elites import Elite, best_ratio
from pipeline.studies.search.spec import SearchSpec
from pipeline.studies.search.witnesses import certified, initial_elites, trimmed
from solvers.search.walk import EPSILON


class PortfolioDriver(Driver):
    """An attempt is settled when its result is taken in. New ones are planned at that moment."""

    def __init__(self, history: History, report: Callable[[Progress], object] = id) -> None:
        super().__init__(history, report)
        assert self.state.plan
        self.plan = self.state.plan
        self._outcomes: dict[int, Outcome] = {}

    def _open(self, job: Job) -> None:
        for elite in initial_elites(job):
            self._enter(elite, self.plan.evaluations, "start")
        self.plan.refuting = job.calls.refuting | self.plan.refuting
        self.plan.fill(self.spec, self._open_cells())
        self.save()

    @property
    def counted_out(self) -> bool:
        spent = self.plan.ahead >= self._evaluations_left
        return spent or bool(self.history.reached())

    @property
    def _evaluations_left(self) -> int:
        """At the start of the first attempt in the queue."""
        return (self.spec.evaluations or 2**62) - self.plan.evaluations

    @property
    def width(self) -> int:
        return len(self.plan.queue)

    @property
    def _goal(self) -> float:
        """A ratio at which one attempt ends the whole search."""
        claim, target = self.spec.claimed, None if self.spec.span else self.spec.target
        above = inf if claim is None else float(claim) + EPSILON
        return min(above, float(Fraction(target)) if target else inf)

    def _open_cells(self) -> list[SearchSpec]:
        return [c for c in self.spec.cells if not c.maximum or self.history.ratio(c) < c.maximum]

    def _enter(self, elite: Elite, evaluations: int, method: str) -> bool:
        """Keep a graph that is the best of its size. Returns whether a wanted cell improved."""
        plan, spec = self.plan, self.spec
        if elite.ratio <= best_ratio(plan.elites, spec.at(elite.n, elite.omega)):
            return False
        plan.elites.append(elite)
        cells = self._witness(elite, evaluations, method)
        if spec.black_box:  # The witness may have been saved when its attempt was cut off.
            cells = [spec.at(elite.n, elite.omega)]
        for cell in cells:
            plan.stale[cell.key] = 0
        return bool(cells)

    def _witness(self, elite: Elite, evaluations: int, method: str) -> list[SearchSpec]:
        """Save a graph if it is the best of any wanted cells, and give those."""
        spec = self.spec
        cells = [cell for cell in spec.cells if cell.holds(elite.n, elite.omega)]
        if cells := [cell for cell in cells if elite.ratio > self.history.ratio(cell)]:
            certificate = certified(cells[0], elite.candidate, spec.command(evaluations))
            self.record(certificate, evaluations, method)
        return cells

    def _last_find(self, outcome: Outcome, most: int) -> list[tuple[Elite, int]]:
        """The first attempt's best within so many evaluations, and its number among all."""
        attempt = self.plan.queue[0]
        cell = self.spec.at(attempt.n, attempt.omega)
        for spent, find in reversed(outcome.finds):
            if spent <= most and (elite := elite_of(cell, trimmed(find, cell), attempt.number)):
                return [(elite, self.plan.evaluations + spent)]
        return []

    def _take_beginning(self, outcome: Outcome) -> None:
        """An attempt that is cut off counts as far as it got, and stays to be made again."""
        plan, done = self.plan, min(outcome.evaluations, self._evaluations_left)
        for elite, number in self._last_find(outcome, done):
            self._witness(elite, number, plan.queue[0].method)
        plan.ahead = max(plan.ahead, done)

    def _settle(self, outcome: Outcome) -> None:
        plan = self.plan
        found = [(elite, plan.evaluations + 1) for elite in outcome.elites]
        found += self._last_find(outcome, outcome.evaluations)
        attempt, plan.ahead = plan.queue.pop(0), 0
        method = attempt.method
        gains = [self._enter(elite, number, method) for elite, number in found]
        if outcome.foothold:
            goes_on = outcome.goes_on and self.spec.solver
            plan.add_foothold(outcome.foothold, attempt.foothold if goes_on else None)
        plan.wins[method] += any(gains)
        plan.infinite = plan.infinite or outcome.calls.infinite
        if outcome.proven and outcome.proven not in plan.proven:
            plan.proven.append(outcome.proven)
            log.info(f"CP-SAT has proven that {outcome.proven}")
        plan.settled += 1
        plan.evaluations += outcome.evaluations
        plan.fill(self.spec, self._open_cells())
        plan.forget(self.spec.monotone_in_n)

    def _submit(self, executor: Executor, busy: set[int]) -> None:
        for attempt in self.plan.queue:
            if len(busy) >= max(1, executor.cores()):
                break
            if attempt.number not in busy and attempt.number not in self._outcomes:
                parents = attempt.parents(self.plan.elites, self.spec)
                job = self._with_answers(self.job.at(attempt.n, attempt.omega))
                arguments = job, attempt, parents, self._seconds_left()
                if self.spec.black_box:
                    ends = self._evaluations_left, self._goal
                    executor.submit(attempt.number, run_attack, *arguments, *ends)
                else:
                    executor.submit(attempt.number, run_attempt, *arguments)
                busy.add(attempt.number)

    def _absorb(self, done: Done, credit: Credit) -> None:
        self.state.calls.add(done.value.calls)
        attempt = self.plan.queue[done.key - self.plan.settled]
        self._learn(f"{attempt.n},{attempt.omega}", done.value.learned)
        if done.value.finished or self.spec.black_box:
            self._outcomes[done.key] = done.value
            credit(done.value.environment)
        while not self.counted_out and (outcome := self._outcomes.pop(self.plan.settled, None)):
            within = outcome.evaluations <= self._evaluations_left or not self.spec.black_box
            if within:
                self.plan.refuting = outcome.calls.refuting | self.plan.refuting
            if outcome.finished and within:
                self._settle(outcome)
            else:
                self._take_beginning(outcome)
