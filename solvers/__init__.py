"""Greedy runs, ties, the LP and the optimum of Clique Partition, and the proven bounds."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from solvers.errors import CheckError, InputError

if TYPE_CHECKING:
    from solvers.bounds import edmonds_bound
    from solvers.extremal import extremal_ratio
    from solvers.graph import Graph
    from solvers.portfolio import solve
    from solvers.result import Result

__all__ = [
    "CheckError",
    "Graph",
    "InputError",
    "Result",
    "edmonds_bound",
    "extremal_ratio",
    "solve",
]
_HOMES = {
    "Graph": "graph",
    "Result": "result",
    "edmonds_bound": "bounds",
    "extremal_ratio": "extremal",
    "solve": "portfolio",
}


def __getattr__(name: str) -> Any:
    """Names load on first use, so that `verify` never loads a fast solver."""
    if name not in _HOMES:
        raise AttributeError(f"module 'solvers' has no attribute {name!r}")
    return getattr(import_module(f"solvers.{_HOMES[name]}"), name)
