"""From SQL to a tree of exact operations. Polars parses it, and keeps what has no exact form."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import reduce
from math import inf
from typing import Any, NamedTuple

import polars as pl

from solvers.errors import InputError
from solvers.expressions.foreign import Foreign, Kind, tree_of
from solvers.names import suggestion

LONGEST = 1000
CONSTANTS = {"inf": inf, "infinity": inf}
COMPARISONS = {"Lt": "<", "LtEq": "<=", "Gt": ">", "GtEq": ">=", "Eq": "=", "NotEq": "<>"}
_ARITHMETIC = {"Plus": "+", "Minus": "-", "Mul": "*", "Multiply": "*", "Div": "/", "IntDiv": "//"}
_ARITHMETIC |= {"Rem": "%", "Pow": "pow", "Abs": "abs", "Floor": "floor", "Ceil": "ceil"}
_ARITHMETIC |= {"MaxHorizontal": "greatest", "MinHorizontal": "least"}
_NUMERIC = {"whole", "number", "truth", "any"}


class Node(NamedTuple):
    """An operation on nodes. A leaf is a "name" or a "constant", with that as its one argument.

    A name is a column's, or a `Foreign`, which is read like a column.
    """

    operation: str
    arguments: tuple[Any, ...]
    kind: Kind = "number"

    def walk(self) -> Iterator["Node"]:
        """Itself and all below it, in the order in which they are written."""
        yield self
        if self.operation not in ("name", "constant"):
            for argument in self.arguments:
                yield from argument.walk()

    @property
    def leaves(self) -> tuple[str | Foreign, ...]:
        return tuple(dict.fromkeys(n.arguments[0] for n in self.walk() if n.operation == "name"))

    @property
    def names(self) -> tuple[str, ...]:
        """The columns that it reads."""
        groups = ((leaf,) if isinstance(leaf, str) else leaf.names for leaf in self.leaves)
        return tuple(dict.fromkeys(name for group in groups for name in group))


def constant(value: Any) -> Node:
    """A decimal is the fraction that it spells."""
    if isinstance(value, float) and abs(value) < inf:
        value = Fraction(repr(value))
    return Node("constant", (value,), "truth" if isinstance(value, bool) else "number")


def logical(operation: str, *arguments: Node) -> Node:
    return Node(operation, arguments, "truth")


def truth(node: Node) -> Node:
    return node if node.kind == "truth" else logical("<>", node, constant(0))


def _operation(tree: Any) -> tuple[str, list[Any]]:
    """Polars' name of a node's operation, and its operands."""
    match tree:
        case {"BinaryExpr": {"left": left, "op": name, "right": right}}:
            return name, [left, right]
        case {"Ternary": {"predicate": test, "truthy": then, "falsy": otherwise}}:
            return "If", [test, then, otherwise]
        case {"Cast": {"expr": operand, "dtype": {"Literal": str(name)}}}:
            return name, [operand]
        case {"Function": {"input": operands, "function": function}}:
            match function:
                case {"Sql": {"IsIn": _}}:
                    return "IsIn", operands
                case {"Pow": "Generic"}:
                    return "Pow", operands
                case {"Sql": {"Binary": str(name)}} | {"Sql": str(name)} | {"Boolean": str(name)}:
                    return name, operands
                case str(name):
                    return name, operands
    return "", []


def _exact(name: str, operands: list[Node]) -> Node | None:
    """The operation on numbers and truth values, if it has an exact form."""
    kinds = {operand.kind for operand in operands}
    if name in ("IsNull", "IsNotNull"):
        empty = logical("empty", *operands)
        return empty if name == "IsNull" else logical("not", empty)
    if name == "IsIn" and kinds - _NUMERIC == {"list"} and operands[1].operation == "constant":
        items = operands[1].arguments[0]
        if operands[0].kind in _NUMERIC and items and str not in map(type, items):
            equal = (logical("=", operands[0], constant(item)) for item in items)
            return reduce(lambda a, b: logical("or", a, b), equal)
    if not kinds <= _NUMERIC:
        return None
    if name in COMPARISONS:
        if [operand.operation in COMPARISONS.values() for operand in operands].count(True) == 1:
            raise InputError("it chains comparisons: write them as in 4 < n AND n < 9")
        return logical(COMPARISONS[name], *operands)
    if name in _ARITHMETIC:
        return Node(_ARITHMETIC[name], tuple(operands))
    if name in ("And", "Or", "Not") and all(map(_may_be_true, operands)):  # Else it is bitwise.
        return logical(name.lower(), *map(truth, operands))
    if name == "If":
        test, *branches = operands
        kind: Kind = "truth" if all(map(_may_be_true, branches)) else "number"
        if "any" in kinds and "truth" not in {branch.kind for branch in branches}:
            kind = "any"
        return Node(
            "if", (truth(test), *(map(truth, branches) if kind == "truth" else branches)), kind
        )
    if name == "Boolean":
        return logical("not", logical("not", truth(operands[0])))
    return operands[0] if name in ("ToFloat", "Float64", "Float32") else None


def _may_be_true(node: Node) -> bool:
    return node.kind in ("truth", "any") or node == constant(None)


def _node(tree: Any, kinds: Mapping[str, Kind]) -> Node:
    if isinstance(tree, dict) and (column := tree.get("Column")):
        if column in kinds:
            return Node("name", (column,), kinds[column])
        return constant(CONSTANTS[column.lower()])
    name, operands = _operation(tree)
    if name and (node := _exact(name, [_node(operand, kinds) for operand in operands])):
        return node
    foreign = Foreign.of(tree, kinds)
    if not foreign.is_by_row:
        raise InputError("it should be about one instance at a time, with no aggregate")
    if foreign.inputs:
        return Node("name", (foreign,), foreign.kind)
    (value,) = foreign.on([()])
    if isinstance(value, str | tuple):
        return Node("constant", (value,), foreign.kind)
    return constant(value) if "Literal" in tree else Node("constant", (value,), foreign.kind)


def is_keyword(name: str) -> bool:
    """Whether a column of this name must be written in double quotes.

    >>> is_keyword("order"), is_keyword("girth")
    (True, False)
    """
    try:
        return pl.sql_expr(f"{name} = 1").meta.root_names() != [name]
    except pl.exceptions.PolarsError:
        return True


def _check_text(text: str) -> None:
    if len(text) > LONGEST or re.search(r"\bselect\b", text, re.IGNORECASE):
        raise InputError(f"it should be one condition or value, of at most {LONGEST:,} characters")
    sound = r"""lp_exact"?\s*(is\b|(not\s+)?like\b|(=|<>|!=)\s*'\d+/\d+')"""
    if "lp_exact" in re.sub(sound, "", text, flags=re.IGNORECASE):  # As text, 10/1 < 9/2.
        raise InputError("lp_exact is text, such as '4/1': to compare numbers, use lp")
    unquoted = re.sub(r"'[^']*'", "", text)
    if re.search(r"\^|\*\*", unquoted):
        raise InputError("write a power as pow(n, 2)")
    if re.search(r"\b(max|min)\s*\(", unquoted, re.IGNORECASE):
        raise InputError("write a maximum as greatest(m, n), and a minimum as least(m, n)")


def _parse(text: str, kinds: Mapping[str, Kind]) -> Node:
    _check_text(text)
    expression = pl.sql_expr(text)
    tree = tree_of(expression)
    if "Alias" in tree:
        raise InputError(f"{tree['Alias'][1]!r} is left over: join conditions with AND or OR")
    names = expression.meta.root_names()
    for name in (name for name in names if name not in kinds and name.lower() not in CONSTANTS):
        raise InputError(f"unknown column {name!r}: {suggestion(name, kinds)}")
    if not kinds.keys() & names:
        raise InputError("it names no column")
    return _node(tree, kinds)


def parse(text: str, kinds: Mapping[str, Kind]) -> Node:
    """The tree of an expression on these columns. A fault is an `InputError` of one line.

    >>> tree = parse("2 * m <= 1.5 * n", {"m": "whole", "n": "whole"})
    >>> tree.operation, tree.kind, tree.names
    ('<=', 'truth', ('m', 'n'))
    """
    try:
        return _parse(text, kinds)
    except (RecursionError, KeyError, pl.exceptions.PolarsError) as error:
        raise InputError(str(error).splitlines()[0]) from None
