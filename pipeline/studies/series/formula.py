"""Exact formulas for a family's edge counts. One is fitted to a few members, and tested on all."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from pipeline.studies.series import polynomials
from pipeline.studies.series.polynomials import Polynomial
from solvers.interval import Number

FEWEST_MEMBERS = 5
_LONGEST_PERIOD, _HIGHEST_DEGREE = 6, 2
"""A template's members have at most a quadratic number of edges."""


class Counts(NamedTuple):
    """A member's edges, those that the solver keeps, and those that the better partition keeps."""

    m: int
    kept: int
    better: int


class Branch(NamedTuple):
    """The counts, as polynomials, for the k of one residue."""

    m: Polynomial
    kept: Polynomial
    better: Polynomial
    top: Polynomial
    bottom: Polynomial

    @property
    def ratio(self) -> str:
        return polynomials.quotient_text(self.top, self.bottom)

    @property
    def limit(self) -> Number:
        return polynomials.limit(self.top, self.bottom)


@dataclass(frozen=True)
class Formula:
    """A branch for each residue of k. It gives the counts of the `fitted` and `tested` members."""

    branches: tuple[Branch, ...]
    fitted: tuple[int, ...]
    tested: tuple[int, ...]

    @property
    def ks(self) -> list[int]:
        return sorted(self.fitted + self.tested)

    @property
    def limit(self) -> Number:
        """The largest of the branches' limits."""
        return max(branch.limit for branch in self.branches)

    def text(self, of: Callable[[Branch], str]) -> str:
        """One text for each residue, unless all are the same."""
        texts, period = list(map(of, self.branches)), len(self.branches)
        if len(set(texts)) == 1:
            return texts[0]
        cases = (
            ["even k", "odd k"] if period == 2 else [f"k mod {period} = {r}" for r in range(period)]
        )
        return "; ".join(f"{text} for {case}" for text, case in zip(texts, cases, strict=True))


Terms = Callable[[Counts], tuple[int, int]]
"""The numerator and the denominator of the ratio."""


def _formula(
    counts: Mapping[int, Counts], terms: Terms, period: int, degree: int
) -> Formula | None:
    """Each branch goes through its first members. At least as many must then bear it out."""
    branches, fitted, tested = [], list[int](), list[int]()
    for residue in range(period):
        ks = [k for k in counts if k % period == residue]
        if len(ks) < degree + 3:
            return None
        first, values = ks[: degree + 1], {k: (*counts[k], *terms(counts[k])) for k in ks}
        found = []
        for column in range(len(Branch._fields)):
            found.append(polynomials.through([(k, values[k][column]) for k in first]))
            if any(polynomials.at(found[-1], k) != values[k][column] for k in reversed(ks)):
                return None
        branches.append(Branch(*found))
        fitted += first
        tested += ks[len(first) :]
    if len(tested) < len(fitted):
        return None
    return Formula(tuple(branches), tuple(sorted(fitted)), tuple(sorted(tested)))


def fit(counts: Mapping[int, Counts], terms: Terms) -> Formula | None:
    """The formula of shortest period that holds from some k in the first third to the last k.

    >>> counts = {k: Counts(3 * k, k // 2, k) for k in range(1, 13)}
    >>> fit(counts, lambda c: (c.better, c.kept)).text(lambda branch: branch.ratio)
    '2 for even k; 2k/(k - 1) for odd k'
    """
    last = max(counts, default=0)
    starts = [k for k in range(1, last // 3 + 2) if last - k + 1 >= FEWEST_MEMBERS]
    for period, start in product(range(1, _LONGEST_PERIOD + 1), starts):
        if all(k in counts for k in range(start, last + 1)):
            tail = {k: counts[k] for k in range(start, last + 1)}
            for degree in range(1, _HIGHEST_DEGREE + 1):
                if formula := _formula(tail, terms, period, degree):
                    return formula
    return None
