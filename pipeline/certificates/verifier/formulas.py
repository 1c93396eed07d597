"""The verifier's own definitions of the objectives. A test holds them against the solvers'."""

from collections.abc import Callable, Iterable, Sized
from fractions import Fraction
from math import comb
from typing import Literal, NamedTuple


def kept(parts: Iterable[Sized]) -> int:
    """The edges inside the parts of a clique partition."""
    return sum(comb(len(part), 2) for part in parts)


def quotient(top: int | Fraction, bottom: int) -> Fraction | None:
    """The ratio, where 0/0 is 1. None if it is infinite."""
    if bottom:
        return Fraction(top, bottom)
    return None if top else Fraction(1)


def fraction_text(value: Fraction) -> str:
    """The reduced `p/q` that a certificate holds."""
    return f"{value.numerator}/{value.denominator}"


def edmonds_bound(omega: int) -> Fraction:
    """The largest ratio of the optimum to any Greedy Edmonds run, at this clique number."""
    return Fraction(2 * comb(omega, 2), comb(omega, 2) + 1) if omega > 1 else Fraction(1)


def _best_run_bound(omega: int) -> Fraction:
    return max(Fraction(2 * omega - 2, omega + 1), Fraction(1))


def _two(omega: int) -> Fraction:
    return Fraction(2)


class Formula(NamedTuple):
    """What an objective sets against the optimum.

    Attributes:
        subject: The worst or the best of all runs, a solver's partition, or the LP's value.
        edmonds: Whether the runs are Greedy Edmonds', which end in a maximum matching.
        deleted: Whether it counts the edges deleted, and not those kept.
        bound: The largest ratio at a clique number, by the `theorem`.
    """

    subject: Literal["worst", "best", "solver", "lp"]
    edmonds: bool = False
    deleted: bool = False
    bound: Callable[[int], Fraction] | None = None
    theorem: str = "the paper's bound"

    def terms(self, m: int, optimum: int, value: int | Fraction) -> tuple[int | Fraction, int]:
        """The ratio's numerator and denominator, where the subject keeps `value` of m edges."""
        if self.subject == "lp":
            return value, optimum
        return (m - value, m - optimum) if self.deleted else (optimum, int(value))


FORMULAS = {
    "edmonds-worst": Formula("worst", edmonds=True, bound=edmonds_bound),
    "edmonds-best": Formula(
        "best", edmonds=True, bound=_best_run_bound, theorem="the best run's bound"
    ),
    "greedy-worst": Formula("worst", bound=_two),
    "deletion-worst": Formula("worst", edmonds=True, deleted=True, bound=_two),
    "lp-gap": Formula("lp", edmonds=True),
    "solver": Formula("solver"),
    "solver-deletion": Formula("solver", deleted=True),
}
CERTIFIABLE = tuple(FORMULAS)
"""The objectives that a certificate can hold."""
CLAIM, MATCH, EXPRESSION = ABOUT_EXPRESSIONS = "claim", "match", "expression"
"""In place of an objective: a condition that is false, one that is true, or a value."""
TRUTH = {CLAIM: False, MATCH: True}
