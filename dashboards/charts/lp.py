"""How often and how far the LP exceeds the optimum."""

from functools import partial

from dashboards import marks
from dashboards.cells import Cell
from dashboards.chart import Chart
from dashboards.plot.model import (
    Axis,
    Item,
    Panel,
    Plot,
)
from dashboards.study import Study
from dashboards.style import (
    whole_axis,
)
from dashboards.words import percent


def lp_gaps(studies: dict[str, Study]) -> Chart | None:
    lines = {
        name: study.largest(metric, "n")
        for name, study in studies.items()
        for metric in study.metrics_with(measure="relaxed")[:1]
        if study.kind == "sweep"
    }
    if not any(cell.largest.exceeds(1) for cells in lines.values() for cell in cells):
        return None
    caption = "The share of instances on which the LP is not exact, and its largest gap, at each n."
    places = {name: studies[name].place for name in lines}
    return Chart("Where the LP is off", caption, partial(_gaps, lines, places))


def _first_gap(cells: list[Cell]) -> str:
    first = next((cell for cell in cells if cell.largest.exceeds(1)), None)
    return f"first gap: {first.largest} at n = {first.n}" if first else "no gap found"


def _gaps(lines: dict[str, list[Cell]], places: dict[str, int | None]) -> Plot:
    every = [cell for cells in lines.values() for cell in cells]
    edge = marks.far_edge(cell.largest for cell in every)
    often: list[Item] = []
    far: list[Item] = []
    keys = []
    for index, (name, cells) in enumerate(lines.items()):
        shares = [(cell.n, cell.sums.share_above_one, cell.link) for cell in cells if cell.sums]
        often += marks.series(shares, index, name, 1, places[name])[0]
        points = [marks.point(cell.n, cell) for cell in cells]
        drawn, key = marks.series(points, index, name, edge, places[name])
        far += drawn
        label = f"{name}, {_first_gap(cells)}" if len(lines) > 1 else _first_gap(cells)
        keys.append(key._replace(label=label))
    x = whole_axis("vertices n", (cell.n for cell in every))
    panels = [
        Panel(often, x, Axis("instances with LP > optimum", holds=(0,), show=percent)),
        Panel(far, x, Axis("largest gap: LP / optimum", holds=(1,))),
    ]
    values = [cell.largest for cell in every] + [c.sums.share_above_one for c in every if c.sums]
    return Plot(panels, keys + marks.open_keys(values))
