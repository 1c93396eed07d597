"""How every chart draws an interval.

A proven value is filled. An open one is hollow or hatched at its low end, with a whisker up to its
high end. An infinite one stands at the edge of the axes, with "∞" above it.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf

from dashboards.cells import Cell, Interval, Number
from dashboards.plot.model import (
    DOTTED,
    INK,
    WHITE,
    Box,
    Item,
    Key,
    Line,
    Mark,
    Marker,
    Paint,
    Pen,
    Point,
    Segments,
    Text,
)
from dashboards.style import COLOURS, MARKERS, series_colour

_OPEN = "lower bound; a whisker runs to the upper"


def far_edge(values: Iterable[Interval], least: Number = 1.05) -> float:
    """Where infinity is drawn: a little beyond every finite end, and beyond `least`."""
    ends = [end for value in values for end in (value.low, value.high) if end < inf]
    top = float(max(least, *ends, 0))
    return top + 0.15 * (top - 1 if top > 1 else top)


def _clipped(value: Interval, edge: float) -> tuple[float, float]:
    return min(float(value.low), edge), min(float(value.high), edge)


def lower_bound(colour: str) -> Marker:
    return Marker("^", colour, 8, hollow=True)


def infinity(at: Point, colour: str) -> Text:
    return Text(at, "∞", 12, colour, offset=(0, 9))


def series(
    points: Sequence[tuple[float, Interval, str]],
    index: int,
    label: str,
    edge: float,
    study: int | None = None,
) -> tuple[list[Item], Key]:
    """A line through the points' low ends, and its key for the legend. Each point has a link.

    Among several studies, its colour is that of the one in this place.
    """
    colour = series_colour(index if study is None else study)
    size = max(5, 9 - 2.5 * index)  # An earlier series shows round a later one that equals it.
    symbol = MARKERS[(index + index // len(COLOURS)) % len(MARKERS)]
    pen, filled = Pen(colour, 1.2), Marker(symbol, colour, size)
    items: list[Item] = [Line([(x, _clipped(value, edge)[0]) for x, value, _ in points], pen)]
    for x, value, link in points:
        low, high = _clipped(value, edge)
        marker = filled if value.proven else lower_bound(colour)
        items.append(Mark((x, low), marker, label, value.text(), link))
        if not value.proven:
            items.append(Segments([((x, low), (x, high))], Pen(colour, 1, DOTTED), label))
        if value.low == inf:
            items.append(infinity((x, edge), colour))
    sample = filled._replace(size=6) if any(value.proven for _, value, _ in points) else None
    return items, Key(label, pen, sample)


def point(x: float, cell: Cell) -> tuple[float, Interval, str]:
    """A maximum, as a point of a series."""
    return x, cell.largest, cell.link


def _hatched(colour: str) -> Paint:
    return Paint(WHITE, Pen(colour, 1), hatch=colour)


def bar(
    place: float,
    value: Interval,
    *,
    base: float,
    edge: float,
    width: float,
    colour: str,
    label: str,
    link: str = "",
    across: bool = False,
) -> Iterator[Item]:
    """A bar from `base`, upright unless it lies `across`."""

    def at(side: float, height: float) -> Point:
        return (height, place + side) if across else (place + side, height)

    low, high = _clipped(value, edge)
    paint = Paint(colour) if value.proven else _hatched(colour)
    yield Box(at(-width / 2, base), at(width / 2, low), paint, label, value.text(), link)
    if not value.proven:
        yield Segments([(at(0, low), at(0, high))], Pen(colour, 1.2, DOTTED), label)
    if value.low == inf and not across:
        yield infinity(at(0, edge), colour)


def open_keys(values: Iterable[Interval], bars: bool = False) -> list[Key]:
    """The legend's key for open values, if there are any."""
    if all(value.proven for value in values):
        return []
    return [Key(_OPEN, paint=_hatched(INK)) if bars else Key(_OPEN, marker=lower_bound(INK))]


def steps(points: Sequence[Point]) -> list[Point]:
    """The corners of a staircase that keeps each point's height until the next point.

    >>> steps([(1, 5), (2, 7)])
    [(1, 5), (2, 5), (2, 7)]
    """
    return [*points[:1], *(p for (_, y), to in pairwise(points) for p in ((to[0], y), to))]
