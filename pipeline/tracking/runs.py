"""The MLflow runs that stand for a study: one for the whole, and a child for each n and ω."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from math import inf
from pathlib import Path
from typing import Any

import polars as pl

from dashboards.findings import findings
from dashboards.records import Row, largest, ratio_words, size
from dashboards.study import Study, decimal, span_text
from dashboards.words import printable
from pipeline.storage.settings import MAY_CHANGE

UNITS = {"sweep": "instances", "search": "evaluations", "extremal": "cells"}
_COUNTS = ("count", "unproven", "edmonds_suboptimal", "lp_gaps", "evaluations", "seconds")
_HEADLINE = ("ratio", "bound", "distance", "at")


@dataclass
class Run:
    """`key` identifies the run across calls. A metric is a list of (step, value)."""

    key: str
    name: str
    params: dict[str, str]
    tags: dict[str, str]
    started: float | None = None
    metrics: defaultdict[str, list[tuple[int, float]]] = field(
        default_factory=lambda: defaultdict(list)
    )

    def log(self, key: str, value: Any, step: int = 0) -> None:
        if value is not None and value != inf:
            self.metrics[key].append((step, float(value)))


def is_our_tag(key: str) -> bool:
    """Whether a tag gives a result or a setting, and so must go when that does."""
    return key.startswith(("ratio.", "spec.")) or key in (*_HEADLINE, "certificate")


def proven_key(key: str) -> str:
    """The key that a bound would have as a proven value."""
    return key.removesuffix("_at_least").removesuffix("_at_most")


def key_text(name: str) -> str:
    """MLflow refuses many characters in a key."""
    return re.sub(r"[^\w\-]", "_", name)


def _metric_key(record: Row) -> str:
    """A lower bound has a key of its own, so that it is never charted as a proven value."""
    name = "/".join(map(key_text, record["metric"].split(":", 1)))
    name += "_default" * (name in ("greedy", "edmonds"))
    return name + "_at_least" * (not record["exact"])


def _log_record(run: Run, record: Row) -> None:
    run.log(_metric_key(record), size(record["value"]))
    run.tags[f"ratio.{_metric_key(record)}"] = record["value"]
    if record["at_most"]:
        run.log(f"{record['metric']}_at_most", size(record["at_most"]))
        run.tags[f"ratio.{record['metric']}_at_most"] = record["at_most"]


def headline(record: Row) -> dict[str, str]:
    """The columns of MLflow's first screen, as exact fractions."""
    tags = {"ratio": ratio_words(record), "at": f"n={record['n']} ω={record['omega']}"}
    if record["bound"]:
        distance = size(record["bound"]) - size(record["value"])
        tags["bound"] = record["bound"].removesuffix("/1")
        tags["distance"] = "≤ " * (not record["exact"]) + str(distance)
    return tags


def _log_limits(run: Run, record: Row) -> None:
    """With ω ≤ 2 the bound is 1 and always met, so those cells are left out of the ranking."""
    run.tags |= headline(record)
    if not record["bound"]:
        return
    run.log("bound", size(record["bound"]))
    run.log("extremal", record["extremal"] and size(record["extremal"]))
    if record["omega"] > 2:
        key = "distance_to_bound" + "_at_most" * (not record["exact"])
        run.log(key, size(record["bound"]) - size(record["value"]))


def _main_metric(study: Study) -> str:
    return study.records["metric"][0] if study.kind == "search" else "edmonds_worst"


def _cell_runs(study: Study, parent: Run) -> list[Run]:
    cells = {}
    for row in study.summary.iter_rows(named=True):
        n, omega = row["n"], row["omega"]
        family = "extremal" if study.kind == "extremal" else study.family
        run = cells[n, omega] = Run(
            f"{parent.key}-{n}-{omega}",
            f"{family} n={n} ω={omega}",
            parent.params | {"n": str(n), "omega": str(omega)},
            {"level": "cell", "study": printable(study.name)},
        )
        for key in ("n", "omega", *_COUNTS):
            run.log(key, row.get(key))
    for record in study.records.iter_rows(named=True):
        _log_record(cells[record["n"], record["omega"]], record)
    tops = largest(study.records.filter(metric=_main_metric(study)), "n", "omega")
    for record in tops.iter_rows(named=True):
        run = cells[record["n"], record["omega"]]
        _log_limits(run, record)
        run.tags |= {"certificate": record["certificate"]} if record["certificate"] else {}
    if len(study.histogram):
        times = study.histogram.group_by("n", "omega").agg(pl.col("seconds").sum().round(6))
        for n, omega, seconds in times.rows():
            cells[n, omega].log("seconds", seconds)
    return list(cells.values())


def _log_curves(study: Study, run: Run) -> None:
    """Curves over n. Each is the worst up to that size, so its last point is the study's record."""
    for _, records in study.records.group_by("metric", "exact", maintain_order=True):
        tops = largest(records, "n").with_columns(pl.col("ratio").cum_max())
        for record in tops.iter_rows(named=True):
            run.log(_metric_key(record), record["ratio"], record["n"])
    for record in largest(study.records, "metric", "exact").iter_rows(named=True):
        run.tags[f"ratio.{_metric_key(record)}"] = record["value"]
    for record in largest(study.records.filter(metric="edmonds_worst")).iter_rows(named=True):
        run.tags |= headline(record)
    proven = study.records.filter(pl.col("omega") > 2, metric="edmonds_worst", exact=True)
    for record in proven.filter(pl.col("omega") <= 8).iter_rows(named=True):
        key = f"edmonds_worst by n/omega {record['omega']}"
        run.log(key, size(record["value"]), record["n"])
    if "count" in study.summary:
        for n, count in study.summary.group_by("n").agg(pl.col("count").sum()).sort("n").rows():
            run.log("instances_at_n", count, n)


def _log_brackets(study: Study, run: Run) -> None:
    """How far an unproven instance may exceed the study's record, and the mean ratios by n.

    The first is only a tag here: a metric could not be withdrawn when the study grows.
    """
    for top in largest(study.records, "metric").iter_rows(named=True):
        ceilings = study.records.filter(metric=top["metric"])["at_most"].drop_nulls()
        if size(ceiling := max(ceilings, key=size, default="0/1")) > size(top["value"]):
            run.tags[f"ratio.{top['metric']}_at_most"] = ceiling
    for row in study.means.iter_rows(named=True):
        name = _metric_key(row | {"exact": True})
        for end in ("mean_at_least", "mean_at_most", "ci_low", "ci_high"):
            run.log(f"mean by n/{name}/{end.removeprefix('mean_')}", row[end], row["n"])


def _log_search(study: Study, run: Run) -> None:
    """The trajectory by evaluation count, with the bound and the extremal value beside it."""
    record = study.records.row(0, named=True)
    _log_record(run, record)
    _log_limits(run, record)
    run.log("n", record["n"])
    run.log("omega", record["omega"])
    for row in study.summary.iter_rows(named=True):
        for key in _COUNTS:
            run.log(key, row.get(key))
    if len(study.trajectory):
        steps = study.trajectory.select("evaluations", decimal("ratio"))
        for step, ratio in steps.rows():
            run.log("trajectory/ratio", ratio, step)
            for key in ("bound", "extremal"):
                run.log(f"trajectory/{key}", record[key] and size(record[key]), step)


def _log_frontier(study: Study, run: Run) -> None:
    """For each clique number, a curve over n of the best find, the extremal value and the bound."""
    top = largest(study.records).row(0, named=True)
    _log_record(run, top)
    run.tags |= headline(top)
    for key in _COUNTS:
        run.log(key, study.summary.row(0, named=True).get(key))
    for record in study.records.iter_rows(named=True):
        for name, column in ("found", "value"), ("extremal", "extremal"), ("bound", "bound"):
            value = record[column] and size(record[column])
            run.log(f"frontier omega {record['omega']}/{name}", value, record["n"])


def _text(value: Any) -> str:
    if isinstance(value, list) and not all(isinstance(item, int) for item in value):
        return ",".join(map(str, value))
    return span_text(value)


def _bare_run(study: Study) -> Run:
    """The study's own run, with its settings and no results."""
    settings = {
        key: printable(_text(value)) for key, value in study.spec.items() if value or value == 0
    }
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
    objective = study.spec.get("objective", "edmonds-worst").replace("-", "_")
    for key, value in sorted(progress.get("worst", {}).items(), key=lambda item: size(item[1])):
        record = {"metric": proven_key(key), "exact": key == proven_key(key), "value": value}
        run.log(f"progress/{_metric_key(record)}", size(value))
        if not study.complete:
            run.tags[f"ratio.{_metric_key(record)}"] = value
            run.tags |= {"ratio": ratio_words(record)} if record["metric"] == objective else {}
    return run


def runs_of(study: Study) -> tuple[Run, list[Run]]:
    """The study's own run and its children. A search of one cell has none."""
    run = _bare_run(study)
    run.tags["mlflow.note.content"] = re.sub(r"([\\`*_\[\]<>!#&~|$])", r"\\\1", findings(study))
    if study.records.is_empty():
        return run, []
    if study.kind == "search" and not study.is_frontier:
        _log_search(study, run)
        return run, []
    if study.is_frontier:
        _log_frontier(study, run)
    else:
        _log_curves(study, run)
        _log_brackets(study, run)
    return run, _cell_runs(study, run)
