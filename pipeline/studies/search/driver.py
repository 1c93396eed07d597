"""A search's main loop: it keeps the workers busy, watches the limits and saves the state."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from math import inf

from pipeline.certificates import Certificate
from pipeline.core.events import Progress, log
from pipeline.execution.executor import Done, Executor, run_all
from pipeline.studies.search.answers import Memory
from pipeline.studies.search.calls import SolverCalls
from pipeline.studies.search.history import History
from pipeline.studies.search.job import Job
from pipeline.studies.search.warming import warm_up
from solvers.errors import CheckError
from solvers.interval import stored

TASK_SECONDS = 0.25
_SAVE_SECONDS = 1.0
_SAVING_SHARE = 0.05
_BYTES_FOR_SHORT_TASKS = 2**19
"""Of a solver's answers. Every task is sent them all, and one of annealing makes few calls."""

Credit = Callable[[dict[str, str]], object]
"""Called with the environment of each finished task."""


class Driver(ABC):
    """Subclasses say what is tried. The clock and the workers decide only how far it gets."""

    def __init__(self, history: History, report: Callable[[Progress], object] = id) -> None:
        self._report = report
        self.history, self.state, self.job = history, history.state, history.job
        self.spec = self.job.spec
        self._clock_start: float | None = None
        self._saved_at = self._may_save_at = self.state.seconds
        self._improved = False
        self._memory = Memory() if self.spec.black_box else Memory(_BYTES_FOR_SHORT_TASKS)

    def _with_answers(self, job: Job) -> Job:
        """The job with the solver's answers so far in its cell."""
        return replace(job, answers=self._memory.of(job.spec.key))

    def _learn(self, cell: str, learned: dict[bytes, bytes]) -> None:
        """A built-in solver answers again in less time than it takes to pass its answers round."""
        if self.job.solver and not self.job.solver.built_in:
            self._memory.add(cell, learned)

    def open(self) -> None:
        """Enter what is known before any evaluation. A solver that never answered starts afresh."""
        if not self.state.calls.answered:
            self.state.calls = SolverCalls()
        self._open(job := self.job.for_task())
        self.state.calls.add(job.calls)
        for cell in self.spec.cells:
            self._learn(cell.key, job.answers.learned_on(cell.n))

    @abstractmethod
    def _open(self, job: Job) -> None:
        """Enter the initial candidates."""

    @property
    @abstractmethod
    def counted_out(self) -> bool:
        """Whether the evaluations are spent, or the goal is reached."""

    @property
    @abstractmethod
    def width(self) -> int:
        """How many tasks can run at once."""

    @abstractmethod
    def _submit(self, executor: Executor, busy: set[int]) -> None:
        """Give work to the idle cores, and add its keys to `busy`."""

    @abstractmethod
    def _absorb(self, done: Done, credit: Credit) -> None:
        """Take in a task's result."""

    def _seconds_left(self) -> float:
        if self._clock_start is not None:
            self.state.seconds = time.monotonic() - self._clock_start
        return self.spec.seconds - self.state.seconds

    @property
    def finished(self) -> bool:
        silent = self.state.calls.never_answers and not self.history.best
        return silent or self.counted_out or self._seconds_left() <= 0

    def record(
        self, certificate: Certificate, evaluations: int, method: str, island: int | None = None
    ) -> None:
        """Save a witness at once, and announce it if it is the best of its cell."""
        self._seconds_left()
        self._improved = True
        if (
            self.history.add(certificate, evaluations, method, island)
            and self._clock_start is not None
        ):
            ratio = certificate.ratio
            words = [f"{self.state.seconds:7.2f} s", f"{stored(ratio)} = {float(ratio):.4f}"]
            if self.spec.span:
                words.append(f"n={certificate.n} ω={certificate.omega}")
            if island is None:
                words.append(method)
            log.info("  ".join(words))

    def save(self) -> None:
        self._seconds_left()
        began = time.monotonic()
        self.history.save()
        self._saved_at, self._improved = self.state.seconds, False
        self._may_save_at = self._saved_at + (time.monotonic() - began) / _SAVING_SHARE

    def _save_if_due(self) -> None:
        now = self.state.seconds
        if now >= self._may_save_at and (self._improved or now > self._saved_at + _SAVE_SECONDS):
            self.save()

    def progress(self, cores: int) -> Progress:
        spec, done, best = self.spec, self.history.evaluations, self.history.best
        left, rate = self._seconds_left(), done / self.state.seconds if self.state.seconds else 0
        if spec.evaluations and rate:
            left = min(left, (spec.evaluations - done) / rate)
        # Until it is verified at the end, a witness's ratio is only a lower bound for its graph.
        key = f"{spec.objective.replace('-', '_')}_at_least"
        n, omega = spec.ranges
        return Progress(
            f"{spec.family} n={n} ω={omega}",
            "evaluations",
            done,
            spec.evaluations,
            rate,
            min(cores, max(1, self.width)),
            0 if self.finished else left if left < inf else None,
            {key: stored(best.ratio)} if best else {},
        )

    def run(self, executor: Executor, credit: Credit) -> None:
        """Search until the budget is spent. The clock starts once the workers are ready."""
        busy: set[int] = set()
        try:
            for key in range(min(max(1, executor.cores()), self.width)):
                executor.submit(key, warm_up, self._with_answers(self.job))
            waiting = run_all(executor, iter(()), tick=lambda: self._report_progress(executor))
            for done in list(waiting):
                raise_if_failed(done)
            self._clock_start = time.monotonic() - self.state.seconds
            while busy or not self.finished:
                if not self.finished:
                    self._submit(executor, busy)
                for done in executor.collect(TASK_SECONDS):
                    busy.remove(done.key)
                    raise_if_failed(done)
                    self._absorb(done, credit)
                self._report_progress(executor)
                self._save_if_due()
        finally:
            self.save()
            self._clock_start = None

    def _report_progress(self, executor: Executor) -> None:
        self._report(self.progress(executor.cores()))


def raise_if_failed(done: Done) -> None:
    if error := done.error:
        raise (
            error if isinstance(error, CheckError) else CheckError(f"a search task failed: {error}")
        )
