"""The README's chart of the guarantees and the worst cases found: `python docs/guarantees.py`."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path

from dashboards.chart import render
from dashboards.plot.model import Axis, Item, Key, Line, Mark, Marker, Panel, Pen, Plot
from dashboards.style import GREY, MARKERS, series_colour
from pipeline import Certificate
from solvers.bounds import edmonds_bound, ladder_bound, swap_greedy_bound

CHART, RECORDS = Path(__file__).with_suffix(".svg"), Path(__file__).parents[1] / "records"
OMEGAS = range(2, 11)
SERIES: dict[str, tuple[Callable[[int], Fraction], str]] = {
    "Greedy Edmonds (the paper's)": (edmonds_bound, "edmonds-worst/*.json"),
    "Swap Greedy": (swap_greedy_bound, "kept/swap-greedy-*.json"),
    "Ladder, on comparability graphs": (ladder_bound, "kept/ladder-omega*.json"),
}
"""Each algorithm's proven bound, and its records."""


def worst_found(pattern: str) -> dict[int, Fraction]:
    """By clique number."""
    records = map(Certificate.load, RECORDS.glob(pattern))
    return dict(sorted((record.omega, record.ratio) for record in records if record.omega))


def _items(label: str, pen: Pen, marker: Marker) -> Iterator[Item]:
    bound, pattern = SERIES[label]
    yield Line([(omega, float(bound(omega))) for omega in OMEGAS], pen, label)
    for omega, ratio in worst_found(pattern).items():
        yield Mark((omega, float(ratio)), marker, label, str(ratio))


def plot() -> Plot:
    items, keys = list[Item](), []
    for index, label in enumerate(SERIES):
        pen, marker = Pen(series_colour(index)), Marker(MARKERS[index], series_colour(index))
        items += _items(label, pen, marker)
        keys.append(Key(label, pen, marker))
    keys += [Key("proven", Pen(GREY)), Key("worst case found", marker=Marker("o", GREY))]
    x = Axis("clique number ℓ", names={omega: str(omega) for omega in OMEGAS}, whole=True)
    return Plot([Panel(items, x, Axis("optimum / edges kept", holds=(1, 2)))], keys)


if __name__ == "__main__":
    CHART.write_bytes(render(plot(), "svg"))
