"""The quantities of a graph. Each has an interval on every instance, and is one entry here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

from solvers.interval import Interval, Number

if TYPE_CHECKING:
    from solvers.budget import Budget
    from solvers.graph import Graph, Ints

FREE, POLYNOMIAL, HARD, DEAR = range(4)
"""The order in which an expression asks for quantities. A user's code is `DEAR`."""


@dataclass(frozen=True)
class Quantity:
    """Its `name` is its column. Without `compute`, it comes from the solvers of every study.

    Attributes:
        compute: Gives an interval if the budget runs out, and None if the graph has no such value.
        small: The same for rows of neighbour bitsets, on at most 16 vertices.
        whole: Whether it is an integer.
        invariant: Whether it is the same under every numbering of the vertices.
    """

    name: str
    label: str
    compute: Callable[["Graph", "Budget"], Interval | Number | None] | None = None
    small: Callable[["Ints"], "Ints | Sequence[Number]"] | None = None
    cost: int = FREE
    whole: bool = True
    invariant: bool = True


@dataclass(frozen=True)
class Run(Quantity):
    """The edges that an `algorithm` keeps under one tie-break, or on average over all."""

    algorithm: str = ""
    ties: Literal["default", "worst", "expected", "mean", "best"] = "default"


def _later(place: str) -> Callable[..., Any]:
    """A function in `solvers.invariants`, which is imported only if it is asked for."""
    module, _, name = place.partition(".")
    return lambda *given: getattr(import_module(f"solvers.invariants.{module}"), name)(*given)


def _invariant(place: str, label: str, cost: int, small: str = "small.", **more: bool) -> Quantity:
    """`small` starts the name of its form for batches, and is empty if it has none."""
    name = place.partition(".")[2]
    return Quantity(
        name, label, _later(place), _later(small + name) if small else None, cost, **more
    )


QUANTITIES: dict[str, Quantity] = {
    quantity.name: quantity
    for quantity in (
        Quantity("n", "vertices", lambda graph, _: graph.n),
        Quantity("m", "edges"),
        Quantity("omega", "clique number"),
        Quantity("optimum", "optimum"),
        Quantity("lp", "LP", whole=False),
        Run("greedy", "Greedy", algorithm="greedy"),
        Run("edmonds", "Greedy Edmonds", algorithm="edmonds"),
        Run("greedy_worst", "Greedy", algorithm="greedy", ties="worst"),
        Run("edmonds_worst", "Greedy Edmonds", algorithm="edmonds", ties="worst"),
        Run("edmonds_best", "Greedy Edmonds", algorithm="edmonds", ties="best"),
        _invariant("counts.max_degree", "maximum degree", POLYNOMIAL),
        _invariant("counts.min_degree", "minimum degree", POLYNOMIAL),
        _invariant("counts.degeneracy", "degeneracy", POLYNOMIAL),
        _invariant("counts.components", "components", POLYNOMIAL),
        _invariant("counts.triangles", "triangles", POLYNOMIAL),
        _invariant("counts.maximal_cliques", "maximal cliques", HARD),
        _invariant("colouring.independence", "independence number", HARD),
        _invariant("colouring.chromatic", "chromatic number", HARD),
        _invariant("colouring.clique_cover", "clique cover number", HARD),
        _invariant("treewidth.treewidth", "treewidth", HARD),
        _invariant("orders.shape_bound", "the shape's bound", POLYNOMIAL, ""),
        _invariant("relaxations.stc_lp", "STC LP", HARD, "relaxations.small_", whole=False),
        _invariant("relaxations.metric_lp", "metric LP", DEAR, "", whole=False),
        _invariant("effort.exact_work", "exact work", DEAR, "", whole=False, invariant=False),
        _invariant("effort.greedy_parts", "Greedy's parts", HARD, invariant=False),
        _invariant("effort.edmonds_parts", "Greedy Edmonds' parts", HARD, invariant=False),
    )
}

PARTS = "_parts"
"""What the number of an algorithm's parts adds to its name."""
RUNS = {name: quantity for name, quantity in QUANTITIES.items() if isinstance(quantity, Run)}
EXTREME_RUNS = {name: run for name, run in RUNS.items() if run.ties != "default"}
"""Those that take a search over all tie-breaks. Greedy's best run is Greedy Edmonds' too."""
EXPLORED_RUNS = ("worst", "expected", "best")
"""What exploring any algorithm's choices gives. Its quantities are named `KEY_worst` and so on."""
