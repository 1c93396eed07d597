"""The loop that keeps the workers busy, the clock, and the ledger. Subclasses say what is tried."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from math import inf

from pipeline.certificates import Certificate
from pipeline.core.events import Progress, log
from pipeline.execution.executor import Done, Executor, run_all
from pipeline.studies.search.ledger import Ledger
from pipeline.studies.search.task import warm_up
from solvers.bounds import ratio_text
from solvers.errors import CheckError

TASK_SECONDS = 0.25
_SAVE_SECONDS = 1.0
_SAVING_SHARE = 0.05

Credit = Callable[[dict[str, str]], object]
"""Called with the environment of each finished task."""


class Driver(ABC):
    """The clock and the workers decide only how far a search gets, never where it goes."""

    def __init__(self, ledger: Ledger, report: Callable[[Progress], object] = id) -> None:
        self._report = report
        self.ledger, self.state, self.job = ledger, ledger.state, ledger.job
        self.spec = self.job.spec
        self._zero: float | None = None
        self._saved_at = self._may_save_at = self.state.seconds
        self._improved = False

    @abstractmethod
    def open(self) -> None:
        """Enter what is known before any evaluation."""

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
        if self._zero is not None:
            self.state.seconds = time.monotonic() - self._zero
        return self.spec.seconds - self.state.seconds

    @property
    def finished(self) -> bool:
        return self.counted_out or self._seconds_left() <= 0

    def record(
        self, certificate: Certificate, evaluations: int, method: str, island: int | None = None
    ) -> None:
        """Save a witness at once, and announce it if it is the best of its cell."""
        self._seconds_left()
        self._improved = True
        if self.ledger.add(certificate, evaluations, method, island) and self._zero is not None:
            ratio, cell = certificate.ratio, f"  n={certificate.n} ω={certificate.omega}"
            found = f"{ratio_text(ratio)} = {float(ratio):.4f}{cell * bool(self.spec.span)}"
            log.info(f"{self.state.seconds:7.2f} s  {found}" + f"  {method}" * (island is None))

    def save(self) -> None:
        self._seconds_left()
        began = time.monotonic()
        self.ledger.save()
        self._saved_at, self._improved = self.state.seconds, False
        self._may_save_at = self._saved_at + (time.monotonic() - began) / _SAVING_SHARE

    def _save_if_due(self) -> None:
        now = self.state.seconds
        if now >= self._may_save_at and (self._improved or now > self._saved_at + _SAVE_SECONDS):
            self.save()

    def progress(self, cores: int) -> Progress:
        spec, done, best = self.spec, self.ledger.evaluations, self.ledger.best
        left, rate = self._seconds_left(), done / self.state.seconds if self.state.seconds else 0
        if spec.evaluations and rate:
            left = min(left, (spec.evaluations - done) / rate)
        # Until it is verified at the end, a find's ratio is only a lower bound for its graph.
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
            {key: ratio_text(best.ratio)} if best else {},
        )

    def run(self, executor: Executor, credit: Credit) -> None:
        """Search until the budget is spent. The clock starts once the workers are ready."""
        busy: set[int] = set()
        try:
            for key in range(min(max(1, executor.cores()), self.width)):
                executor.submit(key, warm_up, self.job)
            waiting = run_all(executor, iter(()), tick=lambda: self._tell(executor))
            for done in list(waiting):
                _raise_if_failed(done)
            self._zero = time.monotonic() - self.state.seconds
            while busy or not self.finished:
                if not self.finished:
                    self._submit(executor, busy)
                for done in executor.collect(TASK_SECONDS):
                    busy.remove(done.key)
                    _raise_if_failed(done)
                    self._absorb(done, credit)
                self._tell(executor)
                self._save_if_due()
        finally:
            self.save()
            self._zero = None

    def _tell(self, executor: Executor) -> None:
        self._report(self.progress(executor.cores()))


def _raise_if_failed(done: Done) -> None:
    if error := done.error:
        raise (
            error if isinstance(error, CheckError) else CheckError(f"a search task failed: {error}")
        )
