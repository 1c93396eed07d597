"""Sweeps, searches and extremal tables. Their keywords are the commands' flags."""

import os
from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Number
from pathlib import Path
from typing import Any, Literal

import networkx as nx

from cliquegap.api.calling import (
    Family,
    FilePath,
    Invariant,
    Invariants,
    Ratio,
    Sizes,
    Solver,
    finished,
    plain,
    result_folder,
)
from cliquegap.terminal.progress import showing_progress
from pipeline.certificates import Certificate
from pipeline.core.files import user_path
from pipeline.core.runtime import Runtime
from pipeline.execution.algorithms import named
from pipeline.execution.references import solver_texts
from pipeline.execution.solver_settings import variant_texts
from pipeline.execution.user_code import ending_hosts, names_code
from pipeline.storage.study import Study
from pipeline.studies.batch.running import run_study
from pipeline.studies.batch.study_file import steps_for
from pipeline.studies.kinds import KINDS
from pipeline.studies.sweep.estimate import estimate
from pipeline.studies.sweep.planning.plan import plan
from pipeline.studies.sweep.spec import FAMILIES, SweepSpec
from solvers.errors import InputError
from solvers.graph import Graph

_GRAPHS = "(the given graphs)"
_CODE = ("family", "solver", "classes", "invariants")
Grid = str | Sequence[str] | Mapping[str, Any]


def _check_questions(arguments: dict[str, Any]) -> None:
    for key in ("where", "claim", "by", "maximise"):
        value = arguments.get(key)
        if any(map(callable, value if isinstance(value, list | tuple) else [value])):
            raise InputError(
                f"{key} takes an expression, not a function: "
                f'give invariants={{"mine": function}} and {key}="mine"'
            )


def _run(kind: str, arguments: dict[str, Any], given: dict[str, Any]) -> Study:
    _check_questions(arguments)
    arguments = plain(arguments)
    model, runtime = KINDS[kind].spec, Runtime.resolve(arguments)
    spec = model.checked(**model.given(arguments))
    if isinstance(spec, SweepSpec):
        if arguments["dry_run"]:
            out = result_folder(arguments["out"]) if arguments["out"] else None
            costs = estimate(spec, out, given)
            return Study(out or Path(), kind, spec.model_dump(), False, {}, summary=costs)
        if not arguments["out"]:
            plan(spec)  # An infeasible size is the more useful fault to report.
    out = result_folder(arguments["out"])
    with showing_progress(arguments["progress"]), ending_hosts():
        KINDS[kind].run(spec, out, runtime, given)
    return finished(out)


def _names_a_file(family: object) -> bool:
    """A family's name wins over a file or a folder of that name."""
    unclaimed = isinstance(family, str) and family not in ("", *FAMILIES) and not names_code(family)
    return unclaimed and os.path.exists(user_path(str(family)))


def _is_one_graph(value: Any) -> bool:
    """Whether it is a graph, a matrix or an edge list, and not a collection of those."""
    if isinstance(value, nx.Graph | Graph | nx.reportviews.OutEdgeView):
        return True
    if hasattr(value, "ndim"):
        return value.ndim == 2
    first = next(iter(value), None) if isinstance(value, list | tuple | Set) else None
    row = isinstance(first, list | tuple | Set) and len(first) > 0
    return row and all(isinstance(end, Number | str) for end in first)  # type: ignore[union-attr]


def sweep(
    family: FilePath | Family | Iterable[Any],
    file: FilePath | None = None,
    *,
    n: Sizes | None = None,
    out: FilePath | None = None,
    max_omega: int | None = None,
    omega: int | None = None,
    samples: int | None = None,
    seed: int = 0,
    p: float | None = None,
    clique_size: int | None = None,
    exact: Literal["auto", "cpsat"] = "auto",
    time_limit: float = 30,
    work_limit: float | None = None,
    classes: str | Invariant | Iterable[str | Invariant] = (),
    hereditary: bool = False,
    avoid: str | int | Iterable[str | int] = (),
    solver: str | Solver | Sequence[str | Solver] | Mapping[str, str | Solver] = (),
    vary: Grid = (),
    repeats: int = 1,
    ties: Literal["all"] | None = None,
    numberings: int | Literal["all"] | None = None,
    claim: Ratio | Sequence[Ratio] | None = None,
    where: str | None = None,
    by: str | None = None,
    invariants: Invariants = (),
    minimal: bool = False,
    max_matches: int = 100_000,
    format: str | None = None,
    columns: str | None = None,
    header: bool | None = None,
    bipartite: bool = False,
    weights: str | None = None,
    member: str | None = None,
    dry_run: bool = False,
    workers: int | None = None,
    address: str | None = None,
    ray: bool | None = None,
    tracking_uri: str | None = None,
    experiment: str | None = None,
    mlflow: bool = True,
    progress: bool = True,
) -> Study:
    """Solve every instance of a family, or `samples` of them at each `n`, into the folder `out`.

    `family` is a name, a function `(n, seed)`, a path, or an iterable of graphs. A `solver` is a
    built-in name or a function from a NetworkX graph to its parts. A second call computes only what
    is missing. If `claim` is refuted, the study has a `counterexample`. With `dry_run` nothing is
    written, and the study's `summary` has the cost. docs/questions.md describes `where`, `claim`,
    `by` and `invariants`, and docs/sweeps.md the other keywords.
    """
    arguments: dict[str, Any] = dict(locals())
    given: dict[str, Any] = {}
    if _is_one_graph(family):
        family = [family]
    if isinstance(family, Iterable) and not isinstance(family, str):
        arguments |= {"family": "file", "file": _GRAPHS}
        given[_GRAPHS] = family
    elif isinstance(family, os.PathLike) or (file is None and _names_a_file(family)):
        arguments |= {"family": "file", "file": family}
    arguments |= {key: named(arguments[key], given) for key in _CODE if key in arguments}
    return _run("sweep", arguments, given)


def search(
    family: str | Family,
    *,
    n: Sizes,
    omega: Sizes,
    out: FilePath,
    objective: str | None = None,
    maximise: str | None = None,
    invariants: Invariants = (),
    work_limit: float | None = None,
    classes: str | Invariant | Iterable[str | Invariant] = (),
    hereditary: bool = False,
    avoid: str | int | Iterable[str | int] = (),
    solver: str | Solver | Sequence[str | Solver] | Mapping[str, str | Solver] | None = None,
    vary: Grid = (),
    repeats: int = 1,
    ties: Literal["all"] | None = None,
    numberings: int | Literal["all"] | None = None,
    claim: Ratio | None = None,
    method: str | None = None,
    start: FilePath | Certificate | Sequence[FilePath | Certificate] = (),
    seed: int = 0,
    islands: int = 4,
    time_limit: float | None = None,
    evaluations: int | None = None,
    target: Ratio | None = None,
    call_limit: float = 30,
    workers: int | None = None,
    address: str | None = None,
    ray: bool | None = None,
    tracking_uri: str | None = None,
    experiment: str | None = None,
    mlflow: bool = True,
    progress: bool = True,
) -> Study:
    """Look for the worst graph with `n` vertices and clique number `omega`, into the folder `out`.

    It seeks the largest value of an `objective`, of the ratio of your `solver`, or of the
    expression to `maximise`, for 60 s unless a limit is given.
    Ranges for `n` and `omega` search every cell at once. The study's `witness()` is the best
    graph found. With `vary`, it has a step for each value. docs/search.md describes the other
    keywords.
    """
    arguments: dict[str, Any] = dict(locals())
    given: dict[str, Any] = {}
    arguments |= {key: named(arguments[key], given) for key in _CODE if key in arguments}
    if vary and not solver:
        raise InputError("--vary is about an algorithm: give --solver")
    if not vary:
        return _run("search", arguments, given)
    arguments, folder = plain(arguments), result_folder(out)
    solvers = variant_texts(solver_texts(arguments["solver"]), vary)
    steps = steps_for("search", KINDS["search"].spec.given(arguments), "solver", solvers)
    with showing_progress(progress), ending_hosts():
        run_study(steps, folder, Runtime.resolve(arguments), given)
    return finished(folder)


def series(
    solver: str | Solver | Mapping[str, str | Solver],
    *,
    out: FilePath,
    objective: str | None = None,
    max_omega: int | None = None,
    classes: str | Invariant | Iterable[str | Invariant] = (),
    max_k: int = 40,
    seed: int = 0,
    time_limit: float | None = None,
    evaluations: int | None = None,
    target: Ratio | None = None,
    call_limit: float = 30,
    workers: int | None = None,
    address: str | None = None,
    ray: bool | None = None,
    tracking_uri: str | None = None,
    experiment: str | None = None,
    mlflow: bool = True,
    progress: bool = True,
) -> Study:
    """Look for an infinite family on which a solver does badly, into the folder `out`.

    The study's `series` has the `formula` for the ratio of member k, its `limit`, and the template
    in words and in Python. Its `summary` has the members on which the formula was computed.
    docs/series.md describes the keywords.
    """
    arguments: dict[str, Any] = dict(locals())
    given: dict[str, Any] = {}
    arguments |= {key: named(arguments[key], given) for key in _CODE if key in arguments}
    return _run("series", arguments, given)


def extremal(
    n: Sizes,
    omega: Sizes,
    *,
    out: FilePath,
    ray: bool | None = None,
    tracking_uri: str | None = None,
    experiment: str | None = None,
    mlflow: bool = True,
    progress: bool = True,
) -> Study:
    """The exact worst ratios over all graphs, each with a verified witness. It never needs Ray."""
    return _run("extremal", dict(locals()), {})
