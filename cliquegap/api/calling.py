"""What the study functions share: their argument types, and turning arguments into a spec."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from pipeline.core.files import user_path
from pipeline.storage.loading import load_study
from pipeline.storage.study import Study
from solvers.errors import CheckError, InputError

FilePath = str | os.PathLike[str]
Sizes = int | str | Iterable[int]
Ratio = str | float | Fraction
Solver = Callable[[nx.Graph], Iterable[Iterable[int]]]
Invariant = Callable[[nx.Graph], float | Fraction]
Invariants = str | Invariant | Sequence[str | Invariant] | Mapping[str, str | Invariant]
Family = Callable[[int, int], nx.Graph | Iterable[int]]


def plain(arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments, with Python's numbers and lists for NumPy's."""
    return {
        key: value.tolist() if isinstance(value, np.generic | np.ndarray) else value
        for key, value in arguments.items()
    }


def result_folder(out: FilePath | None) -> Path:
    if out is None or not os.fspath(out):
        raise InputError("name a result folder with --out DIR")
    return user_path(out)


def finished(out: Path) -> Study:
    """The study in a folder that has just been run. Failed shards are an error."""
    study = load_study(out)
    failures = [fault for leaf in study.leaves for fault in leaf.manifest.get("failures", [])]
    if failures:
        shards = "1 shard" if len(failures) == 1 else f"{len(failures)} shards"
        raise CheckError(
            f"incomplete: {shards} failed, and the same command tries again. "
            f"The first: {failures[0]['error']}"
        )
    return study
