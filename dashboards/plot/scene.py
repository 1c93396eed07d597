"""A plot as a list of shapes, from the back to the front."""

from collections.abc import Iterator
from typing import NamedTuple

from dashboards.plot import model
from dashboards.plot.font import HALF_DIGIT, LEADING, shortened
from dashboards.plot.layout import (
    GAP,
    KEY_SIZE,
    LABEL_SIZE,
    SAMPLE,
    SAMPLE_GAP,
    TICK_LENGTH,
    Frame,
    label_lines,
    layout,
    ticks_depth,
)
from dashboards.plot.model import INK, Align, Pen, Point
from dashboards.plot.scale import TICK_SIZE, Scale
from dashboards.plot.shapes import Path, Shape, Tip, Words, rectangle, symbol
from dashboards.words import printable

GRID, RULE = Pen("#E8E8E8", 0.8), Pen(INK, 0.8)


class Scene(NamedTuple):
    width: float
    height: float
    shapes: list[Shape]


def _tip(item: model.Box | model.Mark) -> Tip | None:
    return Tip(printable(f"{item.label}: {item.value}"), item.link) if item.value else None


def _item(frame: Frame, item: model.Item) -> Iterator[Shape]:
    place = frame.place
    match item:
        case model.Line():
            yield Path([[*map(place, item.points)]], item.pen)
        case model.Segments():
            yield Path([(place(a), place(b)) for a, b in item.ends], item.pen)
        case model.Level():
            yield Path([[place((x, item.y)) for x in (frame.x.start, frame.x.end)]], item.pen)
        case model.Polygon():
            yield Path([[*map(place, item.points)]], item.paint.outline, item.paint.fill)
        case model.Box():
            yield from rectangle(place(item.start), place(item.end), item.paint, _tip(item))
        case model.Mark():
            yield symbol(place(item.at), item.marker, _tip(item))
        case model.Text():
            (x, y), (right, up) = place(item.at), item.offset
            at = x + right, y - up + HALF_DIGIT * item.size
            yield Words(at, printable(item.text), item.size, item.align, item.colour)


def _by_axis(frame: Frame, scale: Scale, along: float, out: float) -> Point:
    """The point so far along an axis, and so far out of the frame."""
    bottom = frame.top + frame.y.length
    if not scale.upright:
        return frame.left + along, bottom + out
    return frame.left + (frame.x.length + out if scale.axis.opposite else -out), bottom - along


def _strokes(frame: Frame, scale: Scale, values: list[float], out: float) -> list[list[Point]]:
    return [[_by_axis(frame, scale, scale.place(v), far) for far in (0, out)] for v in values]


def _axis(frame: Frame, scale: Scale) -> Iterator[Shape]:
    ticks, opposite = scale.ticks(), scale.axis.opposite
    spine = [_by_axis(frame, scale, along, 0) for along in (-0.4, scale.length + 0.4)]
    yield Path([spine, *_strokes(frame, scale, [*ticks], TICK_LENGTH)], RULE)
    yield Path(_strokes(frame, scale, scale.minor_ticks(), 2), Pen(INK, 0.6))
    align: Align = "left" if opposite else "right"
    for value, text in ticks.items():
        x, y = _by_axis(frame, scale, scale.place(value), TICK_LENGTH + GAP)
        if scale.upright:
            yield Words((x, y + HALF_DIGIT * TICK_SIZE), text, TICK_SIZE, align)
        else:
            yield Words((x, y + 2 * HALF_DIGIT * TICK_SIZE), text, TICK_SIZE)
    lines = label_lines(scale)
    for i, line in enumerate(lines[::-1] if scale.upright and not opposite else lines):
        out = ticks_depth(scale) + GAP + (i + 0.5) * LEADING * LABEL_SIZE
        (x, y), shift = _by_axis(frame, scale, scale.length / 2, out), 0.3 * LABEL_SIZE
        at = (x + shift, y) if scale.upright else (x, y + shift)
        yield Words(at, line, LABEL_SIZE, turned=scale.upright)


def _panel(frame: Frame) -> Iterator[Shape]:
    panel = frame.panel
    for scale, across in (frame.x, frame.y), (frame.y, frame.x):
        if scale.axis.grid:
            yield Path(_strokes(frame, scale, [*scale.ticks()], -across.length), GRID)
    for item in sorted(panel.items, key=model.layer):
        yield from _item(frame, item)
    for scale in frame.x, frame.y:
        if not scale.axis.hidden:
            yield from _axis(frame, scale)
    size = panel.title_size
    for i, line in enumerate(reversed(panel.title.splitlines())):
        at = frame.left + frame.x.length / 2, frame.top - GAP - (i * LEADING + 0.2) * size
        yield Words(at, shortened(line, size, frame.x.length), size)


def _key(at: Point, key: model.Key) -> Iterator[Shape]:
    x, y = at
    if key.paint:
        yield from rectangle((x, y - 3.5), (x + SAMPLE, y + 3.5), key.paint)
    if key.pen:
        yield Path([[at, (x + SAMPLE, y)]], key.pen)
    if key.marker:
        yield symbol((x + SAMPLE / 2, y), key.marker)
    yield Words((x + SAMPLE + SAMPLE_GAP, y + HALF_DIGIT * KEY_SIZE), key.label, KEY_SIZE, "left")


def scene(plot: model.Plot) -> Scene:
    width, height, frames, keys, _ = layout(plot)
    shapes: list[Shape] = [*rectangle((0, 0), (width, height), model.Paint(model.WHITE))]
    shapes += [shape for frame in frames for shape in _panel(frame)]
    shapes += [shape for at, key in keys for shape in _key(at, key)]
    return Scene(width, height, [s for s in shapes if not isinstance(s, Path) or any(s.runs)])
