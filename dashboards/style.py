"""One look for every chart: Okabe and Ito's colours, filled for proven, hollow for a bound."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C6D31")
MARKERS = "osDPXvh"
INK, GREY = "#222222", "#8A8A8A"
NAMES = {
    "edmonds_worst": "Greedy Edmonds, worst run",
    "edmonds": "Greedy Edmonds, default run",
    "edmonds_best": "Greedy Edmonds, best run",
    "greedy_worst": "Greedy, worst run",
    "greedy": "Greedy, default run",
    "deletion_worst": "deletion ratio, worst run",
    "lp_gap": "LP gap",
    "solver": "your solver",
}

_SETTINGS: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "font.family": ["DejaVu Sans", "sans-serif"],
    "font.size": 10,
    "grid.color": "#E8E8E8",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "cliquegap",
    "text.parse_math": False,  # A user's "$" is a dollar sign.
}


@dataclass(frozen=True)
class Chart:
    """A figure, the stem of its files, and the words that go with it."""

    name: str
    title: str
    caption: str
    figure: Figure


@contextmanager
def styled() -> Iterator[None]:
    """Figures are both drawn and rendered inside this."""
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(count: int = 1, height: float = 3.8, width: float = 9.0) -> tuple[Figure, list[Axes]]:
    figure = Figure((width, height), layout="constrained")
    return figure, list(figure.subplots(1, count, squeeze=False)[0])


def render(figure: Figure, format: str) -> bytes:
    """The figure as an SVG, PDF or PNG file. Its layout is worked out only the first time."""
    content = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
    figure.savefig(content, format=format, dpi=200, metadata=undated)
    figure.set_layout_engine(None)
    return content.getvalue()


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
    axes.plot(points[x], points[y], color=colour, lw=1.2)
    axes.plot(proven[x], proven[y], marker, color=colour, ms=6, zorder=3)
    axes.plot(bounds[x], bounds[y], "^", color=colour, mfc="white", ms=8, zorder=3)
    return Line2D([], [], color=colour, marker=marker if len(proven) else "", lw=1.2, label=label)


def bound_key() -> Line2D:
    return Line2D([], [], ls="", marker="^", color=INK, mfc="white", ms=8, label="lower bound only")


def legend(figure: Figure, handles: Sequence[Any], columns: int = 3) -> None:
    labels = [f"\N{ZERO WIDTH SPACE}{handle.get_label()}" for handle in handles]  # keeps "_name"
    longest = max(map(len, labels))
    columns = max(1, min(columns, 105 // (longest + 6)))
    figure.set_figheight(figure.get_figheight() + 0.2 * -(-len(handles) // columns))
    figure.legend(handles, labels, loc="outside lower center", ncols=columns)
