"""What a method is given for one attempt."""

import time
from dataclasses import dataclass

from numpy.random import Generator

from pipeline.studies.search.island import Find
from pipeline.studies.search.job import Job
from pipeline.studies.search.kernels.walk import EPSILON
from pipeline.studies.search.portfolio.pieces import Piece
from solvers.graph import Graph
from solvers.partition import Partition, kept

PER_SECOND = 200_000
"""Evaluations that count as one second of a solver's deterministic time."""


@dataclass
class Trial:
    """`job` is for the attempt's own cell, `bar` is the ratio to beat, and `pieces` fit in it.

    A method may look at the clock only to give up: an attempt that is `late` counts for nothing.
    It may leave a graph with an `infinite` ratio, or a sentence on what it has `proven` impossible.
    """

    job: Job
    rng: Generator
    bar: float
    pieces: list[Piece]
    budget: int
    deadline: float
    spent: int = 0
    infinite: str | None = None
    proven: str | None = None

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def late(self) -> bool:
        return not self.seconds_left

    @property
    def going(self) -> bool:
        return self.spent < self.budget and not self.late

    def beats(self, ratio: float) -> bool:
        return ratio > self.bar + EPSILON

    def seed(self) -> int:
        return int(self.rng.integers(2**31))


def pair_find(graph: Graph, run: Partition, better: Partition) -> Find:
    """The ratio that a run and a better partition prove."""
    return Find(graph, kept(better) / max(kept(run), 1), run, better)
