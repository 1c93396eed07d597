"""The steps that rest on prices: no partition keeps more than it pays, less its parts' slack."""

from collections.abc import Iterator
from dataclasses import replace
from math import comb
from typing import Annotated, Literal

from pydantic import Field

from pipeline.certificates.verifier.plain.chains import underpriced_chains
from pipeline.certificates.verifier.proofs.problem import (
    MOST_LISTED,
    Clique,
    Natural,
    Naturals,
    Problem,
    Step,
)
from pipeline.certificates.verifier.proofs.search import Search
from pipeline.certificates.verifier.proofs.tariff import Tariff
from solvers.errors import CheckError

Positive = Annotated[Natural, Field(gt=0)]


def cheap_cliques(tariff: Tariff, most: int) -> list[Clique]:
    """The cliques, or the options, of slack at most `most`. None may have a negative slack."""
    problem, found = tariff.problem, []
    candidates: Iterator[Clique]
    if problem.options is not None:
        candidates = iter(problem.options)
    elif problem.word and most < 0 and not tariff.cut_prices:
        sums = problem.weight, tariff.charge, tariff.scale
        candidates = map(frozenset, underpriced_chains(problem.word, *sums, problem.effort))
    else:
        candidates = iter(Search(tariff, most))
    room = MOST_LISTED
    for clique in candidates:
        if (slack := tariff.slack(clique)) < 0:
            named = ", ".join(map(str, sorted(clique)[:12])) + (", ..." if len(clique) > 12 else "")
            raise CheckError(
                f"it is infeasible: the clique [{named}] keeps {comb(problem.size(clique), 2)} "
                "edges and costs less"
            )
        if slack <= most:
            found.append(clique)
            if (room := room - 5 - len(clique)) < 0:
                raise MemoryError
    return found


def check_at_most(bound: int, problem: Problem) -> None:
    if bound > problem.target:
        said = bound if bound.bit_length() < 200 else "too many"
        raise CheckError(f"it allows {said} edges, where {problem.target} are claimed")


class Priced(Step):
    scale: Positive
    prices: Naturals
    cuts: Annotated[list[tuple[Naturals, Natural]], Field(fail_fast=True, default_factory=list)]

    def tariff(self, problem: Problem) -> Tariff:
        return Tariff(problem, self.scale, self.prices, self.cuts)


class Bound(Priced):
    """A leaf: the prices are feasible, and their total is below `target + 1` edges."""

    step: Literal["bound"]

    def apply(self, problem: Problem) -> list[Problem]:
        tariff = self.tariff(problem)
        cheap_cliques(tariff, -1)
        check_at_most(tariff.total // self.scale, problem)
        return []


class Narrow(Priced):
    """A partition that passes the target has only parts whose slack fits in what is left over."""

    step: Literal["narrow"]

    def apply(self, problem: Problem) -> list[Problem]:
        tariff = self.tariff(problem)
        spare = tariff.total - (problem.target + 1) * self.scale
        return [replace(problem, options=cheap_cliques(tariff, max(spare, -1)))]


class Largest(Step):
    """A leaf: no part is larger than `size`, and at best all but one of them are that large."""

    step: Literal["largest"]
    size: Positive

    def apply(self, problem: Problem) -> list[Problem]:
        # A clique pays for its edges at these prices exactly when it is no larger than `size`.
        cheap_cliques(Tariff(problem, 2, [self.size - 1] * len(problem.weight), []), -1)
        whole, rest = divmod(problem.size(problem.weight), self.size)
        check_at_most(whole * comb(self.size, 2) + comb(rest, 2), problem)
        return []
