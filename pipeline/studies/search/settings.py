"""A search's settings: which are allowed together, and which method they stand for."""

import os
from bisect import bisect_left
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    PositiveFloat,
    ValidationInfo,
    field_validator,
    model_validator,
)

from pipeline.certificates import Certificate
from pipeline.certificates.verifier.file import MAX_PERMUTATION_OMEGA, MAX_PERMUTATION_VERTICES
from pipeline.certificates.verifier.formulas import EXPRESSION
from pipeline.core.spec import IntList
from pipeline.core.spellings import parse_integers, parse_ratio
from pipeline.execution.invariants import invariant_texts
from pipeline.execution.references import solver_texts
from pipeline.execution.solver_settings import SolverSettings
from pipeline.execution.user_code import names_code
from pipeline.storage.claims import is_condition
from pipeline.studies.classes import WithinClasses
from pipeline.studies.search.choice import (
    ATTACKING,
    METHODS,
    SEARCHABLE,
    SOLVER_RATIOS,
    STEPPING,
    Setting,
)
from solvers.errors import InputError
from solvers.extremal import MAX_N, MAX_OMEGA
from solvers.names import suggestion
from solvers.objectives import objective_named

FAMILIES = ("permutations", "graphs")
MAX_ISLANDS = 1024
MAX_CELLS = 1000
_WORK_A_QUANTITY = 2.0
INLINE_CERTIFICATE = '{"format_version"'
"""How a start begins that is a certificate's JSON, and not the name of its file."""


def _values_of(key: str, value: Any) -> tuple[int, ...]:
    try:
        if min(values := parse_integers(value), default=0) < 1:
            raise InputError(f"should be at least 1, not {value!r:.40}")
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    return values


def _start_text(start: Any) -> str:
    """A certificate stands as its JSON, so that the command which names it still repeats."""
    if isinstance(start, Certificate):
        return start.model_dump_json(exclude_none=True, exclude={"source"})
    if not isinstance(start, str | os.PathLike):
        raise InputError(f"should be a certificate or its path, not {type(start).__name__}")
    return os.fspath(start)


def _start_texts(value: Any) -> list[str]:
    return [_start_text(start) for start in (value if isinstance(value, list | tuple) else [value])]


def _with_expression(values: dict[str, Any]) -> dict[str, Any]:
    """A condition is tested on the way to an objective's maximum, or on the way to its own."""
    name, text = values.get("objective") or EXPRESSION, values.get("maximise")
    if name != EXPRESSION and (text or name not in SEARCHABLE):
        hint = "give that or --maximise" if text else suggestion(str(name), SEARCHABLE)
        raise InputError(f"the objective {name!r} is not for this search: {hint}")
    if name != EXPRESSION:
        objective = objective_named(name)
        text = f"({objective.numerator}) / ({objective.denominator})"
    solvers = values.get("solver") or values.get("solvers") or ()
    return values | {"objective": EXPRESSION, "maximise": text, "solver": None, "solvers": solvers}


Starts = Annotated[tuple[str, ...], BeforeValidator(_start_texts)]


class SearchSettings(SolverSettings, WithinClasses):
    """The settings of a search. docs/search.md describes each.

    With ranges, `span` holds them, and `n` and `omega` are those of the largest cell. `solver` is
    the one under attack, and `solvers` are those that an expression may name.
    """

    family: str
    n: int = Field(ge=1)
    omega: int = Field(ge=1)
    span: tuple[IntList, IntList] | None = None
    objective: str
    maximise: str | None = Field(default=None, min_length=1)
    method: str | None = None
    seed: int = Field(default=0, ge=0, lt=2**63)
    islands: int = Field(default=4, ge=1, le=MAX_ISLANDS)
    time_limit: PositiveFloat | None = None
    evaluations: int | None = Field(default=None, ge=1, lt=2**62)
    target: str | None = None
    start: Starts = ()
    solver: str | None = None
    claim: str | None = None
    solvers: Annotated[tuple[str, ...], BeforeValidator(solver_texts)] = ()
    invariants: Annotated[tuple[str, ...], BeforeValidator(invariant_texts)] = ()
    work_limit: PositiveFloat | None = None
    call_limit: PositiveFloat = 30.0

    @field_validator("target", "claim", mode="before")
    @classmethod
    def _a_value_or_a_condition(cls, value: Any, info: ValidationInfo) -> str | None:
        if value is None or (info.field_name == "claim" and is_condition(value)):
            return value and value.strip()
        return parse_ratio(value, any_sign=info.data.get("objective") == EXPRESSION)

    @model_validator(mode="before")
    @classmethod
    def _solver_is_the_objective(cls, values: Any) -> Any:
        if isinstance(values, dict) and (
            values.get("maximise") or is_condition(values.get("claim"))
        ):
            return _with_expression(values)
        if not (isinstance(values, dict) and values.get("solver")):
            return values
        if len(names := solver_texts(values["solver"])) > 1:
            raise InputError("a search attacks one solver at a time")
        objective = values.get("objective") or "solver"
        objective = "solver-deletion" if objective == "deletion-worst" else objective
        return values | {"solver": names[0], "objective": objective}

    @model_validator(mode="before")
    @classmethod
    def _ranges_are_a_span(cls, values: Any) -> Any:
        if not (isinstance(values, dict) and {"n", "omega"} <= values.keys()):
            return values
        sizes, omegas = (_values_of(key, values[key]) for key in ("n", "omega"))
        if len(sizes) * len(omegas) == 1:
            return values | {"n": sizes[0], "omega": omegas[0], "span": None}
        possible = [omega for omega in omegas if omega <= sizes[-1]] or omegas
        return values | {"n": sizes[-1], "omega": possible[-1], "span": (sizes, omegas)}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name, choices, free in (
            ("family", FAMILIES, self.custom),
            ("objective", SEARCHABLE, self.objective in (*SOLVER_RATIOS, EXPRESSION)),
            ("method", METHODS, self.method is None),
        ):
            if (word := getattr(self, name)) not in choices and not free:
                raise InputError(f"unknown {name} {word!r}: {suggestion(word, list(choices))}")
        if self.omega > self.n:
            raise InputError(f"no graph on {self.n} vertices has omega {self.omega}")
        if self.solver and self.objective not in SOLVER_RATIOS:
            raise InputError(
                f"the solver is the objective: leave out {self.objective}, or give deletion-worst"
            )
        if self.objective in SOLVER_RATIOS and not self.solver:
            raise InputError(f"the objective {self.objective!r} needs --solver")
        if self.avoid and self.family == "graphs":
            raise InputError("only permutations avoid patterns, not the family graphs")
        if self.has_expression != bool(self.maximise or self.condition):
            raise InputError("the objective is an expression: give it with --maximise")
        for flag in () if self.has_expression else ("invariants", "work_limit", "solvers"):
            if getattr(self, flag):
                raise InputError(f"{flag} is about an expression: give --maximise")
        self.need_solver(self.solver or self.solvers)
        self._setting.check(self.method)
        self._check_size()
        return self

    def _check_size(self) -> None:
        large = self.permutations and self.monotone_in_n and self.method not in ("regrow", "random")
        most = (MAX_PERMUTATION_VERTICES, MAX_PERMUTATION_OMEGA) if large else (MAX_N, MAX_OMEGA)
        for key, limit in zip(("n", "omega"), most, strict=True):
            if getattr(self, key) > limit:
                raise InputError(
                    f"{key}: should be at most {limit:,} in this search, not {getattr(self, key)}"
                )
        sizes, omegas = self.span or ((), ())
        if sum(len(sizes) - bisect_left(sizes, omega) for omega in omegas) > MAX_CELLS:
            raise InputError(f"the ranges of n and omega make more than {MAX_CELLS:,} cells")

    @property
    def custom(self) -> bool:
        """Whether the family is a user's function."""
        return names_code(self.family)

    @property
    def has_expression(self) -> bool:
        return self.objective == EXPRESSION

    @property
    def condition(self) -> str | None:
        """The claim, unless that is a number."""
        return self.claim if is_condition(self.claim) else None

    @property
    def claimed(self) -> Fraction | None:
        return Fraction(self.claim) if self.claim and not self.condition else None

    @property
    def limits(self) -> tuple[None, float]:
        """On the time and the work for each quantity of an expression. No clock has a say."""
        return None, self.work_limit or _WORK_A_QUANTITY

    @property
    def floor(self) -> Fraction | float:
        """A value below that of every graph."""
        return -inf if self.has_expression else Fraction(0)

    @cached_property
    def monotone_in_n(self) -> bool:
        """Whether a witness serves every larger n too, with isolated vertices added."""
        return not (self.custom or self.within or self.solver or self.has_expression)

    @property
    def _setting(self) -> Setting:
        return Setting(self.objective, self.permutations, self.custom, bool(self.within))

    @property
    def chosen_method(self) -> str:
        """The method, with `auto` decided."""
        if self.method not in (None, "auto"):
            return str(self.method)
        if self._has_portfolio and not self.is_released_command:
            return "portfolio"
        return self._setting.stepping

    @property
    def _has_portfolio(self) -> bool:
        return self.monotone_in_n or self._setting.black_box

    @property
    def black_box(self) -> bool:
        """Whether it runs the methods for a black box. An evaluation is then one graph."""
        return self._setting.black_box and self.chosen_method not in STEPPING

    @property
    def automatic_methods(self) -> set[str]:
        """Those that `auto` has stood for."""
        return (
            {self._setting.stepping, "portfolio"}
            if self._has_portfolio
            else {self._setting.stepping}
        )

    def using(self, method: str) -> Self:
        return self._changed(method=method)

    def _changed(self, **changes: Any) -> Self:
        """A copy without the cached properties."""
        fields = {key: getattr(self, key) for key in type(self).model_fields}
        copy = self.model_construct(**fields | changes)
        copy._tests = self._tests
        return copy

    @property
    def is_released_command(self) -> bool:
        """Whether it has the form of the commands in the first release's certificates.

        Those have only `--evaluations` and no method, and find their witnesses on islands.
        """
        others: tuple[Any, ...] = self.method, self.span, self.time_limit, self.target, self.claim
        small = self.n <= MAX_N and self.omega <= MAX_OMEGA
        others += (self.has_expression,)
        return bool(self.evaluations) and self._has_portfolio and small and not any(others)

    @property
    def in_attempts(self) -> bool:
        """Whether it runs as a queue of attempts, and not as a fixed number of islands."""
        return bool(self.span) or self.chosen_method not in STEPPING

    @property
    def shares(self) -> dict[str, int]:
        """The methods that it uses, and the share of each."""
        method = self.chosen_method
        return self._setting.portfolio(self.omega) if method == "portfolio" else {method: 1}

    @property
    def stepping_methods(self) -> set[str]:
        """The methods whose kernels it calls."""
        methods = set() if self.has_expression else set(self.shares)
        if methods & {"growing", "planting", *ATTACKING} and self._setting.stepping == "anneal":
            methods.add("anneal")
        return methods.intersection(STEPPING)

    @property
    def permutations(self) -> bool:
        """Whether the instances are permutations."""
        return self.family == "permutations"
