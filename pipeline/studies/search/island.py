"""An island's state between tasks, and what it finds."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from pydantic import BaseModel

from solvers.graph import Graph
from solvers.partition import Partition

Lines = list[list[int]]


@dataclass(frozen=True)
class Find:
    """A graph whose ratio beats an island's bar, with the partitions if the method has them."""

    graph: Graph
    ratio: float
    run: Partition | None = None
    better: Partition | None = None


class Island(BaseModel):
    """One stream of evaluations. Where the stream is cut into tasks does not change it.

    It works in cycles, each from a restart. `left` of this cycle's `length` evaluations remain.
    `owed` ones were made in one go and are not counted yet.
    `bar` is the ratio to beat, and `elite` the genome of the best find of all islands.
    `infinite` is its first graph with an infinite ratio, which has no certificate and is no find.
    """

    index: int
    random: dict[str, Any]
    done: int = 0
    bar: float = 0.0
    elite: Lines | None = None
    cycle: int = 0
    length: int = 0
    left: int = 0
    owed: int = 0
    state: Lines = []
    profile: Lines = []
    vertices: int = 0
    score: float = 0.0
    temperature: float = 0.0
    guide: float = 0.0
    ballast: float = 0.0
    infinite: str | None = None

    @classmethod
    def seeded(cls, seed: int, index: int) -> Self:
        return cls(index=index, random=dict(np.random.PCG64([seed, index]).state))

    def generator(self) -> Generator:
        bits = np.random.PCG64(0)
        bits.state = self.random  # type: ignore[assignment]
        return Generator(bits)

    def begin_cycle(self, unit: int) -> None:
        self.cycle += 1
        self.left = self.length = unit * luby(self.cycle)

    def spend(self, evaluations: int) -> None:
        self.done += evaluations
        self.left = max(0, self.left - evaluations)


def luby(index: int) -> int:
    """The restart lengths of Luby, Sinclair and Zuckerman, which suit any difficulty.

    >>> [luby(index) for index in range(1, 16)]
    [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]
    """
    while index & (index + 1):
        index -= (1 << index.bit_length() - 1) - 1
    return (index + 1) // 2


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.random()
