"""A map of cells: n across and ω upwards, a coloured square for each, and a bar of the colours."""

from collections.abc import Callable, Sequence

from dashboards.cells import Cell, Interval
from dashboards.plot.font import text_width
from dashboards.plot.model import (
    INK,
    ON_DARK,
    ON_LIGHT,
    WHITE,
    Axis,
    Box,
    Item,
    Mark,
    Marker,
    Paint,
    Panel,
    Pen,
    Plot,
    Text,
)
from dashboards.style import CIVIDIS, bare_axis, faded, shade, slots

DOT, STAR = Marker("o", INK, 2.5), Marker("*", INK, 5.5, rim=0.8)
_LONGEST_LABEL, _BANDS = 7, 64
_WIDTH = 510
"""The least width of a row of squares, in points."""


def _short(value: Interval) -> str:
    text = value.text().partition(",")[0]
    if len(text.removeprefix("≥ ")) <= _LONGEST_LABEL:
        return text
    return value.text(3).partition(",")[0]


def _colour_bar(label: str, low: float, high: float) -> Panel:
    """Each band runs on to the top, under the later ones, so that no seam shows."""
    shares = [band / _BANDS for band in range(_BANDS)]
    bands = [
        Box((0, low + share * (high - low)), (1, high), Paint(shade(CIVIDIS, share + 0.5 / _BANDS)))
        for share in shares
    ]
    axis = Axis(label, low, high, grid=False, opposite=True)
    return Panel(bands, bare_axis(0, 1), axis, share=0.028)


def cell_map(
    cells: Sequence[Cell],
    shades: Sequence[float],
    limits: tuple[float, float],
    label: str,
    badge: Callable[[Cell], Marker | None],
) -> Plot:
    """A square is hatched if its maximum is open, and shows that value if there is space.

    It may have a `badge` too, which is drawn in the colour of its text.
    """
    sizes, omegas = sorted({cell.n for cell in cells}), sorted({cell.omega for cell in cells})
    labelled = len(sizes) <= 14 and len(omegas) <= 20
    texts = [_short(cell.largest) if labelled else "" for cell in cells]
    widest = max(text_width(text, 1) for text in texts)
    size = min(9, (_WIDTH / len(sizes) - 4) / widest) if labelled else 0
    items: list[Item] = []
    for cell, value, text in zip(cells, shades, texts, strict=True):
        x, y = sizes.index(cell.n), omegas.index(cell.omega)
        share = (value - limits[0]) / (limits[1] - limits[0])
        ink, hatch = (
            (ON_DARK, faded(ON_DARK, 0.3)) if share < 0.55 else (ON_LIGHT, faded(ON_LIGHT, 0.18))
        )
        paint = Paint(shade(CIVIDIS, share), Pen(WHITE, 0.5), "" if cell.largest.proven else hatch)
        corners = (x - 0.5, y - 0.5), (x + 0.5, y + 0.5)
        items.append(Box(*corners, paint, cell.place, cell.largest.text(), cell.link))
        if labelled:
            items.append(Text((x, y), text, size, ink))
        if marker := badge(cell):
            spot = (x + 0.38, y + 0.3) if labelled else (x, y)
            items.append(Mark(spot, marker._replace(colour=ink)))
    squares = Panel(items, slots("vertices n", sizes), slots("clique number ω", omegas))
    return Plot([squares, _colour_bar(label, *limits)], height=min(580, 85 + 25 * len(omegas)))
