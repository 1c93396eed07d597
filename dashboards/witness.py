"""A witness laid out for drawing: the geometry that the figure and the TikZ picture share."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import atan2, cos, pi, sin
from statistics import fmean
from typing import Any, NamedTuple, Protocol, Self

from dashboards.plot.model import Point
from dashboards.style import COLOURS, GREY

MOST_VERTICES = 250
_MOST_ON_ONE_RING = 12
_RUN_TITLES = {"best": "best run", "worst": "bad run"}


class Graph(Protocol):
    """On the vertices 0 to n − 1. These come from `solvers.graph`. `edges` is an array of pairs."""

    @property
    def n(self) -> int: ...
    @property
    def edges(self) -> Any: ...


class Highlight(NamedTuple):
    """Cliques to highlight, each with a colour and a weight, which is 1 unless it is the LP's."""

    title: str
    parts: list[tuple[list[int], str, float]]

    def colour(self, v: int) -> str:
        holders = [colour for part, colour, _ in self.parts if v in part]
        return holders[0] if len(holders) == 1 else GREY


def _coloured(parts: list[tuple[list[int], float]]) -> list[tuple[list[int], str, float]]:
    proper = [(part, weight) for part, weight in parts if len(part) > 1]
    return [(part, COLOURS[i % len(COLOURS)], weight) for i, (part, weight) in enumerate(proper)]


def _partition(name: str, parts: list[list[int]]) -> Highlight:
    kept = sum(1 for part in parts for _ in combinations(part, 2))
    return Highlight(f"{name}: keeps {kept}", _coloured([(part, 1.0) for part in parts]))


def _lp(lp: dict[str, Any]) -> Highlight:
    weighted = [(part, float(Fraction(weight))) for part, weight in lp["primal"]]
    return Highlight(f"LP: {lp['value'].removesuffix('/1')}", _coloured(weighted))


def _ring(parts: list[list[int]]) -> dict[int, Point]:
    """One circle, where no edge hides another."""
    slots = sum(len(part) + 0.6 for part in parts)
    order = ((v, k) for k, part in enumerate(parts) for v in part)
    angles = {v: pi / 2 - 2 * pi * (i + 0.6 * k) / slots for i, (v, k) in enumerate(order)}
    return {v: (cos(angle), sin(angle)) for v, angle in angles.items()}


def _clusters(parts: list[list[int]]) -> dict[int, Point]:
    """A small circle for each part. On one large circle, its clique would be a sliver."""
    points, start, slots = {}, pi / 2, sum(len(part) + 1 for part in parts)
    for part in parts:
        half = pi * (len(part) + 1) / slots
        space = 0.75 * sin(min(half, pi / 2))
        radius, middle = space / (1 + space) if len(part) > 1 else 0, start - half
        for i, v in enumerate(part):
            angle = middle - 2 * pi * (i + 0.5) / len(part)
            points[v] = (
                (1 - radius) * cos(middle) + radius * cos(angle),
                (1 - radius) * sin(middle) + radius * sin(angle),
            )
        start -= 2 * half
    return points


@dataclass(frozen=True)
class Drawing:
    """Vertices in the unit disc, grouped by the better partition."""

    points: dict[int, Point]
    edges: list[tuple[int, int]]
    highlights: tuple[Highlight, ...]
    permutation: list[int] | None

    @classmethod
    def of(cls, graph: Graph, certificate: dict[str, Any], exact: bool, ties: str) -> Self:
        """Lay out a certificate's evidence. `ties` says which run it has, as a `Metric` does.

        `exact` says that its better partition is optimal.

        Raises ValueError if they name other vertices than the graph's.
        """
        better = certificate.get("better") or [[v] for v in range(graph.n)]
        if certificate.get("lp"):
            left = _lp(certificate["lp"])
        elif certificate.get("expression"):
            runs = [*(certificate.get("partitions") or {}).items()]
            left = _partition(*runs[0]) if runs else Highlight("the graph", [])
        else:
            left = _partition(_RUN_TITLES.get(ties, "the solver"), certificate["run"])
        right = _partition("optimum" if exact else "better partition", better)
        both = (left, right) if certificate.get("better") else (left,)
        points = _ring(better) if graph.n <= _MOST_ON_ONE_RING else _clusters(better)
        word, vertices = certificate.get("permutation"), set(range(graph.n))
        drawn = {v for part, _, _ in left.parts for v in part} | {v - 1 for v in word or ()}
        if set(points) != vertices or not drawn <= vertices:
            raise ValueError("the evidence is not about this graph")
        return cls(points, [(u, v) for u, v in graph.edges.tolist()], both, word)

    def label(self, v: int) -> str:
        """A permutation's vertices are its values; other graphs keep graph6's numbers."""
        return str(v + 1 if self.permutation else v)

    def around(self, part: list[int]) -> list[Point]:
        """A part's points in order round their centre."""
        points = [self.points[v] for v in part]
        x, y = map(fmean, zip(*points, strict=True))
        return sorted(points, key=lambda point: atan2(point[1] - y, point[0] - x))
