"""Arithmetic and logic on exact numbers, on intervals, and on SQL's NULL, which is None.

Fractions stay exact. A float makes floats of what it meets. As truth values, false, NULL and true
are 0, 1/2 and 1. So AND is a minimum, and a truth value that is undecided is an interval too.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import ceil, floor, inf, isnan, trunc
from typing import Any

from solvers.interval import Interval, Number, quotient

Value = Interval | Number | None
ANYTHING, UNDECIDED = Interval(-inf, inf), Interval(0, 1)
_NULL = Fraction(1, 2)
_MOST_BITS = 10_000


@dataclass(frozen=True, slots=True)
class Unanswered(Interval):
    """The range of a value whose cell a limit left empty. `IS NULL` is true of it."""


def settled(value: Value) -> Value:
    """A proven interval as its number."""
    return value.low if isinstance(value, Interval) and value.proven else value


def _finite(value: Number) -> bool:
    return value not in (inf, -inf)


def _lifted(
    on_numbers: Callable[..., Any], on_intervals: Callable[..., Interval] | None = None
) -> Callable[..., Value]:
    """What is undefined, such as inf - inf, has no value."""

    def operation(*values: Any) -> Value:
        if any(value is None for value in values):
            return None
        if not any(isinstance(value, Interval) for value in values):
            try:
                found = on_numbers(*values)
            except (ArithmeticError, ValueError):
                return None
            return None if type(found) is float and isnan(found) else found
        try:
            return settled(on_intervals(*map(Interval.of, values))) if on_intervals else ANYTHING
        except (ArithmeticError, ValueError):
            return ANYTHING

    return operation


def _divide(a: Number, b: Number) -> Number:
    return quotient(a, b) if _finite(a) or _finite(b) else 1


def _divide_intervals(a: Interval, b: Interval) -> Interval:
    if b.low >= 0 and (_finite(b.high) or (_finite(a.low) and _finite(a.high))):
        return a / b
    if b.low >= 0 and a.low >= 0:
        return Interval(0, inf)
    return (a * -1) / (b * -1) if b.high < 0 and _finite(b.low) else ANYTHING


def _whole_quotient(a: Number, b: Number) -> int | None:
    """As in SQL, it is rounded towards 0."""
    return trunc(_divide(a, b)) if b else None


def _remainder(a: Number, b: Number) -> Number | None:
    return a - b * trunc(_divide(a, b)) if b else None


def _power(a: Any, b: Any) -> Number | None:
    if not isinstance(a, float) and _finite(b) and b == int(b):
        p, q = a.as_integer_ratio()
        if abs(b) * (abs(p) * q).bit_length() <= _MOST_BITS:
            return a ** int(b) if b >= 0 else quotient(1, a ** -int(b))
    found = float(a) ** float(b)
    return found if isinstance(found, float) else None


def _power_of_intervals(a: Interval, b: Interval) -> Interval:
    if a.low < 0 or not b.proven or b.low <= 0:
        return ANYTHING
    return Interval(_power(a.low, b.low) or 0, _power(a.high, b.low) or inf)


def _absolute(a: Interval) -> Interval:
    return Interval(max(a.low, -a.high, 0), max(a.high, -a.low))


def _rounding(direction: Callable[[Any], int]) -> Callable[..., Value]:
    def rounded(a: Number) -> Number:
        return direction(a) if _finite(a) else a

    return _lifted(rounded, lambda a: Interval(rounded(a.low), rounded(a.high)))


def _extreme(choose: Callable[..., Any], *values: Value) -> Value:
    """As in SQL, NULLs are left out."""
    if not (known := [Interval.of(value) for value in values if value is not None]):
        return None
    return settled(Interval(choose(a.low for a in known), choose(a.high for a in known)))


def _comparison(holds: Callable[[Any, Any], bool]) -> Callable[..., Value]:
    def on_numbers(a: Number, b: Number) -> bool:
        if (type(a) is float and _finite(a)) or (type(b) is float and _finite(b)):
            return holds(float(a), float(b))
        return holds(a, b)

    def on_intervals(a: Interval, b: Interval) -> Interval:
        cases = [on_numbers(a.low, b.high), on_numbers(a.high, b.low)]
        if a.low <= b.high and b.low <= a.high:
            cases.append(holds(0, 0))
        return UNDECIDED if len(set(cases)) > 1 else Interval.exactly(cases[0])

    return _lifted(on_numbers, on_intervals)


def _truth(value: Value) -> Interval:
    return Interval.of(_NULL if value is None else value)


def _logic(low: Number, high: Number) -> Value:
    if low != high:
        return Interval(low + 0, high + 0)
    return None if low == _NULL else bool(low)


def _connective(choose: Callable[..., Any], first: Value, second: Value) -> Value:
    if type(first) is bool and type(second) is bool:
        return choose(first, second)
    a, b = _truth(first), _truth(second)
    return _logic(choose(a.low, b.low), choose(a.high, b.high))


def _negation(value: Value) -> Value:
    if type(value) is bool:
        return not value
    return _logic(1 - _truth(value).high, 1 - _truth(value).low)


def is_true(value: Value) -> bool | None:
    """None if that is undecided. NULL is not true."""
    if not isinstance(value, Interval):
        return bool(value)
    return None if value.high == 1 else False


def either(first: Value, second: Value, truth: bool) -> Value:
    """The value of a CASE whose test is undecided."""
    if first == second:
        return first
    if truth:
        a, b = _truth(first) + 0, _truth(second) + 0
    elif first is None or second is None:
        return ANYTHING
    else:
        a, b = Interval.of(first), Interval.of(second)
    return Interval(min(a.low, b.low), max(a.high, b.high))


OPERATIONS: dict[str, Callable[..., Value]] = {
    "+": _lifted(operator.add, operator.add),
    "-": _lifted(operator.sub, operator.sub),
    "*": _lifted(operator.mul, operator.mul),
    "/": _lifted(_divide, _divide_intervals),
    "//": _lifted(_whole_quotient),
    "%": _lifted(_remainder),
    "pow": _lifted(_power, _power_of_intervals),
    "abs": _lifted(abs, _absolute),
    "floor": _rounding(floor),
    "ceil": _rounding(ceil),
    "greatest": partial(_extreme, max),
    "least": partial(_extreme, min),
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
    "=": _comparison(operator.eq),
    "<>": _comparison(operator.ne),
    "and": partial(_connective, min),
    "or": partial(_connective, max),
    "not": _negation,
    "empty": lambda value: value is None or isinstance(value, Unanswered),
}
