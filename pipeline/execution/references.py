"""How a solver is written: `[LABEL=]TARGET[(NAME=VALUE, ...)]`. No value is ever evaluated."""

import ast
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

from pipeline.core.files import user_path
from pipeline.execution.user_code import EXEC, names_code
from solvers.algorithms import algorithm_named, built_in
from solvers.errors import InputError

_QUOTED_LABEL = re.compile(r'("(?:[^"\\]|\\.)*")\s*=')
_PLAIN_LABEL = re.compile(r"([^=,()/\"]+(?:\([^=,()]*\)[^=,()\"]*)*)=")
_LONGEST, _LONGEST_LABEL = 10_000, 100


def literal(text: str) -> Any:
    """A Python literal. Anything else raises `ValueError`."""
    try:
        return ast.literal_eval(text.strip())
    except (SyntaxError, TypeError, MemoryError, RecursionError):
        raise ValueError(text) from None


def call_text(stem: str, arguments: Mapping[str, Any]) -> str:
    """
    >>> call_text("f", {"lam": 0.5, "mode": "fast"}), call_text("f", {})
    ("f(lam=0.5, mode='fast')", 'f')
    """
    inner = ", ".join(f"{key}={value!r}" for key, value in arguments.items())
    return f"{stem}({inner})" if inner else stem


def _arguments(text: str) -> dict[str, Any]:
    """From what stands between the brackets."""
    try:
        call = ast.parse(f"f({text})", mode="eval").body
    except (SyntaxError, ValueError, MemoryError, RecursionError):
        call = None
    if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name)) or call.args:
        raise InputError(f"({text:.60}) should name each argument, as in (lam=0.5, mode='fast')")
    arguments = {}
    for keyword in call.keywords:
        value = ast.unparse(keyword.value)
        if not keyword.arg or keyword.arg in arguments:
            raise InputError(f"({text:.60}) should name each argument once")
        try:
            arguments[keyword.arg] = literal(value)
            literal(repr(arguments[keyword.arg]))
        except ValueError:
            raise InputError(
                f"{keyword.arg}={value:.60} is not a literal: write a number, text in quotes, "
                "True, False, None, or a list of those"
            ) from None
    return arguments


def _label(text: str) -> tuple[str, str]:
    """The label, and the rest. A `=` inside the name of a file that exists starts none."""
    if match := _QUOTED_LABEL.match(text):
        with suppress(ValueError):
            return json.loads(match[1]), text[match.end() :].strip()
    match, file = _PLAIN_LABEL.match(text), text.partition(".py:")[0] + ".py"
    if not match or names_code(match[1]) or os.path.isfile(user_path(file)):
        return "", text
    return match[1].strip(), text[match.end() :].strip()


def _target(text: str) -> tuple[str, dict[str, Any]]:
    """A command has arguments only if it has a place for one, such as `{lam}`."""
    if text.startswith(EXEC):
        match = re.fullmatch(r"(.*\{\w+\}.*?)\s*\((\w+\s*=.*)\)", text)
        return (match[1], _arguments(match[2])) if match else (text, {})
    if match := re.fullmatch(r"(.*?\.py:\w+|[^()]+\(\)|[\w+-]+)\s*\((.+)\)", text):
        return match[1], _arguments(match[2])
    return re.sub(r"(\.py:\w+)\(\)$", r"\1", text), {}


@dataclass(frozen=True)
class Reference:
    """A `target` is a built-in name, `FILE.py:FUNCTION`, `exec:COMMAND`, or `NAME()` for a function
    that was passed from Python.

    >>> Reference.parse("soft = mine.py:f(lam=.5)")
    Reference(target='mine.py:f', label='soft', arguments={'lam': 0.5})
    >>> print(Reference("f()", "lam=1, fast", {"lam": 1}))
    "lam=1, fast"=f()(lam=1)
    """

    target: str
    label: str = ""
    arguments: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str, others: tuple[str, ...] = ()) -> Self:
        """`others` may stand beside the built-in names."""
        if len(text) > _LONGEST:
            raise InputError(f"a solver is written in at most {_LONGEST:,} characters")
        label, rest = _label(text.strip())
        target, arguments = _target(rest)
        if not names_code(target) and target not in others:
            target = algorithm_named(target).name
        if len(label) > _LONGEST_LABEL or not label.isprintable():
            raise InputError(f"a label is one line of at most {_LONGEST_LABEL} characters")
        if built_in(label) and label != target:
            raise InputError(f"{label} is a built-in algorithm: choose another label")
        return cls(target, "" if label == target else label, arguments)

    def __str__(self) -> str:
        plain = re.fullmatch(r"[\w.+-]+", self.label) and not names_code(self.label)
        label = self.label if plain else json.dumps(self.label, ensure_ascii=False)
        return (f"{label}=" if self.label else "") + call_text(self.target, self.arguments)

    def at(self, target: str) -> str:
        """Its text, with another target."""
        return str(replace(self, target=target))


def pieces(text: str) -> Iterator[str]:
    """What the commas outside brackets and quotes separate."""
    depth, start = 0, 0
    for token in re.finditer(r"""(?<!\w)(?:"(?:[^"\\]|\\.)*"|'[^']*')|[][(),]""", text):
        depth += (token[0] in ("(", "[")) - (token[0] in (")", "]"))
        if token[0] == "," and depth <= 0:
            yield text[start : token.start()]
            start = token.end()
    yield text[start:]


def split_solvers(value: Any, others: tuple[str, ...] = ()) -> list[str]:
    """The solvers in a text, a list of texts, or a mapping from labels.

    A comma belongs to a command if no solver follows it, and to a file's name if none precedes it.

    >>> split_solvers("cgw,exec:./mine --sizes 2,3,soft=b.py:f(x=1, y=2)")
    ['cgw', 'exec:./mine --sizes 2,3', 'soft=b.py:f(x=1, y=2)']
    """

    def is_solver(piece: str) -> bool:
        rest = _label(piece.strip())[1]
        own = ".py:" in rest or "()" in rest or rest.startswith(EXEC)
        name = rest.partition("(")[0].lower().replace("_", "-")
        return own or name in others or bool(built_in(name))

    if isinstance(value, Mapping):
        return [f"{json.dumps(str(label))}={target}" for label, target in value.items()]
    if isinstance(value, list | tuple):
        return [text for item in value for text in split_solvers(item, others)]
    texts: list[str] = []
    for piece in pieces(str(value)):
        command = texts and _label(texts[-1].strip())[1].startswith(EXEC)
        file = texts and not is_solver(texts[-1]) and names_code(str(value))
        if file or (command and not is_solver(piece)):
            texts[-1] += f",{piece}"
        else:
            texts.append(piece)
    return [text.strip() for text in texts]


def solver_texts(value: Any) -> tuple[str, ...]:
    """The distinct solvers, each in its one spelling."""
    return tuple(dict.fromkeys(str(Reference.parse(text)) for text in split_solvers(value)))
