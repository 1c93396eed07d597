"""Tables for the report and for papers. A user's text stays text in each form."""

import re
from typing import NamedTuple

import polars as pl

from dashboards.claims import verdicts
from dashboards.study import Study
from dashboards.table import Linked, Table

_GRID_SIDE = 12


def cell_table(study: Study) -> Table:
    """A row per n and ω, with each metric's maximum. `≥` and `≤` mark bounds."""
    texts: dict[str, dict[tuple[int, int], object]] = {}
    if "count" in study.summary:
        texts["instances"] = {(n, w): k for n, w, k in study.summary["n", "omega", "count"].rows()}
    for metric in (metric for metric in study.metrics.values() if metric.heading):
        cells = {(cell.n, cell.omega): cell for cell in study.largest(metric, "n", "omega")}
        texts[metric.heading] = {place: Linked.of(cell) for place, cell in cells.items()}
        limits = ("bound",) if study.kind == "extremal" else ("bound", "extremal")
        for key in limits if metric.headline else ():
            texts[key] = {at: str(getattr(c, key)) for at, c in cells.items() if getattr(c, key)}
    rows = [
        {"n": n, "ω": w if w or not n else "?"}
        | {key: own.get((n, w), "") for key, own in texts.items() if own}
        for n, w in sorted({place for column in texts.values() for place in column})
    ]
    return Table.of("records", "Every metric at each n and ω", "", rows)


class Grid(NamedTuple):
    """A metric's records by ω and n. Each is a text, its link, and whether `mark` names it."""

    title: str
    sizes: list[int]
    rows: dict[int, list[tuple[str, str, bool]]]
    mark: str


def grid(study: Study) -> Grid | None:
    """The headline metric at the largest sizes and the smallest clique numbers above 1."""
    if study.records.is_empty():
        return None
    metric = study.only_solver or study.headline
    cells = [cell for cell in study.largest(metric, "n", "omega") if cell.omega > 1]
    if len(cells) < 2:
        return None
    sizes = sorted({cell.n for cell in cells})[-_GRID_SIDE:]
    omegas = sorted({cell.omega for cell in cells if cell.n >= sizes[0]})[:_GRID_SIDE]
    if metric.scored and (claim := next((v for v in verdicts(study) if v.metric == metric), None)):
        mark, marked = f"refutes {claim.claim}", claim.refutations
    else:
        mark, marked = "attains the proven bound", [c for c in cells if c.attains_bound]
    places = {(cell.n, cell.omega) for cell in marked}
    texts, blank = {(cell.n, cell.omega): Linked.of(cell) for cell in cells}, Linked("", "")
    rows = {w: [(*texts.get((n, w), blank), (n, w) in places) for n in sizes] for w in omegas}
    shown = [cell for row in rows.values() for cell in row if cell[0]]
    title = f"Largest ratio: {metric.label}"
    if len(shown) < len(cells):
        title += f" ({len(shown)} of {len(cells):,} cells)"
    return Grid(title, sizes, rows, mark if any(on for *_, on in shown) else "")


def to_csv(table: pl.DataFrame) -> str:
    """CSV in which text that a spreadsheet would run as a formula starts with an apostrophe."""
    texts, risky = pl.col(pl.String), r"^([=+\-@\t\r])"
    number = texts.str.contains(r"^(@|-[0-9]+([./][0-9]+)?)$")  # @ is a vertex in graph6.
    safe = table.with_columns(
        pl.when(number).then(texts).otherwise(texts.str.replace(risky, "'$1"))
    )
    return safe.rename(lambda name: re.sub(risky, r"'\1", name)).write_csv()
