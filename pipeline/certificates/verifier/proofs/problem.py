"""What is left to prove at one place in a proof, and the step that takes it further."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, StrictInt

from pipeline.certificates.verifier.plain.bitsets import bitset, members
from pipeline.certificates.verifier.plain.effort import Effort
from solvers.errors import CheckError

Clique = frozenset[int]
Natural = Annotated[StrictInt, Field(ge=0, lt=2**63)]
Naturals = Annotated[list[Natural], Field(fail_fast=True)]
MOST_LISTED = 20_000_000
"""The vertices that a list of cliques may hold in all, with five more for each clique."""


@dataclass(frozen=True)
class Problem:
    """The claim that no optimal partition within this branch keeps more than `target` edges here.

    A vertex stands for `weight[v]` of the graph's, which share a part, and `adjacent[v]` has its
    neighbours as bits. Both are in increasing order of `v`. The branch excludes the parts `banned`.
    If `options` are listed, a partition that refutes the claim has no other parts. If there is a
    `word`, the edges are its inversions.
    """

    adjacent: dict[int, int]
    weight: dict[int, int]
    target: int
    effort: Effort
    options: list[Clique] | None = None
    banned: tuple[Clique, ...] = ()
    word: tuple[int, ...] | None = None

    @property
    def bytes(self) -> int:
        """Roughly the memory that it takes."""
        cliques = len(self.options or ()) + len(self.banned)
        return 500 + len(self.weight) * (150 + max(self.weight, default=0) // 8) + 700 * cliques

    def size(self, vertices: Iterable[int]) -> int:
        return sum(map(self.weight.__getitem__, vertices))

    def spend(self, operations: int) -> None:
        """Count operations on sets of its vertices."""
        self.effort.spend_on(operations, next(reversed(self.weight), 0))

    def listed(self) -> list[Clique]:
        if self.options is None:
            raise CheckError("it needs options, which no `narrow` has listed")
        return self.options

    def check_unlisted(self) -> None:
        if self.options is not None:
            raise CheckError("it cannot follow a `narrow`")

    def check_vertices(self, vertices: Collection[int]) -> None:
        self.effort.spend(len(vertices))
        for v in vertices:
            if v not in self.weight:
                raise CheckError(f"{v} is not a vertex here")

    def check_clique(self, vertices: list[int]) -> None:
        self.check_vertices(vertices)
        self.spend(2 * len(vertices))
        if not vertices or len(set(vertices)) < len(vertices):
            raise CheckError("it needs one or more vertices, each named once")
        inside = bitset(vertices)
        for u in vertices:
            for v in members(inside & ~self.adjacent[u] ^ 1 << u):
                raise CheckError(f"{u} and {v} are not adjacent here")

    def without(self, gone: Collection[int]) -> Self:
        """The subproblem on the other vertices."""
        self.spend(3 * len(self.weight) + len(self.options or ()) + len(self.banned))
        gone = frozenset(gone)
        others = ~bitset(gone)
        return replace(
            self,
            adjacent={v: row & others for v, row in self.adjacent.items() if v not in gone},
            weight={v: weight for v, weight in self.weight.items() if v not in gone},
            options=self.options and list(filter(gone.isdisjoint, self.options)),
            banned=tuple(filter(gone.isdisjoint, self.banned)),
            word=self.word and tuple(v for v in self.word if v not in gone),
        )


class Step(BaseModel):
    """One inference. A new kind is a subclass, and an entry in `steps.AnyStep`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    step: str

    def apply(self, problem: Problem) -> list[Problem]:
        """Claims that together imply this one, or a `CheckError`. It must spend its effort."""
        raise NotImplementedError
