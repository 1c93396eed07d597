"""A sweep's worst ratios by the value of `--by`."""

from functools import partial

from dashboards import marks
from dashboards.chart import Chart
from dashboards.conditions import group_label, grouped_metrics
from dashboards.plot.model import Axis, Item, Panel, Plot
from dashboards.study import Study
from dashboards.style import COLOURS, slots, whole_axis

_LARGEST = 10**12


def by_group(study: Study) -> Chart | None:
    if not study.groups:
        return None
    by = study.spec["by"]
    caption = f"The largest ratio over the instances that have each value of “{by}”, as in by.csv."
    return Chart(f"Worst ratios by {by}", caption, partial(_curves, study))


def _axis(study: Study) -> tuple[list[float], Axis]:
    """Numbers stand on a scale. If any value is huge or of another kind, each gets a slot."""
    by, ends = study.spec["by"], [group.ends for group in study.groups]
    places = [
        float(end.low) for end in ends if end and end.proven and -_LARGEST < end.low < _LARGEST
    ]
    if len(set(places)) < len(ends):
        return [*range(len(ends))], slots(by, list(map(group_label, study.groups)))
    whole = all(place.is_integer() for place in places)
    return places, whole_axis(by, map(int, places)) if whole else Axis(by)


def _curves(study: Study) -> Plot:
    (places, axis), metrics = _axis(study), grouped_metrics(study)[: len(COLOURS)]
    values = [g.cells[m.name].largest for g in study.groups for m in metrics if m.name in g.cells]
    edge, items, keys = marks.far_edge(values), list[Item](), []
    for index, metric in enumerate(metrics):
        pairs = zip(places, study.groups, strict=True)
        points = [marks.point(x, g.cells[metric.name]) for x, g in pairs if metric.name in g.cells]
        drawn, key = marks.series(points, index, metric.label, edge)
        items += drawn
        keys.append(key)
    keys += marks.open_keys(values)
    return Plot([Panel(items, axis, Axis("largest ratio"))], keys, height=240)
