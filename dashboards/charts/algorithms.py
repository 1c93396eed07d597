"""Several solvers on the same instances."""

from collections.abc import Sequence
from functools import partial
from math import ceil, floor, log10

from dashboards import marks
from dashboards.algorithms import Standing, profiles, solver_columns, standings, wins
from dashboards.chart import Chart
from dashboards.plot.font import text_width
from dashboards.plot.model import (
    DASH_DOT,
    DASHED,
    INK,
    ON_DARK,
    ON_LIGHT,
    WHITE,
    Axis,
    Box,
    Item,
    Key,
    Line,
    Mark,
    Marker,
    Paint,
    Panel,
    Pen,
    Plot,
    Segments,
    Text,
)
from dashboards.plot.scale import LONGEST_NAME, TICK_SIZE
from dashboards.study import Study
from dashboards.style import (
    BLUES,
    COLOURS,
    series_colour,
    shade,
    slots,
)
from dashboards.words import percent

_WORST, _MEAN = COLOURS[5], COLOURS[0]


def against_bounds(study: Study) -> Chart | None:
    if not solver_columns(study):
        return None
    caption = (
        "Each solver's worst and mean ratio in edges deleted, against its proven bound; the share "
        "of instances on which it is optimal; and its mean time. A hatched bar is a lower bound, "
        "and its whisker allows for every instance that a limit left open."
    )
    return Chart("Algorithms against their bounds", caption, partial(_bars, study))


def _bars(study: Study) -> Plot:
    solvers = standings(study)
    values = [v for s in solvers for v in (s.deleted.worst.largest, s.deleted.sums.mean)]
    edge = marks.far_edge(values, max(solver.deleted.bound or 2 for solver in solvers))
    ratios: list[Item] = []
    optimal: list[Item] = []
    for y, solver in enumerate(solvers):
        worst, bar = (
            solver.deleted.worst.largest,
            partial(marks.bar, label=solver.name, link=solver.deleted.worst.link, across=True),
        )
        ratios += bar(y - 0.15, worst, base=1, edge=edge, width=0.3, colour=_WORST)
        ratios += bar(
            y + 0.15, solver.deleted.sums.mean, base=1, edge=edge, width=0.3, colour=_MEAN
        )
        ratios.append(Text((edge, y - 0.15), f"worst: {worst}", 9, align="left", offset=(5, 0)))
        if bound := float(solver.deleted.bound or 0):
            ratios.append(Segments([((bound, y - 0.42), (bound, y + 0.42))], Pen(INK, 2)))
        optimal += bar(y, solver.share_optimal, base=0, edge=1, width=0.6, colour=_MEAN)
    rows = slots("", [solver.name for solver in solvers], downwards=True)._replace(grid=True)
    unnamed = rows._replace(names=dict.fromkeys(range(len(solvers)), ""))
    panels = [
        Panel(ratios, Axis("deleted / fewest possible", 1, edge), rows, share=1.7),
        Panel(optimal, Axis("instances solved optimally", 0, 1, show=percent), unnamed),
        _times(solvers, unnamed),
    ]
    keys = [Key("mean", paint=Paint(_MEAN)), Key("worst", paint=Paint(_WORST))]
    keys += [Key("proven bound", marker=Marker("|", INK, 9, rim=2))]
    keys += marks.open_keys(values, bars=True)
    return Plot(panels, keys, height=20 + 34 * len(solvers), width=560 + _names_width(study))


def time_axis(label: str, times: Sequence[float]) -> Axis:
    """Whole decades."""
    least, most = min(times, default=1) / 1.2, max(times, default=1) * 1.2
    return Axis(label, 10.0 ** floor(log10(least)), 10.0 ** ceil(log10(most)), log=True)


def _times(solvers: list[Standing], rows: Axis) -> Panel:
    dots = [
        Mark((max(time, 1e-4), y), Marker("o", _MEAN), solver.name, f"{time:,.3f} ms")
        for y, solver in enumerate(solvers)
        if (time := solver.milliseconds) is not None
    ]
    return Panel(dots, time_axis("milliseconds an instance", [dot.at[0] for dot in dots]), rows)


def _names_width(study: Study) -> float:
    """The room for the solvers' names beside the rows."""
    widths = (text_width(name, TICK_SIZE) for name in solver_columns(study))
    return min(LONGEST_NAME, max(88, *widths))


def who_beats_whom(study: Study) -> Chart | None:
    if len(solver_columns(study)) < 2:
        return None
    caption = (
        "The share of instances on which the row's solver keeps more edges than the column's. That "
        "is by the worst run, or the mean of repeats. What a limit left open makes it a bound."
    )
    return Chart("Who beats whom", caption, partial(_matrix, study))


def _matrix(study: Study) -> Plot:
    """Names that would not fit under the columns are numbered."""
    names = list(solver_columns(study))
    items: list[Item] = []
    for (winner, loser), known in wins(study).items():
        x, y, share = names.index(loser), names.index(winner), known.low
        text = percent(share) if known.proven else f"≥ {percent(share)}"
        paint = Paint(shade(BLUES, float(share)), Pen(WHITE, 1))
        label = f"{winner} beats {loser}"
        items.append(Box((x - 0.5, y - 0.5), (x + 0.5, y + 0.5), paint, label, text))
        items.append(Text((x, y), text, 9, ON_DARK if share > 0.55 else ON_LIGHT))
    column = max(
        495 / len(names), *(text_width(i.text, 9) + 6 for i in items if isinstance(i, Text))
    )
    rows = columns = names
    if max(text_width(name, TICK_SIZE) for name in names) + 8 > min(column, LONGEST_NAME):
        columns = [f"({i})" for i in range(1, len(names) + 1)]
        rows = [f"{name} {number}" for name, number in zip(names, columns, strict=True)]
    panel = Panel(items, slots("keeps more edges than", columns), slots("", rows, downwards=True))
    width = 65 + _names_width(study) + column * len(names)
    return Plot([panel], height=40 + 26 * len(names), width=width)


def performance_profile(study: Study) -> Chart | None:
    if len(solver_columns(study)) < 2 or study.scores.is_empty():
        return None
    caption = (
        "Dolan and Moré's profile: the share of instances on which a solver deletes at most τ "
        "times as many edges as the best of these solvers. Higher is better."
    )
    return Chart("Performance profile", caption, partial(_profile, study))


def _profile(study: Study) -> Plot:
    curves, proven = profiles(study)
    end = 1.03 * max([1.0, *(curve["factor"][-1] for curve in curves.values() if len(curve))])
    lines = []
    for series, (name, curve) in enumerate(curves.items()):
        points = [(1, 0), *curve.rows()]
        pen = Pen(series_colour(series), dashes=((), DASHED, DASH_DOT)[series % 3])
        lines.append(Line(marks.steps([*points, (end, points[-1][1])]), pen, name))
    x = Axis("τ: edges deleted / those of the best solver", 1, end)
    y = Axis("share of instances" if proven else "lower bound on the share", 0, 1.03, show=percent)
    return Plot([Panel(lines, x, y)], [Key(line.label, line.pen) for line in lines])
