"""The solvers on one graph, given in any form and with the user's own algorithms among them."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any, Literal

from generators.coercion import as_graph
from pipeline.core.files import user_path
from pipeline.execution.algorithms import named, resolve_all
from pipeline.execution.references import split_solvers
from pipeline.execution.solver_settings import SolverSettings
from solvers import portfolio
from solvers.errors import InputError
from solvers.exact import Progress
from solvers.portfolio import SOLVERS, Choice
from solvers.result import Result

Solvers = str | Callable[..., Any] | Iterable[str | Callable[..., Any]] | Mapping[str, Any]


def chosen_solvers(
    solvers: Solvers, ties: str | None = None, numberings: int | str | None = None
) -> Choice:
    """Load the user's functions among these solvers, and check the names of the others."""
    exploring = SolverSettings.checked(ties=ties, numberings=numberings).exploring
    given: dict[str, Any] = {}
    several = isinstance(solvers, Iterable) and not isinstance(solvers, str | Mapping)
    texts = split_solvers(named(list(solvers) if several else solvers, given), SOLVERS)  # type: ignore
    plain = [text for text in texts if not re.search(r"[=:(]|\.py", text)]
    own = [text for text in dict.fromkeys(texts) if text not in plain]
    return Choice.of([*plain, *resolve_all(own, given)], exploring)


def _number(name: str, value: Any, kind: type) -> Any:
    """NumPy's numbers as Python's."""
    if value is None:
        return None
    if not isinstance(value, Integral if kind is int else Real):
        what = "a whole number" if kind is int else "a number"
        raise InputError(f"{name} should be {what}, not {value!r:.40}")
    return kind(value)


def solve(
    graph: Any,
    solvers: Solvers = SOLVERS,
    time_limit: float | None = 60,
    *,
    work_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    ties: Literal["all"] | None = None,
    numberings: int | Literal["all"] | None = None,
    ties_share: float | None = None,
    always_cpsat: bool = False,
    certificate: str | os.PathLike[str] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Run solvers on one graph. At a limit, or on Ctrl-C, return what is known.

    Args:
        graph: A `Graph`, a NetworkX graph with any labels, a file's path, an edge list or an
            adjacency matrix. Loops, repeats and directions are ignored.
        solvers: Any of "greedy", "edmonds", "ties", "lp" and "exact", which are the default; a
            built-in algorithm's name; `FILE.py:FUNCTION`; `exec:COMMAND`; or a function.
            A mapping gives them labels.
        time_limit: Seconds for the whole call, apart from first-run compilation.
        work_limit: A limit on counted work, roughly in seconds. With `time_limit=None` the
            result then depends on the arguments alone.
        seed: For the heuristics, and for your functions.
        workers: Threads for the exact solver; by default, one a core. They change only its speed.
        ties: "all" explores the free choices of the built-in algorithms among the solvers.
        numberings: "all", or how many numberings of the vertices each algorithm is run with.
        ties_share: The share of the limit that ties may use beside "lp" or "exact". By default
            0.15 on up to 200 vertices, and 0.02 beyond.
        always_cpsat: Have CP-SAT find each optimum again, as a cross-check.
        certificate: A file to write the partition to, with a proof of `upper_bound` for `verify`.
        on_progress: Called with the current bounds, many times a second, on the calling thread.

    >>> solve([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]).optimum
    3
    """
    inputs = [user_path(graph)] if isinstance(graph, str | os.PathLike) else []
    graph, choice = as_graph(graph), chosen_solvers(solvers, ties, numberings)
    if certificate is not None:
        from pipeline.certificates.proving.writing import check_provable, write_proof
        from pipeline.storage.partitions import check_writable

        if not isinstance(certificate, str | os.PathLike):
            raise InputError(f"certificate should be a file's path, not {certificate!r:.40}")
        check_writable(user_path(certificate), inputs)
        check_provable(graph, choice.stages)
    result = portfolio.solve(
        graph,
        choice,
        _number("time_limit", time_limit, float),
        work_limit=_number("work_limit", work_limit, float),
        seed=_number("seed", seed, int) or 0,
        workers=workers,
        ties_share=_number("ties_share", ties_share, float),
        always_cpsat=always_cpsat,
        proving=certificate is not None,
        on_progress=on_progress,
    )
    if certificate is not None:
        write_proof(user_path(certificate), graph, result)
    return result
