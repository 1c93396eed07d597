"""How close the worst cases come to the proven bound."""

from functools import partial

import numpy as np
import polars as pl
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from dashboards.figure import Chart
from dashboards.records import largest, of_metric, ratio_words, size
from dashboards.study import Study, decimal
from dashboards.style import (
    GREY,
    INK,
    bound_key,
    cell_axes,
    legend,
    panels,
    plot_series,
    whole_ticks,
)
from dashboards.words import metric_name

_MOST_LABELLED_COLUMNS = 16


def _series(studies: dict[str, Study]) -> list[tuple[str, pl.DataFrame]]:
    """Greedy Edmonds and the user's solver for each study, and Greedy too for a single one."""
    alone = len(studies) == 1
    found = []
    for name, study in studies.items():
        for metric in ("edmonds_worst", *["greedy_worst"] * alone, "solver"):
            points = largest(of_metric(study, metric).filter(pl.col("omega") > 1), "omega")
            points = points.filter(pl.col("ratio").is_finite())
            label = (
                metric_name(metric, study.solver)
                if alone
                else name + ", your solver" * (metric == "solver")
            )
            found += [(label, points)] if len(points) else []
    return found


def worst_by_omega(studies: dict[str, Study]) -> Chart | None:
    lone_search = [study.kind for study in studies.values()] == ["search"]
    if lone_search or not (series := _series(studies)):
        return None
    caption = (
        "The largest ratio at each clique number, over every n in the study. The grey bar is the "
        "exact extremal value: Greedy Edmonds' worst ratio over all graphs of those sizes."
    )
    if len(studies) > 1:
        caption += " Each study's line is Greedy Edmonds' worst run."
    return Chart("Worst ratio against the bound", caption, partial(_worst_lines, studies, series))


def _worst_lines(studies: dict[str, Study], series: list[tuple[str, pl.DataFrame]]) -> Figure:
    figure, (axes,) = panels()
    keys = [plot_series(axes, p, "omega", "ratio", i, label) for i, (label, p) in enumerate(series)]
    keys.append(axes.axhline(2, color=GREY, ls=":", label="Greedy's proven bound, 2"))
    for claim in sorted({s.spec["claim"] for s in studies.values() if s.solver} - {None}):
        label = f"the claim, {claim.removesuffix('/1')}"
        keys.append(axes.axhline(float(size(claim)), color=INK, ls="--", lw=0.8, label=label))
    keys += _limit_bars(axes, studies, "edmonds_worst", "Greedy Edmonds' proven bound")
    return _finished(figure, series, keys)


def _limit_bars(axes: Axes, studies: dict[str, Study], metric: str, bound: str) -> list[Line2D]:
    """At each clique number, the metric's bound and its largest extremal value."""
    cells = pl.concat(of_metric(study, metric) for study in studies.values())
    cells = cells.filter(pl.col("omega") > 1).with_columns(decimal("bound"), decimal("extremal"))
    limits = cells.group_by("omega").agg(pl.col("bound", "extremal").max()).sort("omega")
    marks = ("bound", INK, 1.5, bound), ("extremal", "#BDBDBD", 7, "its worst on any graph")
    x, keys = limits["omega"].to_numpy(), []
    for column, colour, width, label in marks if len(limits) else ():
        axes.hlines(limits[column].to_numpy(), x - 0.3, x + 0.3, colour, lw=width, zorder=2 / width)
        keys.append(Line2D([], [], color=colour, lw=width, label=label))
    return keys


def _finished(figure: Figure, series: list[tuple[str, pl.DataFrame]], keys: list[Line2D]) -> Figure:
    (axes,), omegas = figure.axes, [omega for _, points in series for omega in points["omega"]]
    keys += [bound_key()] * any(not points["exact"].all() for _, points in series)
    whole_ticks(axes, omegas)
    axes.set(xlabel="clique number ω", ylabel="worst ratio: optimum / kept")
    axes.set_xlim(min(omegas) - 0.6, max(omegas) + 0.6)
    axes.set_ylim(bottom=0.95)
    legend(figure, keys)
    return figure


def best_by_omega(studies: dict[str, Study]) -> Chart | None:
    """For the studies in which some graph has no optimal run."""
    series = []
    for name, study in studies.items():
        points = largest(of_metric(study, "edmonds_best").filter(pl.col("omega") > 1), "omega")
        label = name if len(studies) > 1 else metric_name("edmonds_best")
        series += [(label, points)] if (points["ratio"] > 1).any() else []
    if not series or [study.kind for study in studies.values()] == ["search"]:
        return None
    caption = (
        "The largest ratio of the optimum to the best of all runs, at each clique number. Its "
        "bound, 2(ω − 1)/(ω + 1) from ω = 3, is not from the paper. The grey bar is the exact "
        "extremal value over all graphs of those sizes."
    )
    return Chart("Best run against its bound", caption, partial(_best_lines, studies, series))


def _best_lines(studies: dict[str, Study], series: list[tuple[str, pl.DataFrame]]) -> Figure:
    figure, (axes,) = panels()
    keys = [plot_series(axes, p, "omega", "ratio", i, label) for i, (label, p) in enumerate(series)]
    keys += _limit_bars(axes, studies, "edmonds_best", "the best run's proven bound")
    return _finished(figure, series, keys)


def distance_map(study: Study) -> Chart | None:
    cells = largest(of_metric(study, "edmonds_worst").filter(pl.col("omega") > 2), "n", "omega")
    if len(cells) < 2 or study.is_frontier:
        return None
    caption = "Greedy Edmonds' worst ratio in each cell; darker is closer to the bound."
    if cells["n"].n_unique() > _MOST_LABELLED_COLUMNS:
        caption += " A dot marks a cell that attains it."
    if not cells["exact"].all():
        caption += " A hatched cell holds a lower bound, so its true distance may be smaller."
    return Chart("Distance to the bound", caption, partial(_distances, cells))


def _distances(cells: pl.DataFrame) -> Figure:
    sizes, omegas = sorted(set(cells["n"])), sorted(set(cells["omega"]))
    figure, (axes,) = panels(height=min(9, 1.5 + 0.36 * len(omegas)))
    grid = np.full((len(omegas), len(sizes)), np.nan)
    for cell in cells.with_columns(decimal("bound")).iter_rows(named=True):
        x, y = sizes.index(cell["n"]), omegas.index(cell["omega"])
        distance = grid[y, x] = cell["bound"] - cell["ratio"]
        ink = "white" if distance < 0.55 else INK
        if not cell["exact"]:
            corner = x - 0.5, y - 0.5
            axes.add_patch(Rectangle(corner, 1, 1, fill=False, hatch="//", ec="#FFFFFF70", lw=0))
        if len(sizes) <= _MOST_LABELLED_COLUMNS and len(omegas) <= 20:
            font = 9 if len(sizes) <= 10 else 7
            axes.text(x, y, ratio_words(cell), ha="center", va="center", color=ink, size=font)
        elif distance == 0:
            axes.plot(x, y, ".", color="white")
    columns, rows = np.arange(len(sizes) + 1) - 0.5, np.arange(len(omegas) + 1) - 0.5
    mesh = axes.pcolormesh(
        columns, rows, grid, cmap=colormaps["cividis"], vmin=0, vmax=1, ec="white", lw=1, zorder=0
    )
    figure.colorbar(mesh, label="bound − worst ratio", aspect=12, pad=0.02)
    cell_axes(axes, sizes, omegas, most_ticks=24)
    return figure
