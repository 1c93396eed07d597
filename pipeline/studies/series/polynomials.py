"""Polynomials in k with rational coefficients, the constant first."""

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, inf, lcm

from solvers.interval import Number

Polynomial = tuple[Fraction, ...]


def through(points: Sequence[tuple[int, int]]) -> Polynomial:
    """The polynomial of least degree through these points, by Newton's divided differences.

    >>> text(through([(2, 1), (3, 3), (4, 6)]))
    '(k^2 - k)/2'
    """
    ks, differences = [k for k, _ in points], [Fraction(value) for _, value in points]
    for order in range(1, len(ks)):
        for i in range(len(ks) - 1, order - 1, -1):
            differences[i] = (differences[i] - differences[i - 1]) / (ks[i] - ks[i - order])
    found: list[Fraction] = []
    for k, difference in zip(ks[::-1], differences[::-1], strict=True):
        shifted = zip([difference, *found], [*found, Fraction(0)], strict=True)
        found = [low - k * high for low, high in shifted]
    while found and not found[-1]:
        found.pop()
    return tuple(found)


def at(polynomial: Polynomial, k: int) -> Fraction:
    return sum((c * k**power for power, c in enumerate(polynomial)), Fraction(0))


def limit(top: Polynomial, bottom: Polynomial) -> Number:
    """Of their quotient, as k grows. 0/0 is 1."""
    if len(top) != len(bottom):
        return inf if len(top) > len(bottom) else Fraction(0)
    return top[-1] / bottom[-1] if top else Fraction(1)


def _sum_text(coefficients: Sequence[int]) -> str:
    terms = []
    for power, c in reversed(list(enumerate(coefficients))):
        size = "" if abs(c) == 1 and power else str(abs(c))
        terms += ["-" if c < 0 else "+", size + ("", "k", f"k^{power}")[min(power, 2)]] if c else []
    return ("-" if terms[:1] == ["-"] else "") + " ".join(terms[1:]) or "0"


def quotient_text(top: Polynomial, bottom: Polynomial) -> str:
    """With whole coefficients, and without the factors and powers of k that both have.

    >>> quotient_text(through([(1, 3), (2, 6)]), through([(1, 2), (2, 3)]))
    '3k/(k + 1)'
    >>> quotient_text(through([(1, 12), (2, 24)]), through([(1, 7), (2, 14)]))
    '12/7'
    """
    if len(top) == len(bottom) and top == tuple(c * top[-1] / bottom[-1] for c in bottom):
        return str(limit(top, bottom))
    while top and bottom and not top[0] and not bottom[0]:
        top, bottom = top[1:], bottom[1:]
    scale = lcm(*(c.denominator for c in top + bottom))
    common = gcd(*(int(c * scale) for c in top + bottom))
    above, below = (_sum_text([int(c * scale) // common for c in p]) for p in (top, bottom))
    if below == "1":
        return above
    above = f"({above})" if " " in above else above
    return f"{above}/{below}" if below.isdigit() or below == "k" else f"{above}/({below})"


def text(polynomial: Polynomial) -> str:
    return quotient_text(polynomial, (Fraction(1),))
