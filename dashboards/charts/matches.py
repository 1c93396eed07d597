"""The smallest graphs that meet a sweep's condition."""

from functools import partial
from typing import TYPE_CHECKING

import polars as pl

from dashboards.chart import Chart
from dashboards.matches import smallest_rows
from dashboards.plot.model import (
    WHITE,
    Box,
    Item,
    Mark,
    Marker,
    Paint,
    Panel,
    Pen,
    Plot,
    Segments,
)
from dashboards.study import Row, Study
from dashboards.style import (
    COLOURS,
    GREY,
    bare_axis,
)

if TYPE_CHECKING:
    import networkx as nx

_SIDE = bare_axis(-1.2, 1.2)
_MOST_DRAWN, _A_ROW, _MOST_COMPARED, _MOST_VERTICES = 8, 4, 200, 60


def _smallest(study: Study) -> list[tuple[Row, "nx.Graph"]]:
    """Many permutations may have the same graph, which is drawn once."""
    import networkx as nx

    chosen: list[tuple[Row, nx.Graph]] = []
    for row in smallest_rows(study)[:_MOST_COMPARED]:
        if len(chosen) == _MOST_DRAWN or row["n"] > _MOST_VERTICES:
            break
        graph = nx.from_graph6_bytes(row["graph6"].encode())
        if not any(nx.vf2pp_is_isomorphic(graph, other) for _, other in chosen):
            chosen.append((row, graph))
    return chosen


def smallest_matches(study: Study) -> Chart | None:
    if "matches" not in study.summary:
        return None
    if not study.summary.filter(pl.col("n") <= _MOST_VERTICES)["matches"].sum():
        return None
    caption = (
        f"The stored matches of “{study.spec['where']}” with the fewest vertices and then edges, "
        "up to isomorphism. matches.parquet has their values, and matches.g6 their graphs."
    )
    return Chart("The smallest matches", caption, partial(_drawings, study))


def _values(study: Study, row: Row) -> str:
    values = study.intervals(row)
    runs = study.metrics_with(algorithm=study.headline.algorithm, measure="kept")
    lines = [f"n = {row['n']}, m = {row['m']}, ω = {values['omega']}"]
    lines += [f"optimum {values['optimum']}", f"LP {values['lp']}"]
    lines += [f"{run.heading} {values[run.name]}" for run in runs if run.ties != "default"]
    return "\n".join(lines)


def _drawing(graph: "nx.Graph", title: str, link: str) -> Panel:
    import networkx as nx

    around = nx.circular_layout(list(nx.dfs_preorder_nodes(graph)))  # No edge hides another.
    at = {v: (float(x), float(y)) for v, (x, y) in around.items()}
    dot = Marker("o", COLOURS[0], min(8, 30 / max(len(at), 1) ** 0.5))
    area = Box((-1.2, -1.2), (1.2, 1.2), Paint(WHITE), "match", title.splitlines()[0], link)
    items: list[Item] = [area, Segments([(at[u], at[v]) for u, v in graph.edges], Pen(GREY, 1))]
    items += [Mark(point, dot) for point in at.values()]
    return Panel(items, _SIDE, _SIDE, title, title_size=8, square=True)


def _drawings(study: Study) -> Plot:
    panels = [
        _drawing(graph, _values(study, row), study.link("match", row["place"] + 1))
        for row, graph in _smallest(study)
    ]
    return Plot(panels or [Panel([], _SIDE, _SIDE)], height=150, columns=_A_ROW)
