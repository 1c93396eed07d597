"""What a series has found, and what it tries next. The clock decides only how far it gets."""

from pathlib import Path
from random import Random
from typing import Self

from pydantic import BaseModel, field_validator

from generators.periodic.template import Template
from pipeline.studies.search.calls import SolverCalls
from pipeline.studies.series.scoring import Scored
from solvers.interval import Number, parse

_FIRST_BUDGET, _LARGEST_BUDGET = 200, 3000
_SHORTEST_QUEUE = 4
_COPIES_EVERY = 12
_STARTS, _FAMILIES = 12, 8


class Attempt(BaseModel):
    """A walk of about `budget` evaluations, or a search for one graph to make `copies` of.

    Its best template is given a formula only if that may have the `least_limit`.
    """

    number: int
    budget: int
    copies: bool
    start: Template | None
    least_limit: float


class Family(BaseModel):
    """A template whose first members have a formula, with this `limit` and `period`."""

    template: Template
    limit: str
    period: int

    @field_validator("limit")
    @classmethod
    def _is_a_ratio(cls, limit: str) -> str:
        parse(limit)
        return limit

    @property
    def rank(self) -> tuple[Number, int, int, int]:
        """Among equal limits, the simpler one is the better."""
        roles, links = self.template
        return parse(self.limit), -self.period, -len(roles), -len(links)


class State(BaseModel):
    """The checkpoint. `code` and `late_imports` are digests of the code for which alone it holds.

    Attempts are settled in the order of the `queue`. `starts` are the templates of highest score,
    and `families` those of highest limit, the best first. `cut_off` has the best templates of the
    queue's attempts that the clock stopped. `dropped` has, for each family that failed its test,
    the evaluations by then and the largest k tested.
    """

    code: str
    late_imports: dict[str, str] = {}
    seconds: float = 0
    evaluations: int = 0
    settled: int = 0
    queue: list[Attempt] = []
    starts: list[Scored] = []
    families: list[Family] = []
    cut_off: dict[int, Scored] = {}
    dropped: list[tuple[int, int]] = []
    calls: SolverCalls = SolverCalls()

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """None if the file is missing or damaged."""
        try:
            state = cls.model_validate_json(path.read_bytes())
        except (FileNotFoundError, ValueError):
            return None
        numbers = [attempt.number - state.settled for attempt in state.queue]
        return state if numbers == list(range(len(numbers))) else None

    @property
    def limit(self) -> Number:
        return parse(self.families[0].limit) if self.families else 1

    def fill(self, seed: int) -> None:
        """The queue grows with the work done, so that it comes to occupy any number of cores."""
        while len(self.queue) < max(_SHORTEST_QUEUE, self.settled // 8):
            number = self.settled + len(self.queue)
            rng, start = Random(f"plan {seed} {number}"), None
            if self.starts and rng.random() < 0.4:
                weights = [1 / rank for rank in range(1, len(self.starts) + 1)]
                start = rng.choices(self.starts, weights)[0].template
            self.queue.append(
                Attempt(
                    number=number,
                    budget=min(_LARGEST_BUDGET, round(_FIRST_BUDGET * (1 + number) ** 0.5)),
                    copies=not number % _COPIES_EVERY,
                    start=start,
                    least_limit=min(float(self.limit), 1e9) - 1e-9,
                )
            )

    def settle(self, best: Scored | None, family: Family | None, evaluations: int) -> None:
        """Take in the result of the first attempt in the queue."""
        copies = self.queue.pop(0).copies
        self.cut_off.pop(self.settled, None)
        self.settled += 1
        self.evaluations += evaluations
        if best and not (copies and self.starts):
            others = (start for start in self.starts if start.score != best.score)
            self.starts = sorted([best, *others], reverse=True)[:_STARTS]
        if family and family not in self.families:
            ranked = sorted([*self.families, family], key=lambda one: one.rank, reverse=True)
            self.families = ranked[:_FAMILIES]
