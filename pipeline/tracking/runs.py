"""The MLflow runs that stand for a study: one for the whole, and a child for each n and ω."""

import re
from collections.abc import Iterable
from datetime import datetime
from itertools import accumulate
from math import inf
from pathlib import Path
from typing import Any

import polars as pl

from dashboards.cells import Cell
from dashboards.findings import findings
from dashboards.study import Study, decimal, span_text
from dashboards.words import printable
from pipeline.storage.metrics import headline_metric
from pipeline.storage.settings import MAY_CHANGE
from pipeline.storage.tables import AT_MOST
from pipeline.tracking.questions import log_claims
from pipeline.tracking.run import Run, key_text, proven_key
from pipeline.tracking.series import log_series
from solvers.interval import Interval, parse

UNITS = {"sweep": "instances", "search": "evaluations", "extremal": "cells"}
UNITS["series"] = UNITS["search"]
_COUNTS = ("count", "edmonds_suboptimal", "lp_gaps", "undecided", "evaluations", "seconds")
_LARGEST_CHARTED_OMEGA = 8


def _unproven(cells: Iterable[Cell], optima: int = 0) -> int:
    """The most instances on which one value is open. An open maximum counts as at least one."""
    counts = [max(not c.largest.proven, c.sums.unproven if c.sums else 0) for c in cells]
    return max([optima, *counts])


def _log_cell(run: Run, study: Study, cells: list[Cell], row: dict[str, Any]) -> None:
    """The values of one n and ω. With ω ≤ 2 the bound is always met, so it gets no distance."""
    for key in ("n", "omega", *_COUNTS):
        run.log(key, row.get(key))
    run.log("unproven", _unproven(cells, row.get("unproven", 0)))
    for cell in cells:
        metric = study.metrics[cell.metric]
        run.log_interval(key_text(metric.column), cell.largest)
        run.tag_ratio(key_text(metric.column), cell.largest)
        if not metric.headline:
            continue
        run.lead_with(study, cell)
        run.log("bound", cell.bound)
        run.log("extremal", cell.extremal)
        if cell.distance and cell.omega > 2:
            run.log_interval("distance_to_bound", cell.distance)


def _cell_runs(study: Study, parent: Run) -> list[Run]:
    places: dict[tuple[int, int], list[Cell]] = {}
    for metric in study.metrics.values():
        for cell in study.largest(metric, "n", "omega"):
            places.setdefault((cell.n, cell.omega), []).append(cell)
    rows, family = study.summary, "extremal" if study.kind == "extremal" else study.family
    if len(study.histogram):
        times = study.histogram.group_by("n", "omega").agg(pl.col("seconds").sum().round(6))
        rows = rows.join(times, ["n", "omega"], maintain_order="left")
    runs = []
    for row in rows.iter_rows(named=True):
        n, omega = row["n"], row["omega"]
        params = parent.params | {"n": str(n), "omega": str(omega)}
        tags = {"level": "cell", "study": printable(study.name)}
        runs.append(Run(f"{parent.key}-{n}-{omega}", f"{family} n={n} ω={omega}", params, tags))
        _log_cell(runs[-1], study, places[n, omega], row)
    return runs


def _log_curves(study: Study, run: Run) -> None:
    """Curves over n. Each is the worst up to that size, so its last point is the study's record.

    MLflow shows a metric's last point as its value, so a curve that ends open has no proven point.
    """
    for metric in study.metrics.values():
        if not (whole := study.overall(metric)):
            continue
        key, cells = key_text(metric.column), study.largest(metric, "n")
        values = [*accumulate((cell.largest for cell in cells), lambda a, b: a.maximum(b))]
        for cell, value in zip(cells, [*values[:-1], whole.largest], strict=True):
            if value.proven or not whole.largest.proven:
                run.log_interval(key, value, cell.n, whole.largest.proven)
        if whole.largest.high == inf:
            run.metrics.pop(key + AT_MOST, None)
        run.tag_ratio(key, whole.largest)
    for cell in study.largest(study.headline, "omega", "n"):
        if 2 < cell.omega <= _LARGEST_CHARTED_OMEGA:
            run.log_interval(f"{cell.metric} by n/omega {cell.omega}", cell.largest, cell.n)
    if "count" in study.summary:
        for n, count in study.summary.group_by("n").agg(pl.col("count").sum()).sort("n").rows():
            run.log("instances_at_n", count, n)
    for row in study.means.iter_rows(named=True):
        name = key_text(study.metrics[row["metric"]].column)
        for end in ("mean_at_least", "mean_at_most", "ci_low", "ci_high"):
            run.log(f"mean by n/{name}/{end.removeprefix('mean_')}", row[end], row["n"])


def _log_search(study: Study, run: Run) -> None:
    """The trajectory by evaluation count, with the bound and the extremal value beside it."""
    (cell,) = study.cells
    row = study.summary.row(0, named=True) if len(study.summary) else {}
    _log_cell(run, study, [cell], row | {"n": cell.n, "omega": cell.omega})
    if len(study.trajectory):
        steps = study.trajectory.select("evaluations", decimal("ratio"))
        for step, ratio in dict(steps.rows()).items():  # Starts share a step. The last counts.
            run.log("trajectory/ratio", ratio, step)
            run.log("trajectory/bound", cell.bound, step)
            run.log("trajectory/extremal", cell.extremal, step)


def _log_frontier(study: Study, run: Run, whole: Cell) -> None:
    """For each clique number, curves over n: the best found, the extremal value and the bound."""
    run.log_interval(key_text(study.headline.column), whole.largest)
    run.tag_ratio(key_text(study.headline.column), whole.largest)
    for key in _COUNTS:
        run.log(key, study.summary.row(0, named=True).get(key))
    for cell in study.largest(study.headline, "omega", "n"):
        curves = {"found": cell.largest.low, "extremal": cell.extremal, "bound": cell.bound}
        for name, value in curves.items():
            run.log(f"frontier omega {cell.omega}/{name}", value, cell.n)


def _text(value: Any) -> str:
    if isinstance(value, list) and not all(isinstance(item, int) for item in value):
        return ",".join(map(str, value))
    return span_text(value)


def _bare_run(study: Study) -> Run:
    """The study's own run, with its settings and no results."""
    spec = {key: value for key, value in study.spec.items() if (key, value) != ("repeats", 1)}
    spec.pop("solvers", None)
    settings = {key: printable(_text(value)) for key, value in spec.items() if value or value == 0}
    changing = MAY_CHANGE[study.kind]  # MLflow's params cannot change, so these are tags.
    params = {key: value for key, value in settings.items() if key not in changing}
    params |= {"kind": study.kind, "family": study.family}
    tags = {f"spec.{key}": value for key, value in settings.items() if key in changing}
    environment = study.manifest["environment"]
    tags |= {key: environment[key] for key in ("host", "cliquegap", "build")}
    one_cell = study.kind == "search" and not study.is_frontier
    tags |= {"level": "cell" if one_cell else "study", "study": printable(study.name)}
    tags["complete"] = str(study.complete).lower()
    if hosts := study.manifest.get("hosts"):
        tags["hosts"] = ", ".join(f"{host}: {shards}" for host, shards in sorted(hosts.items()))
    started = datetime.fromisoformat(environment["started"]).timestamp()
    return Run(study.manifest["id"], printable(study.title), params, tags, started)


def live_run(path: Path, manifest: dict[str, Any]) -> Run:
    """The study's own run as far as its manifest tells: settings, progress and records so far."""
    study = Study(path, manifest["kind"], manifest["spec"], manifest["complete"], manifest)
    run = _bare_run(study)
    if not (progress := manifest.get("progress")):
        return run
    run.log(f"progress/{progress['unit']}", progress["done"])
    for key in ("total", "rate", "cores", "seconds_left"):
        run.log(f"progress/{key}", progress.get(key))
    if study.complete:
        run.log("progress/seconds_left", 0)
    largest: dict[str, Any] = {}
    for key, value in progress.get("worst", {}).items():
        run.log(f"progress/{key_text(key)}", parse(value))
        largest[proven_key(key)] = max(parse(value), largest.get(proven_key(key), -inf))
    for metric, low in () if study.complete else largest.items():  # The rest is yet to be seen.
        run.tag_ratio(key_text(metric), Interval(low, inf))
        if metric == headline_metric(study.spec):
            run.tags["ratio"] = Interval(low, inf).text()
    return run


def runs_of(study: Study) -> tuple[Run, list[Run]]:
    """The study's own run and its children. A search of one cell has none."""
    run = _bare_run(study)
    run.tags["mlflow.note.content"] = re.sub(r"([\\`*_\[\]<>!#&~|$])", r"\\\1", findings(study))
    if study.records.is_empty() or not (whole := study.overall(study.headline)):
        return run, []
    if study.series:
        log_series(study, run, whole)
        return run, []
    if study.kind == "search" and not study.is_frontier:
        _log_search(study, run)
        return run, []
    if study.is_frontier:
        _log_frontier(study, run, whole)
    else:
        _log_curves(study, run)
    cells = _cell_runs(study, run)
    unproven = sum(cell.metrics["unproven"][0][1] for cell in cells)
    run.log("unproven", max(unproven, _unproven([whole])))
    run.lead_with(study, whole)
    log_claims(study, run)
    return run, cells
