"""From what the solvers found on a graph to an interval for each quantity."""

from collections.abc import Mapping
from fractions import Fraction
from math import ceil, floor, inf
from typing import TYPE_CHECKING, Any, NamedTuple

from solvers.choices.runs import Exploration
from solvers.interval import Interval, stored
from solvers.objectives import KEPT
from solvers.partition import kept
from solvers.quantities import QUANTITIES, RUNS

if TYPE_CHECKING:
    from solvers.graph import Graph
    from solvers.result import Result

_SCALE = 1000
"""The ends of an open expectation are rounded outwards to this denominator."""


class Values(dict[str, Interval]):
    """The intervals by name, each worked out when it is first asked for.

    `found` is laid out as a row of `instances.parquet`. It has `optimum`, the best value found,
    with its `upper_bound`; `lp_exact`; and for each run or algorithm the edges kept, with
    `NAME_bound` if that is only the most extreme run found. What a limit left empty is None, and
    an unknown `omega` is None or 0.

    >>> known = Values({"m": 20, "optimum": 9, "upper_bound": 11, "lp_exact": None})
    >>> known["optimum"], known["edmonds"], known["lp"]
    (Interval(low=9, high=11), Interval(low=0, high=11), Interval(low=9, high=20))
    """

    def __init__(self, found: Mapping[str, Any], graph: "Graph | None" = None) -> None:
        self._found, self._graph = found, graph

    def __missing__(self, name: str) -> Interval:
        self[name] = self._interval(name)
        return self[name]

    def _interval(self, name: str) -> Interval:
        found, value = self._found, self._found.get(name)
        if name == "optimum":
            return (
                Interval(0, found["m"]) if value is None else Interval(value, found["upper_bound"])
            )
        if name == "lp":
            exact = found["lp_exact"]
            return Interval.parse(exact) if exact else Interval(self["optimum"].low, found["m"])
        if name == "omega" and not value:
            return Interval(2, found["n"]) if found["m"] else Interval.exactly(min(1, found["n"]))
        if value is not None:
            bound = found.get(f"{name}_bound")
            return Interval(*sorted((value, value if bound is None else bound)))
        if self._graph and name in QUANTITIES and (compute := QUANTITIES[name].compute):
            from solvers.budget import Budget

            value = compute(self._graph, Budget())
            return Interval(-inf, inf) if value is None else Interval.of(value)
        return Interval(0, self["optimum"].high)


def found_in(result: "Result") -> dict[str, Any]:
    """A result's numbers, as `Values` takes them."""
    found = {name: getattr(result, name) for name in ("n", "m", "optimum", "upper_bound", *RUNS)}
    found["omega"] = result.omega or 0
    found["lp_exact"] = None if result.lp_exact is None else stored(result.lp_exact)
    for name, bound in result.ties.bounds.items() if result.ties else ():
        found |= {name: kept(getattr(result.ties, name)), f"{name}_bound": bound}
    return result.algorithms | found


class Spread(NamedTuple):
    """The edges that an algorithm keeps under its choices: the value found, and the other end."""

    worst: int
    worst_bound: int
    expected: Fraction
    expected_bound: Fraction
    best: int
    best_bound: int

    @classmethod
    def of(cls, runs: Exploration, upper_bound: int) -> "Spread":
        """No run keeps more than the `upper_bound` on the optimum."""
        most, low, high = max(runs.best.kept, min(runs.most, upper_bound)), runs.total, runs.total
        if runs.unseen == 1:
            low, high = Fraction(runs.fewest), Fraction(most)
        elif runs.unseen:
            low = Fraction(floor((low + runs.unseen * runs.fewest) * _SCALE), _SCALE)
            high = Fraction(ceil((high + runs.unseen * most) * _SCALE), _SCALE)
        return cls(runs.worst.kept, runs.fewest, low, high, runs.best.kept, most)

    @classmethod
    def of_one(cls, edges: int) -> "Spread":
        """Of an algorithm that makes no choice."""
        return cls(edges, edges, Fraction(edges), Fraction(edges), edges, edges)

    def interval(self, run: str) -> Interval:
        return Interval(*sorted((getattr(self, run), getattr(self, f"{run}_bound"))))

    def found(self, key: str) -> dict[str, Any]:
        """As `Values` takes it, for the algorithm with this key."""
        return {f"{key}_{name}": value for name, value in zip(self._fields, self, strict=True)}


def scored(m: int, optimum: int, upper_bound: int, edges: Spread | int | None) -> Values:
    """The values for an algorithm's own objectives. What it keeps may be the best found."""
    found: dict[str, Any] = {"m": m, "optimum": optimum, "upper_bound": upper_bound}
    if edges is not None:
        spread = edges if isinstance(edges, Spread) else Spread.of_one(edges)
        found |= spread.found(KEPT) | {"optimum": max(optimum, spread.best)}
    return Values(found)
