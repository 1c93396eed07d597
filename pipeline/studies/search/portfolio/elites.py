"""Elites: the best graphs so far at each size and clique number, on which later attempts build."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from pydantic import BaseModel

from pipeline.certificates import Certificate
from pipeline.certificates.verifier.file import Rational
from pipeline.studies.search.candidate import Candidate
from pipeline.studies.search.spec import SearchSpec
from pipeline.studies.search.walker import Lines
from solvers.graph import Graph


def _evidence(certificate: Certificate) -> dict[str, Any]:
    """What an expression's candidate has as its origin."""
    if not certificate.expression:
        return {}
    fields = certificate.model_dump(mode="json", include={"ratio", "values", "partitions"})
    return fields | {"value": fields["ratio"], "better": None}


class Elite(BaseModel):
    """A certified graph. `attempt` is the number of the one that made it, or -1 for a start."""

    attempt: int
    n: int
    omega: int
    ratio: Rational
    word: list[int] | None
    edges: Lines
    run: Lines | None
    better: Lines
    origin: dict[str, Any] = {}

    @classmethod
    def of(cls, certificate: Certificate, attempt: int) -> Self:
        graph, word = certificate.graph, certificate.permutation
        assert certificate.omega is not None and certificate.better is not None
        return cls(
            attempt=attempt,
            n=graph.n,
            omega=certificate.omega,
            ratio=certificate.ratio,
            word=word,
            edges=[] if word else graph.edges.tolist(),
            run=certificate.run,
            better=certificate.better,
            origin=certificate.origin | _evidence(certificate),
        )

    @cached_property
    def graph(self) -> Graph:
        return Graph.from_permutation(self.word) if self.word else Graph(self.n, self.edges)

    @property
    def candidate(self) -> Candidate:
        return Candidate(self.graph, float(self.ratio), self.run, self.better, self.origin)


class Foothold(Elite):
    """Where a line of walks has got to. `line` is the attempt that began it.

    The last `stale` attempts that went on from it found nothing better.
    """

    line: int = -1
    stale: int = 0


def best_ratio(elites: Iterable[Elite], cell: SearchSpec) -> Fraction | float:
    ratios = (elite.ratio for elite in elites if cell.holds(elite.n, elite.omega))
    return max(ratios, default=cell.floor)


def unbeaten(elites: Iterable[Elite], monotone_in_n: bool) -> list[Elite]:
    """Those that no other matches in their own cell, by clique number and then by size."""
    kept: list[Elite] = []
    for elite in sorted(elites, key=lambda elite: (elite.omega, elite.n, -elite.ratio)):
        last = kept[-1] if kept and kept[-1].omega == elite.omega else None
        if not last or elite.ratio > last.ratio or (elite.n > last.n and not monotone_in_n):
            kept.append(elite)
    return kept
