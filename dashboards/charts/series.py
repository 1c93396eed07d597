"""A series: its members' ratios on their way to the limit, and its template."""

from fractions import Fraction
from functools import partial
from math import cos, dist, pi, sin

from dashboards.chart import Chart
from dashboards.plot.model import (
    DASHED,
    INK,
    Axis,
    Item,
    Key,
    Level,
    Line,
    Mark,
    Marker,
    Panel,
    Pen,
    Plot,
    Point,
    Text,
)
from dashboards.study import Row, Study
from dashboards.style import COLOURS, GREY, bare_axis

_LINKS = {
    "within a copy": ("same",),
    "to the next copy": ("next", "cycle"),
    "to later or all other copies": ("later", "others"),
    "at a single vertex": ("edge", "first", "last", "every"),
}
_ARC_POINTS, _MOST_ON_LINES = 16, 8


def _ratios(study: Study) -> Plot:
    found = study.series
    markers = {
        "fitted": Marker("s", COLOURS[1]),
        "tested" if found["formula"] else "member": Marker("o", COLOURS[0]),
    }
    items, links = list[Item](), {cell.n: cell.link for cell in study.cells}
    for row in study.summary.iter_rows(named=True):
        label, ratio = list(markers)[not row["fitted"]], Fraction(row["ratio"])
        marker = markers[label]._replace(hollow=not row["exact"])
        value = str(ratio) if row["exact"] else f"≥ {ratio}"
        items.append(Mark((row["k"], float(ratio)), marker, label, value, links.get(row["n"], "")))
    keys = [Key(label, marker=marker) for label, marker in markers.items()]
    keys = keys if found["formula"] else keys[1:]
    if found["limit"] not in (None, "1/0"):
        pen, label = Pen(GREY, 1.2, DASHED), f"the formula's limit, {Fraction(found['limit'])}"
        items.append(Level(float(Fraction(found["limit"])), pen, label))
        keys.append(Key(label, pen))
    return Plot([Panel(items, Axis("k", whole=True), Axis("ratio", holds=(1,)))], keys)


def member_ratios(study: Study) -> Chart | None:
    if not (found := study.series):
        return None
    caption = f"{found['formula']}, {found['status']}." if found["formula"] else "No formula holds."
    return Chart("The ratio of each member", caption, partial(_ratios, study))


def _places(drawing: Row) -> dict[int, tuple[Point, str]]:
    """A line for each role and a column for each copy; or, for many roles, a ring for each copy."""
    roles, k, places = drawing["roles"], drawing["k"], {}
    for r, role in enumerate(roles):
        for i, v in enumerate(role["numbers"]):
            if len(roles) > _MOST_ON_LINES:
                angle = 2 * pi * r / len(roles)
                at = (i * role["repeated"] + 0.42 * sin(angle), 3 * cos(angle))
            else:
                at = (i if role["repeated"] else (k - 1) / 2 + 0.5 * (-1) ** r, -r)
            places[v] = at, f"{role['name']}{i}" if role["repeated"] else role["name"]
    return places


def _arc(start: Point, end: Point, others: list[Point]) -> list[Point]:
    """An edge bends if it would pass through another vertex."""
    (x, y), (u, v) = start, end
    detours = (dist(start, at) + dist(at, end) - dist(start, end) for at in others)
    if all(detour > 1e-3 for detour in detours):
        return [start, end]
    bend = 0.13 * dist(start, end) ** 0.6 / dist(start, end)
    shares = (step / _ARC_POINTS for step in range(_ARC_POINTS + 1))
    bulges = ((t, 4 * t * (1 - t) * bend) for t in shares)
    return [(x + t * (u - x) + b * (y - v), y + t * (v - y) + 2 * b * (u - x)) for t, b in bulges]


def _template(drawing: Row) -> Plot:
    places, items, keys = _places(drawing), list[Item](), []
    for (label, kinds), colour in zip(_LINKS.items(), COLOURS, strict=False):
        pen = Pen(colour, 1.3)
        edges = [
            edge for link in drawing["links"] if link["kind"] in kinds for edge in link["edges"]
        ]
        keys += [Key(label, pen)] if edges else []
        for edge in edges:
            others = [at for v, (at, _) in places.items() if v not in edge]
            start, end = sorted(places[v][0] for v in edge)
            items.append(Line(_arc(start, end, others), pen, label))
    for at, name in places.values():
        items += [Mark(at, Marker("o", INK, 18, hollow=True)), Text(at, name, 8)]
    xs, ys = zip(*(at for at, _ in places.values()), strict=True)
    x, y = bare_axis(min(xs) - 0.5, max(xs) + 0.5), bare_axis(min(ys) - 0.6, max(ys) + 0.8)
    return Plot([Panel(items, x, y)], keys, height=42 * (max(ys) - min(ys) + 1.4))


def template_drawing(study: Study) -> Chart | None:
    if not (found := study.series):
        return None
    title = f"The template, at k = {found['drawing']['k']}"
    return Chart(title, found["template"], partial(_template, found["drawing"]))
