"""A search over ranges of n and ω, against the worst over all graphs and the proven bound."""

from functools import partial

from dashboards import marks
from dashboards.cells import Cell
from dashboards.chart import Chart
from dashboards.maps import DOT, STAR, cell_map
from dashboards.plot.model import (
    DASHED,
    Axis,
    Item,
    Key,
    Level,
    Line,
    Marker,
    Panel,
    Pen,
    Plot,
)
from dashboards.study import Study
from dashboards.style import (
    COLOURS,
    GREY,
    faded,
    whole_axis,
)


def _cells(study: Study) -> list[Cell]:
    return study.largest(study.headline, "n", "omega") if study.is_frontier else []


def frontier_map(study: Study) -> Chart | None:
    if not (cells := _cells(study)):
        return None
    caption = (
        "The largest ratio found in each cell. In a hatched cell it is only a lower bound on the "
        "worst case. In any other it is proven to be the worst."
    )
    return Chart(f"Frontier: {study.headline.label}", caption, partial(_map, cells))


def _badge(cell: Cell) -> Marker | None:
    if cell.attains_bound:
        return STAR
    return DOT if cell.largest.low == cell.extremal else None


def _map(cells: list[Cell]) -> Plot:
    found = [float(cell.largest.low) for cell in cells]
    plot = cell_map(
        cells,
        found,
        (least := min(1, *found), max(least + 0.01, *found)),
        "largest ratio found",
        _badge,
    )
    names, used = {STAR: "proven bound", DOT: "extremal value"}, set(map(_badge, cells))
    keys = [Key(f"attains the {names[badge]}", marker=badge) for badge in names if badge in used]
    return plot._replace(keys=keys)


def frontier_curves(study: Study) -> Chart | None:
    cells = _cells(study)
    if len({cell.n for cell in cells}) < 2:
        return None
    omegas = sorted({cell.omega for cell in cells})
    shown = omegas[:: -(-len(omegas) // len(COLOURS))]
    which = "each clique number" if shown == omegas else "some of the clique numbers"
    return Chart(
        f"Frontier by size: {study.headline.label}",
        f"The largest ratio found as n grows, for {which}.",
        partial(_curves, [cell for cell in cells if cell.omega in shown]),
    )


def _curves(cells: list[Cell]) -> Plot:
    edge = marks.far_edge(cell.largest for cell in cells)
    items: list[Item] = []
    keys = []
    for index, omega in enumerate(sorted({cell.omega for cell in cells})):
        line, colour = [cell for cell in cells if cell.omega == omega], COLOURS[index]
        known = [(cell.n, float(cell.extremal)) for cell in line if cell.extremal]
        items.append(Line(marks.steps(known), Pen(faded(colour, 0.25), 6)))
        if line[0].bound:
            items.append(Level(float(line[0].bound), Pen(colour, 1, DASHED)))
        drawn, key = marks.series([marks.point(c.n, c) for c in line], index, f"ω = {omega}", edge)
        items += drawn
        keys.append(key)
    if any(cell.extremal for cell in cells):
        keys.append(Key("worst on any graph", Pen(faded(GREY, 0.4), 6)))
    if any(cell.bound for cell in cells):
        keys.append(Key("proven bound", Pen(GREY, 1, DASHED)))
    keys += marks.open_keys(cell.largest for cell in cells)
    x = whole_axis("vertices n", (cell.n for cell in cells))
    return Plot([Panel(items, x, Axis("largest ratio found"))], keys, height=265)
