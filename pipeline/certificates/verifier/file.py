"""The certificate file. Loading checks its form only; `verify` checks what it says."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Annotated, Any, ClassVar

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    StrictInt,
    field_validator,
    model_validator,
)

from pipeline.certificates.verifier.document import Document, field_a_line
from pipeline.certificates.verifier.formulas import ABOUT_EXPRESSIONS, CERTIFIABLE, fraction_text
from pipeline.certificates.verifier.plain.chains import longest_chain
from pipeline.certificates.verifier.proofs.steps import Steps

FORMAT_VERSION = 3
MAX_VERTICES = 5000
MAX_PERMUTATION_VERTICES = 10_000
MAX_PERMUTATION_OMEGA = 100
"""The largest clique number of a permutation with more than `MAX_VERTICES` vertices."""
ORIGIN = ("seed", "choices", "numbering")
"""The fields with which a solver repeats its run."""
_OF_EXPRESSIONS = ("expression", "values", "partitions")


def _rational(value: object) -> Fraction:
    if isinstance(value, Fraction):
        return value
    if isinstance(value, str) and re.fullmatch(r"-?[0-9]+(/0*[1-9][0-9]*)?", value.strip()):
        return Fraction(value)
    raise ValueError(f'should be a fraction in quotes, like "5/4", not {value!r:.40}')


Rational = Annotated[Fraction, PlainValidator(_rational), PlainSerializer(fraction_text)]
Integers = Annotated[list[StrictInt], Field(fail_fast=True)]
Parts = Annotated[list[Integers], Field(fail_fast=True)]
Prices = Annotated[list[Rational], Field(fail_fast=True)]


def graph6_order(graph6: str) -> int:
    """The number of vertices that a graph6 string begins with."""
    digits = graph6[1:4] if graph6[0] == "~" else graph6[0]
    return sum(ord(digit) - 63 << 6 * i for i, digit in enumerate(reversed(digits)))


def excess(word: Sequence[int]) -> str | None:
    """What makes a permutation too large for a certificate, if anything does."""
    if len(word) > MAX_PERMUTATION_VERTICES:
        return f"has more than {MAX_PERMUTATION_VERTICES:,} vertices, a certificate's limit"
    if len(word) > MAX_VERTICES and len(longest_chain(dict.fromkeys(word))) > MAX_PERMUTATION_OMEGA:
        return (
            f"has a clique number above {MAX_PERMUTATION_OMEGA}, a certificate's limit "
            f"beyond {MAX_VERTICES:,} vertices"
        )
    return None


class LinearProgram(BaseModel):
    """The LP's value, weights on cliques that reach it, and prices on vertices that bound it."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    value: Rational
    primal: Annotated[list[tuple[Integers, Rational]], Field(fail_fast=True)]
    dual: Prices


class CertificateFile(Document):
    """The fields that docs/certificates.md describes.

    The file's `graph6`, which a permutation may do without, is `stored_graph6` here.
    """

    model_config = ConfigDict(frozen=True, extra="allow", serialize_by_alias=True)
    NEWEST: ClassVar[int] = FORMAT_VERSION

    format_version: StrictInt = 1
    objective: str
    expression: str | None = None
    ratio: Rational
    n: StrictInt | None = None
    omega: StrictInt | None = None
    stored_graph6: str | None = Field(None, alias="graph6")
    permutation: Integers | None = None
    values: dict[str, Any] | None = None
    partitions: dict[str, Parts] | None = None
    run: Parts | None = None
    better: Parts | None = None
    lp: LinearProgram | None = None
    optimality_dual: Prices | None = None
    optimality_proof: Steps | None = None
    seed: StrictInt | None = None
    choices: Integers | None = None
    numbering: Integers | None = None
    source: str = ""

    @model_validator(mode="before")
    @classmethod
    def _least_version(cls, fields: Any) -> Any:
        """A file has the oldest version that has its fields."""
        if not isinstance(fields, dict):
            return fields
        if "steps" in fields and "objective" not in fields:
            raise ValueError("it is a proof of optimality, and not the certificate of a ratio")
        if fields.get("graph6") is None and fields.get("permutation") is None:
            raise ValueError("'graph6' is missing, and there is no 'permutation' in its place")
        about_expression = fields.get("objective") in ABOUT_EXPRESSIONS
        if about_expression != (fields.get("expression") is not None):
            raise ValueError("'expression' goes with the objectives claim, match and expression")
        if about_expression or fields.get("optimality_proof") is not None:
            return fields | {"format_version": 3}
        if fields.get("graph6") is None or fields.get("optimality_dual") is not None:
            return fields | {"format_version": 2}
        return fields

    @field_validator("permutation")
    @classmethod
    def _within_limits(cls, word: list[int] | None) -> list[int] | None:
        if fault := excess(word or ()):
            raise ValueError(fault)
        return word

    @field_validator("objective")
    @classmethod
    def _known(cls, objective: str) -> str:
        if objective not in (*CERTIFIABLE, *ABOUT_EXPRESSIONS):
            raise ValueError(f"{objective!r:.40} is not one of {', '.join(CERTIFIABLE)}")
        return objective

    @field_validator("stored_graph6")
    @classmethod
    def _well_formed(cls, text: str | None) -> str | None:
        if text is None:
            return None
        text = text.strip().removeprefix(">>graph6<<")
        if not (match := re.fullmatch(r"([?-}]|~[?-~]{3})([?-~]*)", text)):
            raise ValueError("is not a graph6 string")
        if (n := graph6_order(text)) > MAX_VERTICES:
            raise ValueError(
                f"has more than {MAX_VERTICES:,} vertices, a certificate's limit "
                "(a larger permutation needs none: set it to null)"
            )
        if len(match[2]) != (n * (n - 1) // 2 + 5) // 6:
            raise ValueError(f"has the wrong length for {n} vertices")
        return text

    @property
    def origin(self) -> dict[str, Any]:
        return {key: value for key in ORIGIN if (value := getattr(self, key)) is not None}

    def to_json(self) -> str:
        """The file's text: one field a line."""
        optional = ("optimality_dual", "optimality_proof", *ORIGIN, *_OF_EXPRESSIONS)
        unused = {key for key in optional if getattr(self, key) is None}
        return field_a_line(self.model_dump(mode="json", exclude=unused), "optimality_proof")
