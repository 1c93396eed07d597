"""What a chart shows. Places are in the data's coordinates, and sizes in points.

An item's `label` names its series, and its `value` is the exact text of the number that it shows.
In a report, it opens the witness that its `link` names.
Marks lie over lines and areas, and texts over marks. Otherwise a later item covers an earlier one.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

Point = tuple[float, float]
Align = Literal["left", "center", "right"]
INK, WHITE = "#222222", "#FFFFFF"
ON_LIGHT, ON_DARK = "#212121", "#FEFEFE"
"""For text on a coloured area. A dark page exchanges `INK` and `WHITE`, and leaves these."""
DASHED, DOTTED, DASH_DOT = (3.7, 1.6), (1.0, 1.65), (6.4, 1.6, 1.0, 1.6)


class Pen(NamedTuple):
    """The look of a line. A colour is `#RRGGBB`, or `#RRGGBBAA`. Dashes are in line widths."""

    colour: str
    width: float = 1.5
    dashes: tuple[float, ...] = ()


class Paint(NamedTuple):
    """The look of an area. `hatch` is the colour of diagonal lines, which only a `Box` has."""

    fill: str
    outline: Pen | None = None
    hatch: str = ""


class Marker(NamedTuple):
    """The look of a point. `symbol` is one of Matplotlib's: o, s, D, P, X, v, ^, h, * or |."""

    symbol: str
    colour: str
    size: float = 6
    hollow: bool = False
    rim: float = 1


class Line(NamedTuple):
    points: Sequence[Point]
    pen: Pen
    label: str = ""


class Segments(NamedTuple):
    ends: Sequence[tuple[Point, Point]]
    pen: Pen
    label: str = ""


class Level(NamedTuple):
    """A horizontal line across the whole panel."""

    y: float
    pen: Pen
    label: str = ""


class Polygon(NamedTuple):
    points: Sequence[Point]
    paint: Paint


class Box(NamedTuple):
    """A bar or a map's square, by two opposite corners. A bar's value is at its `end`."""

    start: Point
    end: Point
    paint: Paint
    label: str = ""
    value: str = ""
    link: str = ""


class Mark(NamedTuple):
    at: Point
    marker: Marker
    label: str = ""
    value: str = ""
    link: str = ""


class Text(NamedTuple):
    """One line, centred in height, and moved right and up by `offset` points."""

    at: Point
    text: str
    size: float = 10
    colour: str = INK
    align: Align = "center"
    offset: Point = (0, 0)


Item = Line | Segments | Level | Polygon | Box | Mark | Text


class Axis(NamedTuple):
    """A scale and its ticks.

    Attributes:
        start, end: Its ends, from the left or the bottom. One that is None is fitted to the items.
        holds: Values that it is fitted to as well.
        names: The only ticks, with their texts. Some are left out if they would touch.
        whole: Whether ticks are kept to integers.
        show: The text of a tick, if not the plain number. It must be picklable.
        opposite: Whether a vertical axis stands on the right.
    """

    label: str = ""
    start: float | None = None
    end: float | None = None
    holds: tuple[float, ...] = ()
    log: bool = False
    names: Mapping[float, str] | None = None
    whole: bool = False
    show: Callable[[float], str] | None = None
    grid: bool = True
    hidden: bool = False
    opposite: bool = False


class Panel(NamedTuple):
    """Items on a pair of axes. `share` is its width, relative to the others in its row."""

    items: Sequence[Item]
    x: Axis
    y: Axis
    title: str = ""
    title_size: float = 10
    share: float = 1
    square: bool = False


class Key(NamedTuple):
    """An entry of the legend. Its sample has whichever of the three looks are given."""

    label: str
    pen: Pen | None = None
    marker: Marker | None = None
    paint: Paint | None = None


class Plot(NamedTuple):
    """Panels over a legend. `height` is one panel's: labels and the legend add to it.

    The panels stand in one row, or in rows of `columns` equal places.
    """

    panels: Sequence[Panel]
    keys: Sequence[Key] = ()
    height: float = 205
    width: float = 648
    columns: int = 0


def coordinates(item: Item) -> tuple[Sequence[float], Sequence[float]]:
    """The x and the y values that an item takes up."""
    match item:
        case Level():
            return [], [item.y]
        case Line() | Polygon():
            points = item.points
        case Segments():
            points = [point for pair in item.ends for point in pair]
        case Box():
            points = [item.start, item.end]
        case _:
            points = [item.at]
    return [x for x, _ in points], [y for _, y in points]


def layer(item: Item) -> int:
    return {Mark: 1, Text: 2}.get(type(item), 0)
