"""The settings of a series."""

from fractions import Fraction
from math import inf
from typing import Any, Self

from pydantic import Field, PositiveFloat, model_validator

from pipeline.core.spec import Ratio, command_line
from pipeline.execution.references import Reference, solver_texts
from pipeline.studies.classes import WithinClasses
from pipeline.studies.search.choice import SOLVER_RATIOS
from pipeline.studies.series.formula import Counts
from solvers.errors import InputError
from solvers.interval import Number
from solvers.objectives import objective_named

DEFAULT_SECONDS = 60.0
_DELETED = SOLVER_RATIOS[1]


class SeriesSpec(WithinClasses):
    """docs/series.md describes each."""

    solver: str
    objective: str = SOLVER_RATIOS[0]
    max_omega: int | None = Field(default=None, ge=2, le=1000)
    max_k: int = Field(default=40, ge=5, le=200)
    seed: int = Field(default=0, ge=0, lt=2**63)
    time_limit: PositiveFloat | None = None
    evaluations: int | None = Field(default=None, ge=1, lt=2**62)
    target: Ratio | None = None
    call_limit: PositiveFloat = 30.0

    @model_validator(mode="before")
    @classmethod
    def _one_solver(cls, values: Any) -> Any:
        if not (isinstance(values, dict) and values.get("solver") is not None):
            return values
        if len(names := solver_texts(values["solver"])) != 1:
            raise InputError("a series is about one solver")
        objective = {"objective": _DELETED} if values.get("objective") == "deletion-worst" else {}
        return values | {"solver": names[0]} | objective

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.objective not in SOLVER_RATIOS:
            raise InputError(
                f"the solver is the objective: leave out {self.objective}, or give deletion-worst"
            )
        if self.avoid:
            raise InputError("only permutations avoid patterns, and a series has plain graphs")
        return self

    @property
    def seconds(self) -> float:
        """The time limit in force."""
        return self.time_limit or (inf if self.evaluations else DEFAULT_SECONDS)

    @property
    def bound(self) -> Fraction | None:
        """The solver's proven ratio, which no family passes."""
        objective = objective_named(self.objective, Reference.parse(self.solver).target)
        return objective.bound(self.max_omega or 0)

    def reached(self, limit: Number) -> str | None:
        """Why a search that has found a family with this limit is over, if it is."""
        if limit >= (self.bound or inf):
            return "maximum"
        return "target" if self.target and limit >= Fraction(self.target) else None

    def terms(self, counts: Counts) -> tuple[int, int]:
        """The ratio as two numbers of edges."""
        m, kept, better = counts
        return (m - kept, m - better) if self.objective == _DELETED else (better, kept)

    def command(self, evaluations: int, max_k: int) -> str:
        """The command that finds the same family again."""
        named = {"solver", "objective", "max_omega"}
        flags = self.model_dump(include=named, exclude_none=True) | {"class": self.classes}
        flags |= self.model_dump(include={"call_limit"}, exclude_defaults=True)
        flags |= {"seed": self.seed, "evaluations": max(evaluations, 1), "max_k": max_k}
        return command_line(["series"], flags)
