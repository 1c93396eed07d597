"""What the choice among tied maximum cliques costs."""

from functools import partial
from math import inf

import polars as pl

from dashboards import marks
from dashboards.chart import Chart
from dashboards.plot.model import (
    DASHED,
    Axis,
    Item,
    Key,
    Line,
    Paint,
    Panel,
    Pen,
    Plot,
)
from dashboards.study import Metric, Study, decimal
from dashboards.style import (
    COLOURS,
    slots,
)
from dashboards.words import percent

_SERIES = {"best": 2, "expected": 5, "default": 4, "worst": 0}
"""In their order, each run's colour."""
_SOLVER = 3
_MOST_SIZES = 14
_NO_BAR = "A bar of no height and no whisker means that every such run was optimal."


def _runs(study: Study, algorithm: str) -> dict[Metric, int]:
    runs = study.ratios_of(algorithm)
    return {runs[ties]: series for ties, series in _SERIES.items() if ties in runs}


def runs_of(study: Study) -> dict[Metric, int]:
    """The runs of the algorithm that a sweep is about, and its only solver, with their colours."""
    if study.kind != "sweep":
        return {}
    solver = {study.only_solver: _SOLVER} if study.only_solver else {}
    return _runs(study, study.headline.algorithm) | solver


def tie_costs(study: Study) -> Chart | None:
    if not runs_of(study):
        return None
    caption = (
        "The same algorithm on the same instances, under its best, default and worst choice among "
        f"tied maximum cliques. {_NO_BAR}"
    )
    return Chart("What ties cost", caption, partial(_bars, study, runs_of(study)))


def solver_tie_costs(study: Study, solver: str) -> Chart:
    caption = (
        "Its best and worst run on each instance, and its expectation if every option that it "
        f"lists is equally likely. {_NO_BAR}"
    )
    return Chart(f"What ties cost {solver}", caption, partial(_bars, study, _runs(study, solver)))


def _bars(study: Study, runs: dict[Metric, int]) -> Plot:
    sizes = sorted(set(study.summary["n"]))[-_MOST_SIZES:]
    cells = [(run, c) for run in runs for c in study.largest(run, "n") if c.n in sizes]
    width = 0.8 / len(runs)
    values = {
        "largest": [cell.largest for _, cell in cells],
        "mean": [cell.sums.mean for _, cell in cells if cell.sums],
    }
    panels = []
    for kind, own in values.items():
        bar = partial(marks.bar, base=1, edge=marks.far_edge(own), width=0.9 * width)
        items: list[Item] = []
        for (run, cell), value in zip(cells, own, strict=True):
            x = sizes.index(cell.n) + ([*runs].index(run) + 0.5) * width - 0.4
            items += bar(x, value, colour=COLOURS[runs[run]], label=run.label, link=cell.link)
        panels.append(Panel(items, slots("vertices n", sizes), Axis(f"{kind} ratio", 1)))
    keys = [Key(run.label, paint=Paint(COLOURS[series])) for run, series in runs.items()]
    return Plot(panels, keys + marks.open_keys(values["largest"] + values["mean"], bars=True))


def ratio_distribution(study: Study) -> Chart | None:
    tops = (study.overall(run) for run in runs_of(study))
    if not any(top and top.largest.exceeds(1) for top in tops):
        return None
    caption = (
        "How rare each ratio is, over all instances of the study, on a logarithmic scale. A curve "
        "that ends in ∞ shows the share with an infinite ratio."
    )
    return Chart("Distribution of ratios", caption, partial(_tails, study))


def _tails(study: Study) -> Plot:
    runs = runs_of(study)
    rows = study.histogram.filter(pl.col("metric").is_in([run.name for run in runs]))
    groups = rows.group_by("metric", decimal("value")).agg(pl.sum("count"), pl.all("exact"))
    edge = 1.1 * max(value for value in [1.0, *groups["value"]] if value < inf)
    items: list[Item] = []
    keys = []
    for run, series in runs.items():
        _, values, counts, exact = groups.filter(metric=run.name).sort("value")
        shares = counts.cum_sum(reverse=True) / counts.sum()
        points = marks.steps([*zip([1, *values.clip(None, edge)], [*shares, 0], strict=True)])
        if values[-1] == inf:
            points.pop()
            items.append(marks.infinity(points[-1], COLOURS[series]))
        label = run.label if exact.all() else f"{run.label} (lower bound)"
        pen = Pen(COLOURS[series], dashes=() if exact.all() else DASHED)
        items.append(Line(points, pen, label))
        keys.append(Key(label, pen))
    y = Axis("share of instances with ratio ≥ r", end=1.5, log=True, show=percent)
    return Plot([Panel(items, Axis("ratio r"), y)], keys)
