"""From a tree of operations back to SQL."""

from math import inf

from solvers.errors import InputError
from solvers.expressions.syntax import Node

_FUNCTIONS = ("pow", "abs", "floor", "ceil", "greatest", "least")


def _constant(value: object) -> str:
    if value is None or isinstance(value, bool):
        return "NULL" if value is None else str(value).lower()
    if value in (inf, -inf) or str(value).isdigit():
        return str(value)
    return f"({value})"


def written(node: Node, inner: bool = False) -> str:
    """
    >>> from solvers.expressions.syntax import parse
    >>> written(parse("n in (1, 2.5) and 2 * n >= abs(n - 9)", {"n": "whole"}))
    '((n = 1) OR (n = (5/2))) AND ((2 * n) >= abs(n - 9))'
    """
    operation, arguments, _ = node
    if operation == "constant":
        return _constant(arguments[0])
    if operation == "name":
        if not isinstance(arguments[0], str):
            raise InputError("it has a part that is not exact")
        return arguments[0] if arguments[0].isidentifier() else f'"{arguments[0]}"'
    if operation in _FUNCTIONS:
        return f"{operation}({', '.join(map(written, arguments))})"
    forms = {"if": "CASE WHEN {} THEN {} ELSE {} END", "not": "NOT {}", "empty": "{} IS NULL"}
    form = forms.get(operation, f"{{}} {operation.upper()} {{}}")
    text = form.format(*(written(argument, operation != "if") for argument in arguments))
    return f"({text})" if inner else text
