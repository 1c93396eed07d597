"""A metric over the instances of one n and ω, and over any group of such cells."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from math import inf
from typing import Any, Protocol, Self

Number = int | Fraction | float


class Interval(Protocol):
    """Both ends of a value. These come from `solvers.interval`, which alone says what is proven."""

    @property
    def low(self) -> Number: ...
    @property
    def high(self) -> Number: ...
    @property
    def proven(self) -> bool: ...
    def __add__(self, other: Any) -> Self: ...
    def __rsub__(self, other: Number) -> Self: ...
    def __truediv__(self, other: Any) -> Self: ...
    def clip(self, least: Number = ..., most: Number | None = ...) -> Self: ...
    def maximum(self, other: Any) -> Self: ...
    def allowing(self, high: Number) -> Self: ...
    def exceeds(self, other: Any) -> bool | None: ...
    def text(self, digits: int | None = None, show: Callable[[Any], str] | None = None) -> str: ...


@dataclass(frozen=True)
class Sums:
    """Over a sweep's instances.

    Attributes:
        unproven: How many have an open ratio.
        undecided: On how many the study's claim is open.
        total: The sum of their ratios.
        above_one: How many have a ratio above 1.
    """

    count: int
    unproven: int
    undecided: int
    total: Interval
    above_one: Interval

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(*(vars(self)[key] + vars(other)[key] for key in vars(self)))

    @property
    def mean(self) -> Interval:
        return self.total / self.count

    @property
    def share_above_one(self) -> Interval:
        return self.above_one / self.count


@dataclass(frozen=True)
class Cell:
    """The `largest` value of a metric, and the instance that holds its low end.

    A group of cells is a `Cell` too, with the n, ω and limits of its record.

    Attributes:
        omega: 0 for instances whose clique number is not known. They may belong to any cell.
        bound: The proven bound at this ω.
        extremal: The largest value over all graphs of this n and ω.
        exact: Whether the witness's own ratio is proven. It says nothing of other instances.
        unseen: Whether it only stands for instances that the study has not looked at.
        link: The name of its witness in a report.
    """

    n: int
    omega: int
    metric: str
    largest: Interval
    bound: Fraction | None = None
    extremal: Fraction | None = None
    exact: bool = False
    witness: str | None = None
    certificate: str | None = None
    sums: Sums | None = None
    unseen: bool = False
    link: str = ""

    @property
    def place(self) -> str:
        return f"n = {self.n}, ω = {self.omega or '?'}"

    @property
    def rank(self) -> tuple[Any, ...]:
        """Orders records. Of two equal ones, a proven one wins, and then the smaller graph."""
        return not self.unseen, self.largest.low, self.exact, -self.n, -self.omega

    @property
    def attains_bound(self) -> bool:
        """A bound of 1 does not count."""
        return self.largest.low == self.bound != 1

    @property
    def distance(self) -> Interval | None:
        """The bound minus the largest value."""
        return None if self.bound is None else self.bound - self.largest


@dataclass(frozen=True)
class Group:
    """The instances that share a value of `--by`, with each metric's maximum over them.

    Those that have no value have no `label`, and only a number has `ends`.
    """

    label: str | None
    ends: Interval | None
    count: int
    cells: dict[str, Cell]


def combined(cells: Sequence[Cell]) -> Cell:
    """The cells as one."""
    holder = max(cells, key=lambda cell: cell.rank)
    sums = [cell.sums for cell in cells if cell.sums]
    return replace(
        holder,
        largest=reduce(lambda a, b: a.maximum(b), (cell.largest for cell in cells)),
        sums=reduce(Sums.__add__, sums) if sums else None,
    )


def grouped(cells: Iterable[Cell], *by: str) -> list[Cell]:
    """One metric's cells, combined by "n", "omega", both or neither, in ascending order.

    A maximum at one clique number allows for the instances that may have it.
    """
    groups: defaultdict[tuple[int, ...], list[Cell]] = defaultdict(list)
    unplaced = []
    for cell in cells:
        groups[tuple(getattr(cell, key) for key in by)].append(cell)
        if not cell.omega and "omega" in by:
            unplaced.append(cell)
    found = []
    for cell in (combined(groups[key]) for key in sorted(groups)):
        for other in unplaced:
            if 1 < cell.omega <= other.n and ("n" not in by or other.n == cell.n):
                high = min(other.largest.high, cell.bound or inf)
                cell = replace(cell, largest=cell.largest.allowing(high))
        if not cell.unseen:
            found.append(cell)
    return found
