"""A proof's file: a graph or its hash, a partition, and the steps that bound every other."""

import hashlib
from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, StrictInt, StrictStr, model_validator

from pipeline.certificates.verifier.document import Document, field_a_line
from pipeline.certificates.verifier.proofs.problem import Natural, Naturals
from pipeline.certificates.verifier.proofs.steps import Steps

FORMAT = "cliquegap-proof"
MAX_VERTICES = 100_000


def graph_hash(n: int, edges: Iterable[Iterable[int]]) -> str:
    r"""The SHA-256 of a line with `n`, and a line `u v` for each edge, with u < v, in order.

    >>> graph_hash(3, [(2, 1), (0, 1)]) == hashlib.sha256(b"3\n0 1\n1 2\n").hexdigest()
    True
    """
    lines = (f"{u} {v}\n" for u, v in sorted(map(sorted, edges)))
    return hashlib.sha256(f"{n}\n{''.join(lines)}".encode()).hexdigest()


class Proof(Document):
    """A partition that keeps `kept` edges, and a proof that none keeps more than `upper_bound`.

    docs/proofs.md describes the fields. Vertices are numbered from 0, and `labels` names them.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")
    NEWEST: ClassVar[int] = 1

    format: Literal["cliquegap-proof"] = "cliquegap-proof"
    format_version: StrictInt = 1
    source: StrictStr = ""
    n: Annotated[Natural, Field(le=MAX_VERTICES)]
    m: Natural
    kept: Natural
    upper_bound: Natural
    graph_sha256: Annotated[StrictStr, Field(pattern="^[0-9a-f]{64}$")]
    labels: Annotated[list[StrictStr], Field(fail_fast=True)] | None = None
    permutation: Naturals | None = None
    edges: Annotated[list[tuple[Natural, Natural]], Field(fail_fast=True)] | None = None
    partition: Annotated[list[Naturals], Field(fail_fast=True)]
    steps: Steps

    @model_validator(mode="after")
    def _a_label_for_each_vertex(self) -> Self:
        if self.labels is not None and len(self.labels) != self.n:
            raise ValueError(f"'labels' has {len(self.labels)} names for {self.n} vertices")
        return self

    def to_json(self) -> str:
        """The file's text: one field or step a line."""
        fields: dict[str, Any] = self.model_dump(mode="json", exclude_none=True)
        return field_a_line(fields, "steps")

    def __repr__(self) -> str:
        sizes = f"n={self.n}, m={self.m}, kept={self.kept}, upper_bound={self.upper_bound}"
        return f"Proof({sizes}, steps={len(self.steps)})"

    __str__ = __repr__
