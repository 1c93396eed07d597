"""The witnesses that a report shows."""

import json
import shlex
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path

from dashboards.cells import Cell, grouped
from dashboards.chart import Chart
from dashboards.charts.witness import witness_plot
from dashboards.claims import verdicts
from dashboards.evidence import relative_path
from dashboards.study import Row, Study
from dashboards.witness import MOST_VERTICES, Drawing, Graph

Decoder = Callable[[str], Graph]
"""From graph6 to the graph."""
_MOST_CLIQUE_NUMBERS, _LARGEST_MEMBER = 4, 20


@dataclass(frozen=True)
class Exhibit:
    """A witness to draw. `graph6` and `command` are quoted for a POSIX shell."""

    chart: Chart
    exact: bool
    graph6: str
    permutation: str
    command: str
    link: str


def _chosen(study: Study) -> Iterator[Cell]:
    """The headline's worst case at the first few clique numbers, and each other record."""
    lone = len(study.cells) == 1 and study.kind == "search"
    cells = [
        cell
        for cell in study.cells
        if cell.certificate and cell.n <= MOST_VERTICES and (lone or cell.largest.exceeds(1))
    ]
    if study.series:  # A small member shows the pattern best.
        yield from [cell for cell in cells if cell.n <= _LARGEST_MEMBER][-1:] or cells[:1]
        return
    own = study.only_solver
    for metric in sorted(study.metrics.values(), key=lambda m: (m != own, not m.headline, m.name)):
        if metric.heading or metric.measure == "deleted":
            by = ("omega",) if metric.headline and metric.ties == "worst" else ()
            held = (cell for cell in cells if cell.metric == metric.name)
            yield from grouped(held, *by)[:_MOST_CLIQUE_NUMBERS]


def _exhibit(
    study: Study, name: str, cell: Cell | None, report_folder: Path, decode: Decoder
) -> Exhibit | None:
    """A title gives the ratio of the one graph, which need not be its cell's maximum."""
    certificate: Row = json.loads((path := study.path / name).read_bytes())
    n, omega, ratio = certificate["n"], certificate["omega"], Fraction(certificate["ratio"])
    if n > MOST_VERTICES:
        return None
    holders = [cell] if cell else [c for claim in verdicts(study) for c in claim.refutations]
    metric = study.metrics[holders[0].metric] if holders else study.headline
    exact = any(c.exact and (c.n, c.omega, c.largest.low) == (n, omega, ratio) for c in holders)
    drawing = Drawing.of(decode(certificate["graph6"]), certificate, exact, metric.ties)
    title = f"{ratio if exact else f'≥ {ratio}'} at n = {n}, ω = {omega}: {metric.label}"
    if certificate["objective"] == "claim":
        title, exact = f"“{certificate['expression']}” is false at n = {n}, ω = {omega}", True
    return Exhibit(
        Chart(
            title if cell else f"Counterexample, {title}",
            "",
            partial(witness_plot, drawing),
            stem=f"witness-{path.stem}",
        ),
        exact,
        shlex.quote(certificate["graph6"]),
        ",".join(map(str, drawing.permutation or ())),
        shlex.join(["cliquegap", "verify", relative_path(path.resolve(), report_folder.resolve())]),
        cell.link if cell else study.link("counterexample"),
    )


def exhibits(study: Study, report_folder: Path, decode: Decoder) -> tuple[list[Exhibit], list[str]]:
    """The witnesses, and the files of those that cannot be read.

    Their commands are to be run in `report_folder`, so that they survive a move.
    """
    files: list[tuple[str | None, Cell | None]] = [(study.refutation_file, None)]
    files += [(cell.certificate, cell) for cell in _chosen(study)]
    shown, damaged = [], []
    for name, cell in files:
        try:
            if name and (exhibit := _exhibit(study, name, cell, report_folder, decode)):
                shown.append(exhibit)
        except Exception:  # The file may hold anything, and is not worth the report.
            damaged.append(str(name))
    return shown, damaged
