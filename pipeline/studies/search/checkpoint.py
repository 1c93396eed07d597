"""The file from which a search continues."""

import json
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field

from pipeline.certificates.verifier.file import Rational
from pipeline.storage.released import upgrade_checkpoint
from pipeline.studies.search.calls import SolverCalls
from pipeline.studies.search.islands.island import Island
from pipeline.studies.search.portfolio.plan import Plan
from pipeline.studies.search.spec import SearchSpec
from solvers.errors import InputError

CHECKPOINT_VERSION = 2


class Improvement(BaseModel):
    """A ratio that no earlier evaluation reached, in the least cell that its witness fits."""

    seconds: float
    evaluations: int
    method: str
    island: int | None
    n: int
    omega: int
    ratio: Rational


class Checkpoint(BaseModel):
    """A search's state: its `islands` or its `plan`, and the improvements so far.

    `code` and `late_imports` are digests of the user's code, for which alone the state holds.
    """

    model_config = ConfigDict(serialize_by_alias=True)

    format_version: int = CHECKPOINT_VERSION
    code: str
    late_imports: dict[str, str] = Field(default={}, alias="strays")
    seconds: float = 0.0
    rounds: int = 0
    improvements: list[Improvement] = []
    islands: list[Island]
    plan: Plan | None = None
    calls: SolverCalls = SolverCalls()

    @property
    def infinite(self) -> str | None:
        """A graph with an infinite ratio. Islands and plans keep one that no clock has chosen."""
        sources = [self.plan] if self.plan else self.islands
        return next((source.infinite for source in sources if source.infinite), self.calls.infinite)

    @classmethod
    def fresh(cls, spec: SearchSpec, code: str) -> "Checkpoint":
        if spec.in_attempts:
            return cls(code=code, islands=[], plan=Plan())
        return cls(code=code, islands=[Island.seeded(spec.seed, i) for i in range(spec.islands)])

    def evaluations(self, spec: SearchSpec) -> int:
        """The last attempt may overrun the limit, which is not counted."""
        if self.plan:
            done = self.plan.evaluations + self.plan.ahead
            return min(done, spec.evaluations or done)
        return sum(island.done for island in self.islands)

    def suits(self, spec: SearchSpec) -> bool:
        if spec.in_attempts:
            return self.plan is not None and self.plan.is_consistent
        return [island.index for island in self.islands] == list(range(spec.islands))


def read_checkpoint(path: Path, spec: SearchSpec) -> Checkpoint | None:
    """The checkpoint, unless it is missing or damaged."""
    try:
        fields = json.loads(path.read_bytes())
        if (version := fields["format_version"]) <= CHECKPOINT_VERSION:
            fields = upgrade_checkpoint(fields, spec.chosen_method, spec.n, spec.omega)
            state = Checkpoint.model_validate(fields | {"format_version": CHECKPOINT_VERSION})
            return state if state.suits(spec) else None
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None
    raise InputError(f"{path} has the newer format version {version}: upgrade cliquegap")
