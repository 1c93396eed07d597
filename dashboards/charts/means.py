"""How a sampled family's mean ratio moves with n."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby, pairwise

import polars as pl

from dashboards.chart import Chart
from dashboards.charts.ties import runs_of
from dashboards.plot.model import (
    INK,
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
)
from dashboards.study import Metric, Row, Study
from dashboards.style import (
    COLOURS,
    MARKERS,
    whole_axis,
)

BETWEEN_BOUNDS = Key("between proven bounds", paint=Paint(WHITE, Pen(INK, 1)))


def _own(study: Study) -> pl.DataFrame:
    """The rows that are not about solvers."""
    return (
        study.means.filter(pl.col("solver").is_null()) if "solver" in study.means else study.means
    )


def mean_ratios(study: Study) -> Chart | None:
    if not study.spec.get("samples") or not len(study.means) or not study.means["ci_low"].count():
        return None
    caption = "The mean ratio of the samples at each n. Whiskers are 95% confidence intervals."
    if _own(study)["unproven"].sum():
        caption += (
            " Where a limit left some ratios unproven, a hollow bar holds the samples' mean, and "
            "the whiskers allow for that too."
        )
    return Chart("Mean ratio by size", caption, partial(_intervals, study))


def mean_rows(study: Study, metric: Metric) -> list[Row]:
    """A mean has no witness, so each links to the worst of its samples."""
    links = {cell.n: cell.link for cell in study.largest(metric, "n")}
    rows = study.means.filter(metric=metric.name).to_dicts()
    return [row | {"link": links.get(row["n"], "")} for row in rows]


def mean_marks(rows: list[Row], shift: float, width: float, key: Key) -> Iterator[Item]:
    """One run's means, `shift` to the right of their sizes. A line joins proven neighbours."""
    assert key.pen and key.marker
    for proven, stretch in groupby(rows, lambda row: row["mean"] is not None):
        if proven:
            yield Line([(row["n"] + shift, row["mean"]) for row in stretch], key.pen)
    for row in rows:
        x = row["n"] + shift
        if row["ci_low"] is not None:
            yield Segments([((x, row["ci_low"]), (x, row["ci_high"]))], key.pen, key.label)
        if row["mean"] is not None:
            yield Mark((x, row["mean"]), key.marker, key.label, f"{row['mean']:.4f}", row["link"])
        else:
            low, high = row["mean_at_least"], row["mean_at_most"]
            paint, text = Paint(WHITE, Pen(key.pen.colour, 1)), f"≥ {low:.4f}, ≤ {high:.4f}"
            yield Box(
                (x - width / 2, low), (x + width / 2, high), paint, key.label, text, row["link"]
            )


def _intervals(study: Study) -> Plot:
    runs = {run: series for run, series in runs_of(study).items() if not run.scored}
    worst = study.metrics_with(measure="kept", ties="worst", scored=False)
    runs |= {run: 1 for run in worst if run not in runs}
    sizes = sorted(set(study.means["n"]))
    gaps = [b - a for a, b in pairwise(sizes)]
    nudge = min(min(gaps, default=1) / 6, (sum(gaps) or 1) / 70)
    items: list[Item] = []
    keys = []
    for place, (run, series) in enumerate(runs.items()):
        colour, rows = COLOURS[series], mean_rows(study, run)
        keys.append(Key(run.label, Pen(colour, 1.2), Marker(MARKERS[series], colour, 5)))
        items += mean_marks(rows, (place - 1.5) * nudge, 0.8 * nudge, keys[-1])
    if _own(study)["unproven"].sum():
        keys.append(BETWEEN_BOUNDS)
    x = whole_axis("vertices n", sizes)
    return Plot([Panel(items, x, Axis("mean of optimum / kept"))], keys, height=225)
