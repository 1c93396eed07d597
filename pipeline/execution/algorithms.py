"""From what a user calls an algorithm to the `Algorithm`, for `solve`, sweeps and searches."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from pipeline.execution.adapters import FunctionAlgorithm, ProgramAlgorithm
from pipeline.execution.references import Reference, call_text, literal
from pipeline.execution.solver_settings import combinations_of
from pipeline.execution.user_code import EXEC, Given, UserFunction, function_name, names_code
from pipeline.execution.user_code.executable import Executable
from solvers.algorithms import Algorithm, algorithm_named
from solvers.algorithms.algorithm import Naming
from solvers.errors import InputError

_LONGEST_SHOWN = 60

Loaded = tuple[Algorithm, str]
"""A target's algorithm with no label or arguments, and the word from which its column is named."""


def load(target: str, given: Given | None) -> Loaded:
    if not names_code(target):
        return algorithm_named(target), target
    if target.startswith(EXEC):
        program = Executable.load(target)
        first = next(iter(program.named), program.command.words[0])
        return ProgramAlgorithm(program.name, program), Path(first).stem
    function = UserFunction.load(target, given)
    return FunctionAlgorithm(function.name, function), function.name.rpartition(":")[2]


def _bound_keywords(function: Any) -> dict[str, Any]:
    """Those of a partial, if they are short literals and all that sets it apart."""
    if isinstance(function, partial) and not function.args:
        with suppress(ValueError):
            if len(text := repr(function.keywords)) <= _LONGEST_SHOWN:
                return literal(text)
    return {}


def variant(
    loaded: Loaded, reference: Reference, given: Given, varied: dict[str, Any]
) -> Algorithm:
    """A label hides the fixed arguments. A varied one is always part of the name."""
    (plain, word), function = loaded, given.get(reference.target)
    options, label = {**reference.arguments, **varied}, reference.label
    shown, stem = _bound_keywords(function) | options, plain.name
    if function and shown:
        stem = function_name(function).removesuffix("()")
    name = call_text(label, varied) if label else call_text(stem, shown)
    words = [label or word, *(f"{key} {value}" for key, value in varied.items())]
    words = [re.sub(r" -(?=\d)", " minus ", word) for word in words]
    key = re.sub(r"\W+", "_", " ".join(words)).strip("_") or "solver"
    text = str(Reference(plain.name, label, options))
    common = f"{stem}()" if function and shown else plain.name
    naming = Naming(plain.name, label or common, key, text, tuple(varied.items()))
    return replace(plain.with_options(options), name=name, naming=naming)


def resolve_all(
    texts: Sequence[str], given: Given | None = None, grid: Mapping[str, list[Any]] | None = None
) -> list[Algorithm]:
    """The solvers, each at every combination of the values in `grid` that it takes.

    `given` has the functions that were passed from Python. Each target is loaded once.
    """
    loaded: dict[str, Loaded] = {}
    algorithms, unused = [], set(grid or ())
    for reference in map(Reference.parse, texts):
        if reference.target not in loaded:
            loaded[reference.target] = load(reference.target, given)
        plain = loaded[reference.target][0]
        own = {name: grid[name] for name in plain.parameters(grid)} if grid else {}
        unused -= own.keys()
        for varied in combinations_of(own):
            algorithms.append(variant(loaded[reference.target], reference, given or {}, varied))
    for name in sorted(unused):
        first = min((plain for plain, _ in loaded.values()), key=lambda plain: plain.built_in)
        try:
            first.with_options({name: None})
        except InputError as error:
            raise InputError(f"no solver takes {name}, which is varied. {error}") from None
    return algorithms


def resolve(text: str, given: Given | None = None) -> Algorithm:
    return resolve_all([text], given)[0]


def named(value: Any, given: dict[str, Any]) -> Any:
    """Each function goes into `given`, and its name takes its place. Anything else stays."""
    if isinstance(value, Mapping):
        return {label: named(item, given) for label, item in value.items()}
    if isinstance(value, list | tuple | set):
        return [named(item, given) for item in value]
    if not callable(value):
        return value
    given[name := function_name(value, taken=given)] = value
    return name
