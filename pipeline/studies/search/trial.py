"""What a method is given for one attempt."""

import time
from dataclasses import dataclass
from math import inf

from numpy.random import Generator

from pipeline.studies.search.job import Job
from pipeline.studies.search.portfolio.elites import Elite
from solvers.search.walk import EPSILON

PER_SECOND = 200_000
"""Evaluations that count as one second of a solver's deterministic time."""


@dataclass
class Trial:
    """An attempt's inputs, and the evaluations that it has `spent` of its `budget`.

    `job` is for the attempt's own cell, `incumbent` is the ratio to beat, and the `elites` are the
    earlier results that fit in the cell. A method may leave a sentence on what it has `proven`
    impossible. It may look at the clock only to give up: the result of a `late` attempt is dropped.
    Against a black box, `foothold` is where an earlier attempt got to, and the search ends after
    the `most` evaluations that it has left. A method notes it if it `goes_on` from the foothold.
    """

    job: Job
    rng: Generator
    incumbent: float
    elites: list[Elite]
    budget: int
    deadline: float
    foothold: Elite | None = None
    most: float = inf
    goes_on: bool = False
    spent: int = 0
    proven: str | None = None

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def late(self) -> bool:
        return not self.seconds_left

    @property
    def halted(self) -> bool:
        """Whether it is cut off before its end."""
        silent = self.job.calls.never_answers and self.job.spec.black_box and not self.elites
        return self.spent >= self.most or silent or self.late or bool(self.job.calls.refuting)

    @property
    def going(self) -> bool:
        return self.spent < self.budget and not self.halted

    def beats(self, ratio: float) -> bool:
        return ratio > self.incumbent + EPSILON

    def seed(self) -> int:
        return int(self.rng.integers(2**31))
