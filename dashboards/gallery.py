"""The witnesses that a report shows."""

import json
import os
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import polars as pl

from dashboards.charts.witness import witness_figure
from dashboards.figure import Chart
from dashboards.records import Row, largest, ratio_words
from dashboards.study import Study
from dashboards.witness import MOST_VERTICES, Drawing
from dashboards.words import metric_name

_MOST_CLIQUE_NUMBERS = 4
_COUNTEREXAMPLE = "counterexample.json"


@dataclass(frozen=True)
class Exhibit:
    """A witness to draw. `graph6` and `command` are quoted for a POSIX shell."""

    chart: Chart
    exact: bool
    graph6: str
    permutation: str
    command: str


def _chosen(study: Study) -> pl.DataFrame:
    """Greedy Edmonds' worst case at the first few clique numbers, and each other record."""
    drawable = study.records.drop_nulls("certificate").filter(pl.col("n") <= MOST_VERTICES)
    records = drawable.filter(
        (pl.col("value") != "1/1") | (len(study.records) == 1 and study.kind == "search")
    )
    headline = pl.col("metric") == "edmonds_worst"
    by_omega = largest(records.filter(headline), "omega").head(_MOST_CLIQUE_NUMBERS)
    others = largest(
        records.filter(~headline, ~pl.col("metric").str.starts_with("ratio:")), "metric"
    )
    return pl.concat([others.filter(metric="solver"), by_omega, others.remove(metric="solver")])


def _as_record(study: Study, certificate: Row) -> Row:
    """A counterexample is exact if it is the exact record of its cell."""
    record = {key: certificate[key] for key in ("n", "omega")}
    record |= {"metric": certificate["objective"].replace("-", "_"), "value": certificate["ratio"]}
    rows = study.records.iter_rows(named=True)
    return record | {"exact": any(row["exact"] and record.items() <= row.items() for row in rows)}


def _exhibit(path: Path, certificate: Row, record: Row, report_folder: Path) -> Exhibit:
    drawing = Drawing.of(certificate, record["exact"])
    cell = f"n = {record['n']}, ω = {record['omega']}"
    title = f"{ratio_words(record)} at {cell}: {metric_name(record['metric'])}"
    title = "Counterexample, " * (path.name == _COUNTEREXAMPLE) + title
    relative = os.path.relpath(path.resolve(), report_folder.resolve())
    return Exhibit(
        Chart(title, "", partial(witness_figure, drawing), stem=f"witness-{path.stem}"),
        record["exact"],
        shlex.quote(certificate["graph6"]),
        ",".join(map(str, drawing.permutation or ())),
        shlex.join(["cliquegap", "verify", "./" * relative.startswith("-") + relative]),
    )


def _files(study: Study) -> Iterator[tuple[str, Row | None]]:
    if (study.path / _COUNTEREXAMPLE).exists():
        yield _COUNTEREXAMPLE, None
    yield from ((record["certificate"], record) for record in _chosen(study).iter_rows(named=True))


def exhibits(study: Study, report_folder: Path) -> tuple[list[Exhibit], list[str]]:
    """The witnesses, and the files of those that cannot be read.

    Their commands are to be run in `report_folder`, so that they survive a move.
    """
    shown, damaged = [], []
    for name, record in _files(study):
        try:
            certificate = json.loads((path := study.path / name).read_bytes())
            record = record or _as_record(study, certificate)
            if record["n"] <= MOST_VERTICES:
                shown.append(_exhibit(path, certificate, record, report_folder))
        except Exception:  # The file may hold anything, and is not worth the report.
            damaged.append(name)
    return shown, damaged
