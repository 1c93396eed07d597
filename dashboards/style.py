"""One look for every chart: Okabe and Ito's colours, filled for proven, hollow for a bound."""

from collections.abc import Sequence
from typing import Any

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from dashboards.figure import StyledFigure

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C6D31")
MARKERS = "osDPXvh"
INK, GREY = "#222222", "#8A8A8A"


def panels(count: int = 1, height: float = 3.8, width: float = 9.0) -> tuple[Figure, list[Axes]]:
    figure = StyledFigure((width, height), layout="constrained")
    return figure, list(figure.subplots(1, count, squeeze=False)[0])


def whole_ticks(axes: Axes, values: Sequence[int]) -> None:
    if len(set(values)) <= 14:
        axes.set_xticks(sorted(set(values)))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def plot_series(
    axes: Axes, points: pl.DataFrame, x: str, y: str, series: int, label: str
) -> Line2D:
    """A line through the points. Those that are not `exact` are hollow triangles."""
    colour, marker = COLOURS[series % len(COLOURS)], MARKERS[series % len(MARKERS)]
    proven, bounds = points.filter("exact"), points.filter(~pl.col("exact"))
    width = max(5, 9 - 2.5 * series)  # An earlier series shows round a later one that equals it.
    axes.plot(points[x], points[y], color=colour, lw=1.2)
    axes.plot(proven[x], proven[y], marker, color=colour, ms=width, zorder=3)
    axes.plot(bounds[x], bounds[y], "^", color=colour, mfc="white", ms=8, zorder=3)
    return Line2D([], [], color=colour, marker=marker if len(proven) else "", lw=1.2, label=label)


def bound_key() -> Line2D:
    return Line2D([], [], ls="", marker="^", color=INK, mfc="white", ms=8, label="lower bound only")


def legend(figure: Figure, handles: Sequence[Any], columns: int = 3) -> None:
    labels = [f"\N{ZERO WIDTH SPACE}{handle.get_label()}" for handle in handles]  # keeps "_name"
    longest = max(map(len, labels))
    columns = max(1, min(columns, 105 // (longest + 6)))
    figure.set_figheight(figure.get_figheight() + 0.2 * -(-len(handles) // columns))
    box = figure.legend(handles, labels, loc="outside lower center", ncols=columns)
    for text in box.get_texts():
        text.set_parse_math(False)  # A user's "$" is a dollar sign.


def cell_axes(axes: Axes, sizes: Sequence[int], omegas: Sequence[int], most_ticks: int) -> None:
    """Label a map that has a column for each of the sizes, and a row for each clique number."""
    for axis, values in ((axes.xaxis, sizes), (axes.yaxis, omegas)):
        every = -(-len(values) // most_ticks)
        axis.set_ticks(range(0, len(values), every), map(str, values[::every]))
    axes.set(xlabel="vertices n", ylabel="clique number ω")
    axes.grid(False)
