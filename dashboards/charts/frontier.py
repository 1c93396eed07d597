"""A search over ranges of n and ω, against the worst over all graphs and the proven bound."""

from functools import partial

import numpy as np
import polars as pl
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dashboards.figure import Chart
from dashboards.study import Study, decimal
from dashboards.style import COLOURS, GREY, INK, cell_axes, legend, panels, whole_ticks
from dashboards.words import metric_name

_MOST_LABELLED_COLUMNS, _MOST_LABELLED_ROWS = 12, 16


def _cells(study: Study) -> pl.DataFrame:
    """The ratios as floats, and whether each is at the bound or at the extremal value."""
    value = pl.col("value")
    return study.records.with_columns(
        ratio=decimal("value"),
        at_bound=value.eq_missing(pl.col("bound")) & (value != "1/1"),
        at_extremal=value.eq_missing(pl.col("extremal")),
    ).with_columns(decimal("bound"), decimal("extremal"))


def _name(study: Study) -> str:
    return metric_name(study.records["metric"][0], study.solver)


def frontier_map(study: Study) -> Chart | None:
    if not study.is_frontier:
        return None
    caption = (
        "The largest ratio found in each cell. Where it is the extremal value, no graph is worse. "
        "Elsewhere it is a lower bound on the worst case."
    )
    return Chart(f"Frontier: {_name(study)}", caption, partial(_map, _cells(study)))


def _map(cells: pl.DataFrame) -> Figure:
    sizes, omegas = sorted(set(cells["n"])), sorted(set(cells["omega"]))
    figure, (axes,) = panels(height=min(9, 2 + 0.42 * len(omegas)))
    labelled = len(sizes) <= _MOST_LABELLED_COLUMNS and len(omegas) <= _MOST_LABELLED_ROWS
    grid = np.full((len(omegas), len(sizes)), np.nan)
    top = max(1.01, *cells["ratio"])
    for cell in cells.iter_rows(named=True):
        x, y = sizes.index(cell["n"]), omegas.index(cell["omega"])
        grid[y, x] = cell["ratio"]
        ink = "white" if cell["ratio"] - 1 < 0.55 * (top - 1) else INK
        if labelled:
            text = cell["value"] if len(cell["value"]) <= 7 else f"{cell['ratio']:.3f}"
            axes.text(x, y + 0.1, text.removesuffix("/1"), ha="center", va="center", c=ink, size=8)
        if cell["at_bound"] or cell["at_extremal"]:
            axes.plot(x, y - 0.25 * labelled, "*" if cell["at_bound"] else ".", color=ink, ms=5)
    columns, rows = np.arange(len(sizes) + 1) - 0.5, np.arange(len(omegas) + 1) - 0.5
    mesh = axes.pcolormesh(columns, rows, grid, cmap=colormaps["cividis"], vmin=1, vmax=top)
    mesh.set(edgecolor="white", linewidth=0.5, zorder=0)
    figure.colorbar(mesh, label="largest ratio found", aspect=12, pad=0.02)
    cell_axes(axes, sizes, omegas, most_ticks=20)
    marks = (".", "at_extremal", "the extremal value"), ("*", "at_bound", "the proven bound")
    if keys := [
        Line2D([], [], marker=mark, ls="", color=INK, label=f"attains {name}")
        for mark, column, name in marks
        if cells[column].any()
    ]:
        legend(figure, keys)
    return figure


def frontier_curves(study: Study) -> Chart | None:
    if not study.is_frontier or study.records["n"].n_unique() < 2:
        return None
    cells, omegas = _cells(study), sorted(set(study.records["omega"]))
    shown = omegas[:: -(-len(omegas) // len(COLOURS))]
    caption = "The largest ratio found as n grows, for " + (
        "each clique number." if shown == omegas else "some of the clique numbers."
    )
    return Chart(f"Frontier by size: {_name(study)}", caption, partial(_curves, cells, shown))


def _curves(cells: pl.DataFrame, omegas: list[int]) -> Figure:
    figure, (axes,) = panels(height=4.4)
    keys = []
    for colour, omega in zip(COLOURS, omegas, strict=False):
        line = cells.filter(omega=omega).sort("n")
        n, found, extremal = (line[column].to_numpy() for column in ("n", "ratio", "extremal"))
        axes.step(n, extremal, where="post", color=colour, lw=6, alpha=0.25)
        keys += axes.step(n, found, ".-", where="post", color=colour, label=f"ω = {omega}")
        if bound := line["bound"][0]:
            axes.axhline(bound, color=colour, lw=1, ls=":")
    if cells["extremal"].is_not_null().any():
        keys.append(Line2D([], [], color=GREY, lw=6, alpha=0.4, label="worst on any graph"))
    if cells["bound"].is_not_null().any():
        keys.append(Line2D([], [], color=GREY, lw=1, ls=":", label="proven bound"))
    whole_ticks(axes, cells["n"].to_list())
    axes.set(xlabel="vertices n", ylabel="largest ratio found")
    legend(figure, keys, columns=5)
    return figure
