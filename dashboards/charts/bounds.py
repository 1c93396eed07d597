"""How close the worst cases come to the proven bound."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from dashboards import marks
from dashboards.cells import Cell
from dashboards.chart import Chart
from dashboards.maps import DOT, cell_map
from dashboards.plot.model import (
    DASHED,
    DOTTED,
    INK,
    Axis,
    Item,
    Key,
    Level,
    Panel,
    Pen,
    Plot,
    Segments,
)
from dashboards.study import Metric, Study
from dashboards.style import (
    GREY,
    LIGHT_GREY,
    faded,
    series_colour,
    whole_axis,
)

Studies = dict[str, Study]


class _Series(NamedTuple):
    label: str
    study: Study
    metric: Metric
    cells: list[Cell]


def _series(name: str, study: Study, metric: Metric, alone: bool) -> _Series:
    label = metric.label if alone else f"{name}, {metric.label}" if metric.scored else name
    cells = [cell for cell in study.largest(metric, "omega") if cell.omega > 1]
    return _Series(label, study, metric, cells)


def _is_lone_search(studies: Studies) -> bool:
    return [study.kind for study in studies.values()] == ["search"]


def worst_by_omega(studies: Studies) -> Chart | None:
    """The worst runs of a single study, or the first of them for several; and an only solver."""
    alone, lines = len(studies) == 1, []
    for name, study in studies.items():
        runs = study.metrics_with(measure="kept", ties="worst", scored=False)
        metrics = runs if alone else [run for run in runs if run.headline]
        metrics += filter(None, [study.only_solver])
        lines += [_series(name, study, metric, alone) for metric in metrics]
    if _is_lone_search(studies) or not (lines := [line for line in lines if line.cells]):
        return None
    caption = (
        "The largest ratio at each clique number, over every n in the study. The broad bar is the "
        "exact extremal value: the worst ratio over all graphs of those sizes."
    )
    if not alone:
        caption += f" A study's line is: {lines[0].metric.label}."
    return Chart("Worst ratio against the bound", caption, partial(_lines, lines))


def best_by_omega(studies: Studies) -> Chart | None:
    """For the studies in which some graph has no optimal run."""
    every = (
        _series(name, study, metric, len(studies) == 1)
        for name, study in studies.items()
        for metric in study.metrics_with(measure="kept", ties="best", scored=False)
    )
    lines = [line for line in every if any(cell.largest.exceeds(1) for cell in line.cells)]
    if not lines or _is_lone_search(studies):
        return None
    caption = (
        "The largest ratio of the optimum to the best of all runs, at each clique number. Its "
        "bound, 2(ω − 1)/(ω + 1) from ω = 3, is not from the paper. The broad bar is the exact "
        "extremal value over all graphs of those sizes."
    )
    return Chart("Best run against its bound", caption, partial(_lines, lines))


def _tops(study: Study, metric: Metric, key: str) -> dict[int, float]:
    """At each clique number, the largest "bound" or "extremal" value of the study's cells."""
    cells = (c for c in study.cells if c.metric == metric.name and getattr(c, key) and c.omega > 1)
    return {omega: float(top) for top, omega in sorted((getattr(c, key), c.omega) for c in cells)}


def _bars(
    tops: dict[int, float], pen: Pen, label: str, place: int = 0, places: int = 1
) -> Segments:
    left, right = (0.6 * end / places - 0.3 for end in (place, place + 1))
    return Segments([((x + left, top), (x + right, top)) for x, top in tops.items()], pen, label)


def _limit_bars(lines: list[_Series]) -> Iterator[Segments]:
    """The first metric's extremal values and bounds. Studies of other sizes have their own."""
    metric = lines[0].metric
    own = [line for line in lines if line.metric.name == metric.name]
    extremal = [_tops(line.study, metric, "extremal") for line in own]
    every = {omega: top for tops in extremal for omega, top in tops.items()}
    if any(not tops.items() <= every.items() for tops in extremal):
        for place, (line, tops) in enumerate(zip(own, extremal, strict=True)):
            pen = Pen(faded(series_colour(line.study.place or 0), 0.3), 7)
            yield _bars(
                tops, pen, f"{line.label}: worst on any graph of its sizes", place, len(own)
            )
    elif every:
        yield _bars(every, Pen(LIGHT_GREY, 7), f"{metric.algorithm}: worst on any graph")
    if bounds := {x: y for line in own for x, y in _tops(line.study, metric, "bound").items()}:
        yield _bars(bounds, Pen(INK), f"{metric.algorithm}: proven bound")


def _other_bounds(lines: list[_Series]) -> Iterator[Level]:
    """Those of the other algorithms that are the same at every clique number."""
    for line in (line for line in lines if line.metric.name != lines[0].metric.name):
        if len(bounds := {cell.bound for cell in line.cells}) == 1 and (bound := bounds.pop()):
            label = f"{line.metric.algorithm}: proven bound, {bound}"
            yield Level(float(bound), Pen(GREY, dashes=DOTTED), label)


def _lines(lines: list[_Series]) -> Plot:
    cells = [cell for line in lines for cell in line.cells]
    claims = sorted({Fraction(line.metric.claim) for line in lines if line.metric.claim})
    bounds = [cell.bound for cell in cells if cell.bound]
    edge = marks.far_edge((cell.largest for cell in cells), max([*claims, *bounds], default=2))
    limits: list[Segments | Level] = [*_limit_bars(lines), *_other_bounds(lines)]
    limits += [Level(float(c), Pen(INK, 0.8, DASHED), f"the claim, {c}") for c in claims]
    items: list[Item] = [*limits]
    keys = []
    for i, line in enumerate(lines):
        points = [marks.point(cell.omega, cell) for cell in line.cells]
        drawn, key = marks.series(points, i, line.label, edge, line.study.place)
        items += drawn
        keys.append(key)
    keys += [Key(limit.label, limit.pen) for limit in limits]
    keys += marks.open_keys(cell.largest for cell in cells)
    omegas = [cell.omega for cell in cells]
    x = whole_axis("clique number ω", omegas)._replace(
        start=min(omegas) - 0.6, end=max(omegas) + 0.6
    )
    return Plot(
        [Panel(items, x, Axis("worst ratio: optimum / kept", holds=(1,)))], keys, height=225
    )


def distance_map(study: Study) -> Chart | None:
    metric = study.headline
    cells = [cell for cell in study.largest(metric, "n", "omega") if cell.omega > 2 and cell.bound]
    if len(cells) < 2 or study.is_frontier:
        return None
    caption = (
        f"{metric.label}: the largest ratio in each cell. Darker is closer to the bound, and a dot "
        "marks a cell that attains it."
    )
    if not all(cell.largest.proven for cell in cells):
        caption += " A hatched cell holds a lower bound, so its true distance may be smaller."
    return Chart("Distance to the bound", caption, partial(_distances, cells))


def _distances(cells: list[Cell]) -> Plot:
    shades = [float(cell.distance.high) for cell in cells if cell.distance]
    return cell_map(
        cells,
        shades,
        (0, 1),
        "bound − worst ratio",
        lambda cell: DOT if cell.attains_bound else None,
    )
