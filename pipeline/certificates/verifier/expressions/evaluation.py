"""An expression's value on exact numbers. NULL is None."""

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from solvers.expressions.foreign import Foreign
from solvers.expressions.syntax import Node

UNKNOWN = object()
"""The value of a name that has not been worked out, and of whatever depends on that."""
_LONGEST_POWER = 10_000


def _inexact(value: Any) -> bool:
    return isinstance(value, float) and math.isfinite(value)


def _quotient(top: Any, bottom: Any) -> Any:
    if top == bottom == 0 or abs(top) == abs(bottom) == math.inf:
        return 1
    if bottom == 0:
        return math.inf if top > 0 else -math.inf
    return top / bottom if float in (type(top), type(bottom)) else Fraction(top) / bottom


def _power(base: Any, exponent: Any) -> Any:
    if not isinstance(base, float) and exponent % 1 == 0:
        size = abs(Fraction(base).numerator * Fraction(base).denominator).bit_length()
        if size * abs(exponent) <= _LONGEST_POWER:
            whole = Fraction(base) ** abs(int(exponent))
            return whole if exponent >= 0 else _quotient(1, whole)
    return math.pow(base, exponent)


def _compared(relation: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool]:
    return lambda *sides: relation(*(map(float, sides) if any(map(_inexact, sides)) else sides))


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "//": lambda a, b: math.trunc(_quotient(a, b)) if b else None,
    "%": lambda a, b: a - b * math.trunc(_quotient(a, b)) if b else None,
    "pow": _power,
    "abs": abs,
    "floor": lambda a: a if math.isinf(a) else math.floor(a),
    "ceil": lambda a: a if math.isinf(a) else math.ceil(a),
    "<": _compared(operator.lt),
    "<=": _compared(operator.le),
    ">": _compared(operator.gt),
    ">=": _compared(operator.ge),
    "=": _compared(operator.eq),
    "<>": _compared(operator.ne),
    "not": operator.not_,
    "and": lambda *_: True,
    "or": lambda *_: False,
}
"""The last two are reached only if no operand has settled them."""


def _leaf(leaf: str | Foreign, values: Mapping[str, Any]) -> Any:
    if isinstance(leaf, str):
        return values.get(leaf, UNKNOWN)
    if not values.keys() >= set(leaf.names):
        return UNKNOWN
    return leaf.on([[values[name] for name in leaf.names]])[0]


def value_of(node: Node, values: Mapping[str, Any]) -> Any:
    """
    >>> from solvers.expressions.syntax import parse
    >>> value_of(parse("m / n", {"m": "whole", "n": "whole"}), {"m": 5, "n": 4})
    Fraction(5, 4)
    """
    name, arguments, _ = node
    if name in ("name", "constant"):
        return _leaf(arguments[0], values) if name == "name" else arguments[0]
    operands = [value_of(argument, values) for argument in arguments]
    if name == "if":
        return UNKNOWN if operands[0] is UNKNOWN else operands[1 if operands[0] else 2]
    if name in ("and", "or") and (name == "or") in operands:
        return name == "or"
    if UNKNOWN in operands:
        return UNKNOWN
    if name == "empty":
        return operands[0] is None
    if name in ("greatest", "least"):
        present = [operand for operand in operands if operand is not None]
        return (max if name == "greatest" else min)(present, default=None)
    try:
        found = None if None in operands else _OPERATIONS[name](*operands)
    except (ArithmeticError, ValueError):
        return None
    return None if found != found else found
