"""A study file: lists of sweeps, searches and extremal tables, with their grids expanded."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Any
from unicodedata import normalize

from pipeline.core.files import user_path
from pipeline.core.runtime import Runtime
from pipeline.core.spellings import parse_integers
from pipeline.execution.invariants import invariant_texts
from pipeline.execution.references import Reference, solver_texts
from pipeline.execution.solver_settings import variant_texts
from pipeline.execution.user_code import EXEC
from pipeline.execution.user_code.command import Command
from pipeline.storage.manifest import Json
from pipeline.storage.settings import QUESTION
from pipeline.studies.batch.plain_yaml import read_yaml
from pipeline.studies.classes import class_names
from pipeline.studies.kinds import KINDS
from solvers.errors import InputError
from solvers.names import suggestion

_MOST_STEPS = 1000
_SECTIONS = {kind.section: name for name, kind in KINDS.items()}
# Keys that may grow between runs, and so stay out of a step's folder name.
_GROWING = {"samples", "time_limit", "evaluations", "target", "claim", "repeats", *QUESTION}
_GROWING |= {"max_k"}
_DECIMALS = {"p", "time_limit", "work_limit", "call_limit", "claim", "target"}
_ALIASES = {"class": "classes", "solvers": "solver", "claims": "claim"}
_ALIASES |= {"invariant": "invariants"}
_ALIASES |= {"sizes": "n", "omegas": "omega"}
_RANGES = {"n", "omega", "max_omega", "seed", "clique_size"}


@dataclass(frozen=True)
class Step:
    """One point of a grid. `name` is its folder, and `grid` the values that vary."""

    kind: str
    name: str
    spec: Any
    grid: Json


@dataclass(frozen=True)
class StudyFile:
    steps: list[Step]
    out: Path
    runtime: Json


def _mapping(value: object, what: str) -> Json:
    if not isinstance(value, dict):
        raise InputError(f"{what} should be a mapping of keys to values")
    return dict(value)


def _choices(key: str, value: Any) -> list[Any]:
    if value == []:
        raise InputError(f"{key}: the list is empty")
    values = value if isinstance(value, list) else [value]
    if any(isinstance(item, list | dict) for item in values):
        raise InputError(f"{key}: should be a value, or a list of values")
    long_seed = key == "seed" and re.fullmatch("[0-9]{7,19}", str(value))  # No size is so large.
    if key in _RANGES and None not in values and not long_seed:
        try:
            return list(parse_integers(values))
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    return values


def _solver_beside(folder: Path, solver: Reference) -> str:
    if solver.target.startswith(EXEC):
        return solver.at(Command.parse(solver.target).inside(folder))
    return solver.at(_beside(folder, "family", solver.target))


def _beside(folder: Path, key: str, value: Any) -> Any:
    """Paths in a study file are relative to it."""
    if key == "start":
        return [_beside(folder, "file", item) for item in _choices(key, value)]
    if key == "vary" and isinstance(value, dict):  # The file's values are text.
        return [f"{name}={','.join(_choices(name, own))}" for name, own in value.items()]
    if key == "solver" and value:
        return [_solver_beside(folder, Reference.parse(text)) for text in solver_texts(value)]
    if key == "invariants" and value:
        pairs = (text.split("=", 1) for text in invariant_texts(value))
        return [f"{name}={_beside(folder, 'family', target)}" for name, target in pairs]
    if key == "classes" and value:
        return [_beside(folder, "family", name) for name in class_names(value)]
    is_path = key == "file" or (key == "family" and ".py" in str(value))
    return (
        str(folder / user_path(value))
        if is_path and isinstance(value, str) and value != "-"
        else value
    )


def _label(key: str, value: Any) -> Any:
    """A decimal in its shortest spelling, so that 0.50 and 0.5 name the same folder."""
    if key in _DECIMALS and re.fullmatch(
        r"[0-9]*\.[0-9]+(e[-+][0-9]+)?|[0-9]+\.", str(value), re.I
    ):
        return float(value)
    return value


def _folder_name(stem: str, values: Json) -> str:
    words = [stem]
    for key, value in sorted(values.items(), key=lambda item: (item[0] != "family", item[0])):
        plain = key in ("family", "objective", "file", "solver", "class")
        words.append(Path(str(value)).name if plain else f"{key}{_label(key, value)}")
    return re.sub(r"[^\w.]+", "-", normalize("NFC", "-".join(words))).strip(".-")[:200]


def _expand(kind: str, entry: Json, folder: Path) -> Iterator[Step]:
    name, model = entry.pop("name", None), KINDS[kind].spec
    if isinstance(name, list | dict):
        raise InputError("name: should be a word")
    if kind == "search" and entry.get("vary") and entry.get("solver"):
        vary = _beside(folder, "vary", entry.pop("vary"))
        entry["solver"] = variant_texts(solver_texts(entry["solver"]), vary)
    whole = {key: entry.pop(key) for key in KINDS[kind].whole & set(entry)}
    axes = {key: _choices(key, value) for key, value in entry.items()}
    if prod(map(len, axes.values())) > _MOST_STEPS:
        raise InputError(f"the grid has more than {_MOST_STEPS:,} points")
    for combination in product(*axes.values()):
        point = dict(zip(axes, combination, strict=True))
        grid = {key: value for key, value in point.items() if len(axes[key]) > 1}
        fixed = {key: value for key, value in point.items() if key not in _GROWING}
        for key in {"classes", "avoid"} & set(whole):
            fixed[key] = "-".join(Path(str(name)).name for name in _choices(key, whole[key]))
        settings = {_ALIASES.get(key, key): value for key, value in (point | whole).items()}
        if len(settings) < len(point | whole):
            if {"sizes", "omegas"} & set(whole):
                raise InputError("`sizes` and `omegas` stand in place of `n` and `omega`")
            raise InputError("give a list under `solvers` or `classes`, or a grid without the s")
        values = {key: _beside(folder, key, value) for key, value in settings.items()}
        label = _folder_name(str(name), grid) if name else _folder_name(kind, fixed | grid)
        unset = {key for key in model.model_fields if values.get(key) is None}
        spec = model.checked(**{key: value for key, value in values.items() if key not in unset})
        numbers = {key: x for key in grid if isinstance(x := getattr(spec, key, ""), int | float)}
        yield Step(kind, label or kind, spec, grid | numbers)


def _told_apart(steps: list[Step]) -> Iterator[Step]:
    """Points that differ only in what a name leaves out, as `m>3` and `m<3` do, get a digest."""
    times = Counter(step.name for step in steps)
    for step in steps:
        point = sorted((key, _label(key, value)) for key, value in step.grid.items())
        digest = hashlib.sha256(ascii(point).encode()).hexdigest()[:6]
        yield replace(step, name=f"{step.name}-{digest}") if times[step.name] > 1 else step


def steps_for(kind: str, settings: Json, key: str, values: list[Any]) -> list[Step]:
    """A step for each value of one setting."""
    specs = (KINDS[kind].spec.checked(**settings | {key: value}) for value in values)
    grids = [{key: value} for value in values]
    steps = (
        Step(kind, _folder_name(kind, grid), spec, grid)
        for spec, grid in zip(specs, grids, strict=True)
    )
    return list(_told_apart(list(steps)))


def _steps(content: Json, folder: Path) -> Iterator[Step]:
    for section, entries in content.items():
        kind = _SECTIONS[section]
        for number, entry in enumerate(entries if isinstance(entries, list) else [entries], 1):
            if entry is None:  # All of it is commented out.
                continue
            try:
                yield from _told_apart(list(_expand(kind, _mapping(entry, "it"), folder)))
            except InputError as error:
                raise InputError(f"{kind} {number}: {error}") from None


def _parse(content: Json, path: Path) -> StudyFile:
    known = [*_SECTIONS, "out", *Runtime.model_fields]
    if unknown := [key for key in content if key not in known]:
        raise InputError(f"unknown key {unknown[0]!r}: {suggestion(unknown[0], known)}")
    runtime = Runtime.checked(**Runtime.given(content)).model_dump(exclude_unset=True)
    if not isinstance(out := content.get("out") or f"results/{path.stem}", str):
        raise InputError("out: should be the name of a folder")
    steps = list(_steps({key: content[key] for key in content if key in _SECTIONS}, path.parent))
    if not steps:
        raise InputError("it has no sweeps, searches, series or extremal")
    name, times = Counter(step.name for step in steps).most_common(1)[0]
    if times > 1:
        raise InputError(f"two steps would share the folder {name}: give each its own `name`")
    return StudyFile(steps, user_path(out), runtime)


def read_study_file(path: Path) -> StudyFile:
    """Read and validate every step, before any of them runs."""
    content = read_yaml(path)
    try:
        return _parse(_mapping(content, "a study"), path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
