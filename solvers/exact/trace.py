"""The record of a search on one core, from which a proof of its bound is written.

Vertices are the core's, and bounds count the whole core, whatever a branch has settled.
docs/proofs.md has the inference behind each kind of step.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

from solvers.budget import NEVER
from solvers.graph import Ints
from solvers.lp.pricing import SCALE, Priced, Pricer
from solvers.lp.restrictions import Clique
from solvers.reduction import Core


class Dual(NamedTuple):
    """Feasible prices for each twin of a vertex and for cuts, and the bound, all times `scale`."""

    prices: Ints
    cuts: dict[Clique, int]
    total: int
    scale: int


class Largest(NamedTuple):
    """No part has more original vertices."""

    size: int


class Pair(NamedTuple):
    """The two share a part, or they do not."""

    u: int
    v: int


class Part(NamedTuple):
    """The clique is a part, or none of its images under these permutations is."""

    clique: Clique
    symmetries: list[list[int]]


class Narrow(NamedTuple):
    """Only the cliques whose reduced cost fits in the gap remain."""

    dual: Dual


class Maximal(NamedTuple):
    """Only the cliques that no vertex would gain by joining remain."""


Leaf = Dual | Largest
Move = Pair | Part | Narrow | Maximal


class Priceable(Protocol):
    """The LP of a branch: its bound, and the complete round of pricing that gave it, if one did."""

    pricer: Pricer
    best: Priced | None

    @property
    def bound(self) -> int: ...


def dual_of(priced: Priced, pricer: Pricer) -> Dual:
    prices = priced.prices
    return Dual(prices.vertex[pricer.group], prices.cuts, prices.total, SCALE)


class Trace:
    """A branch, with the `bound` that its `leaf` proves and a `move` to its `children`.

    Unless it is `recording`, it keeps nothing.
    """

    def __init__(self, recording: bool) -> None:
        self.recording = recording
        self.bound = NEVER
        self.leaf: Leaf | None = None
        self.move: Move | None = None
        self.children: list[Trace] = []

    def close(self, bound: int, leaf: Leaf) -> None:
        if self.recording and bound < self.bound:
            self.bound, self.leaf = bound, leaf

    def note(self, node: Priceable) -> None:
        if self.recording and node.best:
            self.close(node.best.bound // SCALE, dual_of(node.best, node.pricer))

    def split(self, move: Move, count: int = 1) -> list["Trace"]:
        if not self.recording:
            return [self] * count
        self.move, self.children = move, [Trace(True) for _ in range(count)]
        return self.children


@dataclass(frozen=True, eq=False)
class CoreProof:
    """The steps that prove a core's `bound`, each before those of its branches."""

    core: Core
    bound: int
    steps: list[Leaf | Move]

    @classmethod
    def of(cls, core: Core, traces: list[Trace], kept: int) -> Self:
        """The least bound that a trace proves, without the branches that it does not need."""
        nodes, proven = [*traces], dict[Trace, int]()
        for node in nodes:
            nodes += node.children
        for node in reversed(nodes):
            proven[node] = min(node.bound, max(map(proven.pop, node.children), default=NEVER))
        trace = min(traces, key=proven.__getitem__)
        # Narrowing drops the partitions that keep no more than the best one.
        bound, steps, waiting = max(proven[trace], kept), list[Leaf | Move](), [trace]
        while waiting:
            node = waiting.pop()
            if node.leaf is not None and node.bound <= bound:
                steps.append(node.leaf)
            elif node.move is not None:
                steps.append(node.move)
                waiting += reversed(node.children)
        return cls(core, bound, steps)
