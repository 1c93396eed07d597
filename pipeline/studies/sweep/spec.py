"""What a sweep computes."""

from dataclasses import fields
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, PositiveInt, model_validator

from generators.families import ENUMERATIONS, SAMPLERS
from generators.formats import ReadOptions
from pipeline.core.spec import IntList
from pipeline.execution.invariants import invariant_texts
from pipeline.execution.references import solver_texts
from pipeline.execution.solver_settings import SolverSettings, Vary
from pipeline.execution.user_code import names_code
from pipeline.storage.claims import claim_texts, claims_in, conditions_in
from pipeline.studies.classes import WithinClasses
from solvers.errors import InputError
from solvers.names import suggestion

FAMILIES = [*(ENUMERATIONS | SAMPLERS), "file"]
MOST_SAMPLES = 10_000_000


class SweepSpec(SolverSettings, WithinClasses):
    """The settings that decide a sweep's results. docs/sweeps.md describes each."""

    family: str
    n: IntList = ()
    max_omega: PositiveInt | None = None
    omega: PositiveInt | None = None
    samples: int | None = Field(None, ge=1, le=MOST_SAMPLES)
    seed: int = Field(0, ge=0, lt=2**31 - 1)
    p: float | None = Field(None, ge=0, le=1)
    clique_size: PositiveInt | None = None
    file: str | None = None
    format: str | None = None
    columns: str | None = None
    header: bool | None = None
    bipartite: bool = False
    weights: str | None = None
    member: str | None = None
    exact: Literal["auto", "cpsat"] = "auto"
    time_limit: PositiveFloat = 30.0
    work_limit: PositiveFloat | None = None
    solver: Annotated[tuple[str, ...], BeforeValidator(solver_texts)] = ()
    vary: Vary = ()
    claim: Annotated[str | tuple[str, ...] | None, BeforeValidator(claim_texts)] = None
    where: str | None = Field(None, min_length=1)
    by: str | None = Field(None, min_length=1)
    invariants: Annotated[tuple[str, ...], BeforeValidator(invariant_texts)] = ()
    minimal: bool = False
    max_matches: int = Field(100_000, ge=1, le=MOST_SAMPLES)

    @property
    def custom(self) -> bool:
        """Whether the family is a user's function."""
        return names_code(self.family)

    @property
    def exhaustive(self) -> bool:
        return self.samples is None and self.family != "file"

    @property
    def asks(self) -> str:
        """The texts of all its expressions."""
        return " ".join(filter(None, [self.where, self.by, *conditions_in(self.claim)]))

    @property
    def reading(self) -> dict[str, Any]:
        """The `ReadOptions` that are set."""
        names = {field.name for field in fields(ReadOptions)}
        return self.model_dump(include=names, exclude_defaults=True)

    @property
    def filters(self) -> bool:
        """Whether instances outside the classes are dropped. Other families never make them."""
        return bool(self.within) and (self.custom or self.family == "file")

    def omega_limit(self, n: int) -> int:
        """The largest clique number wanted on `n` vertices."""
        return min(n, self.omega or n, self.max_omega or n)

    def keeps(self, omega: Any) -> Any:
        """Whether the sweep wants this clique number. It takes an array too."""
        return (omega <= (self.max_omega or 2**62)) & (omega == (self.omega or omega))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_family()
        self._check_sizes()
        ReadOptions(**self.reading)
        options = SAMPLERS[self.family].defaults if self.samples and not self.custom else {}
        for option in ("p", "clique_size"):
            if getattr(self, option) is not None and option not in options:
                raise InputError(f"{option} does not apply to this sweep of {self.family}")
        if claims_in(self.claim) and not self.solver:
            raise InputError(
                "a claimed ratio is about an algorithm: give --solver NAME or FILE.py:FUNCTION, "
                'or claim a condition, such as "2 * optimum <= 3 * edmonds_worst"'
            )
        self.need_solver(self.solver)
        if self.minimal and not self.where:
            raise InputError('--minimal is about the matches of a condition: give --where "..."')
        if self.avoid and not (self.family in ("permutations", "occp") or self.filters):
            raise InputError(f"only permutations avoid patterns, not the family {self.family}")
        return self

    def _check_family(self) -> None:
        family = self.family
        if family not in FAMILIES and not self.custom:
            raise InputError(f"unknown family {family!r}: {suggestion(family, FAMILIES)}")
        if family == "file" and not self.file:
            raise InputError("the family 'file' needs a file, a folder, or - for standard input")
        if family != "file" and (self.file or self.format or self.reading):
            raise InputError(f"only the family 'file' reads a file, not {family}")
        if self.exhaustive and family not in ENUMERATIONS:
            raise InputError(f"the family {family} is random: give --samples")
        if self.samples and family not in SAMPLERS and not self.custom:
            raise InputError(f"the family {family} is not sampled: leave out --samples")

    def _check_sizes(self) -> None:
        if not self.n and self.family != "file":
            raise InputError("the sizes are missing: give --n, such as --n 4..9")
        if 0 in self.n and self.family != "file":
            raise InputError("n must be at least 1")
        if self.omega and self.max_omega and self.omega > self.max_omega:
            raise InputError(f"omega {self.omega} is above max_omega {self.max_omega}")
        largest = SAMPLERS.get(self.family, SAMPLERS["graphs"]).largest
        if self.samples and max(self.n) > largest:
            raise InputError(f"{self.family} is sampled up to n = {largest}, not {max(self.n)}")
