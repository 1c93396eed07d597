"""The solvers' ratios against a size, a parameter or their time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from math import inf
from typing import Any

from dashboards import marks
from dashboards.algorithms import Ratios, Standing, standings
from dashboards.chart import Chart
from dashboards.charts.algorithms import time_axis
from dashboards.charts.means import BETWEEN_BOUNDS, mean_marks, mean_rows
from dashboards.experiments import grid_settings
from dashboards.plot.model import DOTTED, Axis, Item, Key, Mark, Marker, Panel, Pen, Plot, Segments
from dashboards.study import Row, Study
from dashboards.style import COLOURS, MARKERS, series_colour, slots, whole_axis

_AXES = {"deleted": "deleted / fewest possible", "kept": "optimum / kept"}
_ENDS = ("mean", "mean_at_least", "mean_at_most", "ci_low", "ci_high")
_MEANS = (
    "Whiskers are 95% confidence intervals, in which an instance counts once, with the mean of its "
    "repeats. A hollow bar holds a mean that a limit left open."
)

Series = Mapping[str, list[Row]]
"""By label, rows of `means` whose `n` is the place on the axis."""


def _key(label: str, index: int) -> Key:
    colour, symbol = series_colour(index), MARKERS[(index + index // len(COLOURS)) % len(MARKERS)]
    return Key(label, Pen(colour, 1.2), Marker(symbol, colour, 5))


def _mean_panel(series: Series, x: Axis, label: str) -> Panel:
    rows = [row for own in series.values() for row in own]
    top = 1.05 * max([1, *(row[end] for row in rows for end in _ENDS if (row[end] or inf) < inf)])
    places = sorted({row["n"] for row in rows})
    nudge = min((b - a for a, b in pairwise(places)), default=1) / max(30, 8 * len(series))
    items: list[Item] = []
    for index, (name, own) in enumerate(series.items()):
        shift = (index - (len(series) - 1) / 2) * nudge
        for row in (row for row in own if row["mean_at_most"] == inf):
            items.append(marks.infinity((row["n"] + shift, top), series_colour(index)))
        shown = [row | {end: row[end] and min(row[end], top) for end in _ENDS} for row in own]
        finite = [row for row in shown if row["mean_at_least"] < top]
        items += mean_marks(finite, shift, nudge, _key(name, index))
    endless = any(row["mean_at_most"] == inf for row in rows)
    y = Axis(label, holds=(1, top) if endless else (1,))
    return Panel(items, x._replace(holds=tuple(places)), y)


def _mean_plot(by_measure: Mapping[str, Series], x: Axis) -> Plot:
    panels = [_mean_panel(own, x, f"mean of {_AXES[key]}") for key, own in by_measure.items()]
    keys = [_key(name, index) for index, name in enumerate(by_measure["kept"])]
    rows = (row for series in by_measure.values() for own in series.values() for row in own)
    return Plot(panels, [*keys, BETWEEN_BOUNDS] if any(r["mean"] is None for r in rows) else keys)


def _number_axis(label: str, values: Sequence[Any]) -> Axis:
    whole = all(isinstance(value, int) for value in values)
    return whole_axis(label, values) if whole else Axis(label)


def _by_size(study: Study) -> Plot:
    series = {
        measure: {
            metric.algorithm: mean_rows(study, metric) for metric in study.solver_ratios(measure)
        }
        for measure in _AXES
    }
    return _mean_plot(series, whole_axis("vertices n", study.means["n"]))


def by_size(study: Study) -> Chart | None:
    if not (study.spec.get("samples") and standings(study)):
        return None
    return Chart("Solvers' mean ratios by size", _MEANS, partial(_by_size, study))


def _by_grid(studies: list[Study], key: str) -> Plot:
    series: dict[str, dict[str, list[Row]]] = {measure: defaultdict(list) for measure in _AXES}
    for study in sorted(studies, key=lambda study: study.spec[key]):
        for measure, own in series.items():
            for metric in study.solver_ratios(measure):
                rows = study.overall_means.filter(metric=metric.name)
                worst = study.overall(metric)
                more = {"n": study.spec[key], "link": worst.link if worst else ""}
                own[metric.algorithm] += [row | more for row in rows.to_dicts()]
    return _mean_plot(series, _number_axis(key, [study.spec[key] for study in studies]))


def by_grid(studies: dict[str, Study]) -> Chart | None:
    """For the first setting in which sweeps of one family's samples all differ."""
    sampled = [
        study for study in studies.values() if study.spec.get("samples") and standings(study)
    ]
    for key in grid_settings(sampled):
        own = [study for study in sampled if study.spec.get(key) is not None]
        if len({s.spec[key] for s in own}) == len(own) > 1 == len({s.family for s in own}):
            title, caption = f"Solvers' mean ratios by {key}", f"Over all sizes. {_MEANS}"
            return Chart(title, caption, partial(_by_grid, own, key))
    return None


def _mean_row(ratios: Ratios, place: float) -> Row:
    mean, (low, high) = ratios.sums.mean, ratios.confidence or (None, None)
    ends = mean.low if mean.proven else None, mean.low, mean.high, low, high
    return {"n": place, "link": ratios.worst.link} | dict(zip(_ENDS, ends, strict=True))


def _by_parameter(study: Study, key: str) -> Plot:
    solvers = [solver for solver in standings(study) if key in solver.varied]
    values = list(dict.fromkeys(solver.varied[key] for solver in solvers))
    numeric = all(type(value) in (int, float) and abs(value) < inf for value in values)
    places = {value: value if numeric else place for place, value in enumerate(values)}
    x = _number_axis(key, values) if numeric else slots(key, values)
    lines: dict[str, list[tuple[float, Standing]]] = defaultdict(list)
    for solver in sorted(solvers, key=lambda solver: places[solver.varied[key]]):
        others = (f"{name}={value}" for name, value in solver.varied.items() if name != key)
        lines[", ".join([solver.label, *others])].append((places[solver.varied[key]], solver))
    panels, worsts = [], []
    for measure, words in _AXES.items():
        ratios = {
            name: [(at, s.measures()[measure]) for at, s in own] for name, own in lines.items()
        }
        worsts = [one.worst.largest for own in ratios.values() for _, one in own]
        items: list[Item] = []
        for index, (name, own) in enumerate(ratios.items()):
            points = [marks.point(at, one.worst) for at, one in own]
            items += marks.series(points, index, name, marks.far_edge(worsts))[0]
        panels.append(Panel(items, x, Axis(f"worst {words}", holds=(1,))))
        rows = {name: [_mean_row(one, at) for at, one in own] for name, own in ratios.items()}
        panels.append(_mean_panel(rows, x, f"mean {words}"))
    keys = [_key(name, index) for index, name in enumerate(lines)]
    return Plot(panels, keys + marks.open_keys(worsts), height=175, columns=2)


def by_parameter(study: Study, key: str) -> Chart:
    caption = (
        f"The worst and the mean ratio over all instances, in edges deleted and kept. {_MEANS}"
    )
    return Chart(f"Ratios against {key}", caption, partial(_by_parameter, study, key))


def _against_time(study: Study) -> Plot:
    solvers = [solver for solver in standings(study) if solver.milliseconds is not None]
    means = [solver.deleted.sums.mean for solver in solvers]
    edge = marks.far_edge(means, 2 if any(mean.low == inf for mean in means) else 1.05)
    times = [max(solver.milliseconds or 0, 1e-4) for solver in solvers]
    labels = [s.label if len(solvers) > len(COLOURS) else s.name for s in solvers]
    keys = {label: _key(label, index) for index, label in enumerate(dict.fromkeys(labels))}
    items: list[Item] = []
    for solver, label, time, mean in zip(solvers, labels, times, means, strict=True):
        pen, marker = keys[label].pen, keys[label].marker
        assert pen and marker
        low, high = min(float(mean.low), edge), min(float(mean.high), edge)
        marker = marker._replace(size=7) if mean.proven else marks.lower_bound(pen.colour)
        items.append(
            Mark((time, low), marker, solver.name, mean.text(4), solver.deleted.worst.link)
        )
        if not mean.proven:
            items.append(Segments([((time, low), (time, high))], Pen(pen.colour, 1, DOTTED)))
        if mean.low == inf:
            items.append(marks.infinity((time, edge), pen.colour))
    x = time_axis("milliseconds a call", times)
    panel = Panel(items, x, Axis(f"mean of {_AXES['deleted']}", holds=(1,)))
    return Plot([panel], [key._replace(pen=None) for key in keys.values()] + marks.open_keys(means))


def quality_against_time(study: Study) -> Chart | None:
    if sum(solver.milliseconds is not None for solver in standings(study)) < 2:
        return None
    caption = "Lower and further left is better. The time is the algorithm's alone, by the clock."
    return Chart("Quality against time", caption, partial(_against_time, study))
