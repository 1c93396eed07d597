"""Where the time goes: search progress, and solver times."""

from functools import partial
from math import log10

import numpy as np
import polars as pl

from dashboards import marks
from dashboards.algorithms import solver_columns
from dashboards.cells import Cell
from dashboards.chart import Chart
from dashboards.plot.model import (
    DASH_DOT,
    DOTTED,
    INK,
    Axis,
    Item,
    Key,
    Level,
    Line,
    Mark,
    Marker,
    Panel,
    Pen,
    Plot,
)
from dashboards.study import Study, decimal
from dashboards.style import (
    COLOURS,
    GREY,
    LIGHT_GREY,
    series_colour,
)

# A solver's column of seconds, its label, and which instances it finished.
_SOLVERS = {
    "kernel": ("batched kernels", pl.lit(True)),
    "edmonds": ("both greedy runs", pl.col("edmonds").is_not_null()),
    "ties": ("all runs", pl.col("ties_complete")),
    "lp": ("LP", pl.col("lp").is_not_null()),
    "exact": ("optimum", pl.col("proven")),
}


def _targets(cell: Cell) -> list[Level]:
    """The extremal value and the proven bound, where the objective has them."""
    lines = (
        (cell.extremal, "worst on any graph", Pen(LIGHT_GREY, 6)),
        (cell.bound, "proven bound", Pen(INK, 1.2)),
    )
    return [Level(float(limit), pen, f"{label}, {limit}") for limit, label, pen in lines if limit]


def _thousands(count: float) -> str:
    """
    >>> _thousands(20), _thousands(5e4), _thousands(1e6)
    ('20', '50k', '1M')
    """
    power = min(4, max(0, int(log10(max(count, 1)) // 3)))
    return f"{count / 1000**power:g}{('', 'k', 'M', 'G', 'T')[power]}"


def search_progress(studies: dict[str, Study]) -> Chart | None:
    """Searches of one objective at one n and ω, side by side."""
    searches = {name: study for name, study in studies.items() if len(study.trajectory)}
    if not searches:
        return None
    first = next(iter(searches.values()))
    n, omega, metric = first.records.select("n", "omega", "metric").row(0)
    return Chart(
        f"Search progress: {first.headline.label}, n = {n}, ω = {omega}",
        "Each triangle is an improvement: a lower bound on the worst case of this size.",
        partial(_improvements, searches),
        stem=f"search-{metric.replace('_', '-')}-n{n}-omega{omega}",
    )


def _improvements(searches: dict[str, Study]) -> Plot:
    targets = _targets(next(iter(searches.values())).cells[0])
    items: list[Item] = [*targets]
    keys = []
    for series, (name, study) in enumerate(searches.items()):
        rows = study.trajectory.select(pl.col("evaluations").clip(1), decimal("ratio")).rows()
        end = study.summary["evaluations"][0] if len(study.summary) else rows[-1][0]
        label = study.spec["method"] + (f" ({name})" if len(searches) > 1 else "")
        marker = marks.lower_bound(series_colour(series if study.place is None else study.place))
        items.append(Line(marks.steps([*rows, (max(end, 1), rows[-1][1])]), Pen(marker.colour)))
        for at, ratio in zip(rows, study.trajectory["ratio"], strict=True):
            value = f"≥ {ratio.removesuffix('/1')}"
            items.append(Mark(at, marker, label, value, study.link("found", ratio)))
        keys.append(Key(label, marker=marker))
    keys += [Key(target.label, target.pen) for target in targets]
    x = Axis("evaluations", 0.8, log=True, show=_thousands)
    return Plot([Panel(items, x, Axis("best ratio so far"))], keys)


def _limit(study: Study) -> str:
    """The limit that stopped the solvers. Beside one on work, the clock's seldom does."""
    seconds, work = study.spec["time_limit"], study.spec.get("work_limit")
    if not work:
        return f"time limit of {seconds:g} s"
    late = (study.instances["seconds"] >= 0.9 * seconds).any()
    return f"work limit of {work:g}" + (f", or the time limit of {seconds:g} s" if late else "")


def cactus(study: Study) -> Chart | None:
    if study.instances.is_empty():
        return None
    caption = "Each solver's finished instances, quickest first. A line that ends early met "
    caption += f"the {_limit(study)}."
    return Chart("Solver times", caption, partial(_times, study))


def _times(study: Study) -> Plot:
    rows = study.instances
    answers = [pl.col(column).is_not_null() for column in solver_columns(study).values()]
    scored = study.solver if study.only_solver else "the scored solvers"
    solvers = _SOLVERS | {"solver": (scored, pl.all_horizontal(pl.lit(True), *answers))}
    items: list[Item] = []
    keys = []
    for series, (name, (label, finished)) in enumerate(solvers.items()):
        tried = rows.filter(pl.col(f"seconds_{name}").is_not_null())
        if tried.is_empty():
            continue
        times = tried.filter(finished)[f"seconds_{name}"].sort().to_numpy()
        shown = np.unique(np.linspace(0, len(times) - 1, min(len(times), 400)).astype(int))
        points = [(float(i + 1), float(times[i])) for i in shown]
        label += f": {len(tried) - len(times):,} of {len(tried):,} met the limit"
        pen = Pen(COLOURS[series], dashes=DASH_DOT if series % 2 else ())
        dot = Marker("o", pen.colour, 3) if len(times) < 40 else None
        items += [
            Line(points, pen, label),
            *(Mark(at, dot, label, f"{at[1]:.3g} s") for at in points if dot),
        ]
        keys.append(Key(label, pen, dot))
    if "time limit" in _limit(study) and not (rows["proven"] & rows["ties_complete"]).all():
        limit = study.spec["time_limit"]
        items.append(level := Level(limit, Pen(GREY, dashes=DOTTED), f"time limit, {limit:g} s"))
        keys.append(Key(level.label, level.pen))
    x, y = Axis("instances finished", whole=True), Axis("seconds for one instance", log=True)
    return Plot([Panel(items, x, y)], keys)
