"""The witnesses that a report shows."""

import json
import os
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from dashboards.charts.witness import witness_figure
from dashboards.records import largest, ratio_words
from dashboards.study import Study
from dashboards.style import NAMES, Chart
from dashboards.witness import MOST_VERTICES, Drawing

_MOST_CLIQUE_NUMBERS = 4


@dataclass(frozen=True)
class Exhibit:
    """A drawn witness. `graph6` and `command` are quoted for a POSIX shell."""

    chart: Chart
    exact: bool
    graph6: str
    permutation: str
    command: str


def _chosen(study: Study) -> pl.DataFrame:
    """Greedy Edmonds' worst case at the first few clique numbers, and each other record."""
    drawable = study.records.drop_nulls("certificate").filter(pl.col("n") <= MOST_VERTICES)
    records = drawable.filter((pl.col("value") != "1/1") | (study.kind == "search"))
    headline = pl.col("metric") == "edmonds_worst"
    by_omega = largest(records.filter(headline), "omega").head(_MOST_CLIQUE_NUMBERS)
    others = largest(records.filter(~headline), "metric")
    return pl.concat([others.filter(metric="solver"), by_omega, others.remove(metric="solver")])


def exhibits(study: Study, report_folder: Path) -> Iterator[Exhibit]:
    """Their commands are to be run in `report_folder`, so that they survive a move."""
    for record in _chosen(study).iter_rows(named=True):
        path = study.path / record["certificate"]
        if not path.exists():
            continue
        certificate = json.loads(path.read_bytes())
        figure = witness_figure(Drawing.of(certificate, record["exact"]))
        cell = f"n = {record['n']}, ω = {record['omega']}"
        title = f"{ratio_words(record)} at {cell}: {NAMES[record['metric']]}"
        relative = os.path.relpath(path.resolve(), report_folder.resolve())
        yield Exhibit(
            Chart(f"witness-{path.stem}", title, "", figure),
            record["exact"],
            shlex.quote(certificate["graph6"]),
            ",".join(map(str, certificate["permutation"] or ())),
            shlex.join(["cliquegap", "verify", "./" * relative.startswith("-") + relative]),
        )
