"""All that a file format has to draw: paths, discs and words, in points from the top left corner.

A `Tip` says what a shape stands for, to a reader who points at it.
"""

from collections.abc import Iterator, Sequence
from math import ceil, cos, pi, sin
from typing import NamedTuple

from dashboards.plot.model import INK, WHITE, Align, Marker, Paint, Pen, Point

HATCH_WIDTH, _HATCH_PITCH = 0.8, 6


class Tip(NamedTuple):
    text: str
    link: str


class Path(NamedTuple):
    """Runs of straight lines. With a `fill`, each is closed."""

    runs: Sequence[Sequence[Point]]
    pen: Pen | None
    fill: str = ""
    tip: Tip | None = None


class Disc(NamedTuple):
    centre: Point
    radius: float
    pen: Pen
    fill: str
    tip: Tip | None = None


class Words(NamedTuple):
    """One line of text, at a point of its baseline. It reads upwards if it is `turned`."""

    at: Point
    text: str
    size: float
    align: Align = "center"
    colour: str = INK
    turned: bool = False


Shape = Path | Disc | Words


def _star(corners: int, *radii: float, turn: float = 0) -> list[Point]:
    """Corners at equal angles, clockwise from the top, which take the radii in turn."""
    angles = (2 * pi * (i / corners + turn) for i in range(corners))
    return [(r * sin(a), -r * cos(a)) for r, a in zip(radii * corners, angles, strict=False)]


_ARM = (-1 / 3, -1), (1 / 3, -1), (1 / 3, -1 / 3)
_PLUS = [(c * x - s * y, s * x + c * y) for c, s in _star(4, 1) for x, y in _ARM]
_OUTLINES: dict[str, list[Point]] = {
    "s": _star(4, 2**0.5, turn=1 / 8),
    "D": _star(4, 2**0.5),
    "P": _PLUS,
    "X": [(0.75 * (x - y), 0.75 * (x + y)) for x, y in _PLUS],
    "v": [(-1, -1), (1, -1), (0, 1)],
    "^": [(-1, 1), (1, 1), (0, -1)],
    "h": _star(6, 1),
    "*": _star(10, 1, 0.38),
    "|": [(0, -1), (0, 1)],
}


def symbol(at: Point, marker: Marker, tip: Tip | None = None) -> Path | Disc:
    pen, radius = Pen(marker.colour, marker.rim), marker.size / 2
    fill = WHITE if marker.hollow else marker.colour
    if marker.symbol == "o":
        return Disc(at, radius, pen, fill, tip)
    corners = [(at[0] + radius * x, at[1] + radius * y) for x, y in _OUTLINES[marker.symbol]]
    return Path([corners], pen, fill, tip)


def rectangle(one: Point, other: Point, paint: Paint, tip: Tip | None = None) -> Iterator[Path]:
    """The hatching is lines x + y = constant, so that it runs on from one square to the next."""
    (left, right), (top, bottom) = (sorted(pair) for pair in zip(one, other, strict=True))
    corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
    yield Path([corners], paint.outline, paint.fill, tip)
    if paint.hatch:
        first, last = (ceil(total / _HATCH_PITCH) for total in (left + top, right + bottom))
        lines = [
            [(x, total - x) for x in (max(left, total - bottom), min(right, total - top))]
            for total in range(first * _HATCH_PITCH, last * _HATCH_PITCH, _HATCH_PITCH)
        ]
        yield Path(lines, Pen(paint.hatch, HATCH_WIDTH))


def opacity(colour: str) -> float:
    return round(int(colour[7:] or "FF", 16) / 255, 3)
