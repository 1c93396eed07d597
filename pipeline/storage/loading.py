"""Result folders as `Study` objects, finished or not."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Any

import polars as pl

from dashboards.study import named
from pipeline.certificates import Certificate
from pipeline.core.files import user_path
from pipeline.storage import released, series_tables, sweep_tables
from pipeline.storage.cells import cell_of, unseen, with_both_ends
from pipeline.storage.csv_files import damaged, read_csv
from pipeline.storage.layout import (
    BEST,
    COUNTEREXAMPLE,
    EXTREMAL,
    MANIFEST,
    SUMMARY,
    SWEEP_TABLES,
    TRAJECTORY,
    witness_file,
)
from pipeline.storage.manifest import Json, read_manifest
from pipeline.storage.metrics import headline_metric, objectives_in, quantities_frame
from pipeline.storage.study import Study
from pipeline.storage.sweep_tables import Tables
from pipeline.storage.tables import RECORDS
from solvers.errors import InputError
from solvers.interval import Interval, parse, stored
from solvers.objectives import HEADLINE, OBJECTIVES
from solvers.values import Values


def _best_rows(path: Path, manifest: Json, summary: pl.DataFrame) -> list[Json]:
    """A search's row for each cell. It writes `best.json` before its summary, which may lag."""
    rows = summary.to_dicts()
    if isinstance(manifest["spec"]["n"], list):
        return rows
    last = rows[0] if rows else {}
    try:
        best = Certificate.load(path / BEST)
    except InputError:
        if not last:
            raise
        return [last | {"certificate": BEST}]
    found = {"n": best.n, "omega": best.omega, "ratio": stored(best.ratio), "certificate": BEST}
    return [last | found | {"exact": last.get("ratio") == found["ratio"] and last["exact"]}]


def _search(path: Path, manifest: Json) -> Tables:
    """A cell's maximum lies between the best ratio found there and the least proven limit."""
    complete, spec = manifest["complete"], manifest["spec"]
    tables: Tables = {}
    if not (complete or (path / BEST).exists()):
        return tables
    for name, file, *columns in ("summary", SUMMARY, "exact"), ("trajectory", TRAJECTORY):
        if (path / file).exists() or complete:
            tables[name] = read_csv(path / file, "ratio", "evaluations", *columns)
    metric, records, cells = headline_metric(spec), [], []
    objective = objectives_in(spec, [metric])[metric]
    for row in _best_rows(path, manifest, tables.get("summary", pl.DataFrame())):
        record = row | {"metric": metric, "exact": row["exact"] is True, "value": row["ratio"]}
        cell = cell_of(record | {"witness": None}, objective, Interval(parse(row["ratio"]), inf))
        limit = parse(row["limit"]) if row.get("limit") else cell.extremal or cell.bound
        cells.append(replace(cell, largest=Interval(cell.largest.low, inf).clip(most=limit)))
        records.append(record)
    if isinstance(spec["n"], list):
        asked = {(n, omega) for n in spec["n"] for omega in spec["omega"] if omega <= n}
        empty = asked.difference((cell.n, cell.omega) for cell in cells)
        cells += [unseen(n, omega, metric, objective) for n, omega in sorted(empty)]
    return tables | {"records": pl.DataFrame(records, RECORDS), "cells": cells}


def _extremal(path: Path, manifest: Json) -> Tables:
    file, spec = path / EXTREMAL, manifest["spec"]
    if not (manifest["complete"] or file.exists()):
        return {}
    summary, records, cells = read_csv(file, "n", "omega", HEADLINE.name), [], []
    asked = sum(omega <= n for n in spec["n"] for omega in spec["omega"])
    if manifest["complete"] and len(summary) < asked:
        raise damaged(file)
    for row in summary.iter_rows(named=True):
        for metric in filter(OBJECTIVES.__contains__, summary.columns):
            record = row | {"metric": metric, "exact": True, "value": row[metric], "witness": None}
            records.append(record | {"certificate": witness_file(row["n"], row["omega"], metric)})
            cells.append(cell_of(records[-1], OBJECTIVES[metric], Interval.parse(row[metric])))
    return {"summary": summary, "records": pl.DataFrame(records, RECORDS), "cells": cells}


def _joined(study: Study, steps: Mapping[str, Study]) -> Study:
    """A study with these steps, and their frames one below the other."""
    grids: dict[str, Json] = study.spec["steps"]

    def joined(name: str) -> pl.LazyFrame:
        parts = []
        for label, step in steps.items():
            rows = getattr(step, name).lazy()
            if rows.head(1).collect().height:
                labels = {"step": label, "family": step.family} | grids[label]
                own = rows.collect_schema()
                added = [
                    pl.lit(value).alias(key) for key, value in labels.items() if key not in own
                ]
                parts.append(rows.select(*added, pl.all()))
        return pl.concat(parts, how="diagonal_relaxed") if parts else pl.LazyFrame()

    names = {*SWEEP_TABLES, "trajectory"} - {"matches"}
    frames: dict[str, Any] = {name: joined(name).collect() for name in names}
    return replace(
        study, steps=tuple(steps.values()), lazy_matches=joined("lazy_matches"), **frames
    )


def _several(folders: Iterable[str | Path]) -> Study:
    if not (leaves := [leaf for folder in folders for leaf in load_study(folder).leaves]):
        raise InputError("load_study was given no folder")
    steps, complete = named(leaves), all(leaf.complete for leaf in leaves)
    path = Path(os.path.commonpath([leaf.path.absolute() for leaf in leaves]))
    spec: Json = {"steps": {name: {} for name in steps}}
    return _joined(Study(path, "study", spec, complete, {"kind": "study"}), steps)


def load_study(folder: str | Path | Iterable[str | Path]) -> Study:
    """Read the folder of a sweep, a search, an extremal table or a whole study file.

    Several folders become the `steps` of one study.
    """
    if not isinstance(folder, str | os.PathLike):
        if not isinstance(folder, Iterable) or isinstance(folder, bytes):
            raise InputError(f"expected a folder or a list of folders, not {folder!r:.40}")
        return _several(folder)
    path = user_path(folder)
    manifest = read_manifest(path)
    if "complete" not in manifest:
        raise damaged(path / MANIFEST)
    study = Study(path, manifest["kind"], manifest["spec"], manifest["complete"], manifest)
    if study.kind == "study":
        begun = (name for name in study.spec["steps"] if (path / name / MANIFEST).exists())
        return _joined(study, {name: load_study(path / name) for name in begun})
    readers = {"sweep": sweep_tables.read, "search": _search, "extremal": _extremal}
    readers["series"] = series_tables.read
    if study.kind not in readers:
        raise InputError(f"{path} holds a {study.kind} study: upgrade cliquegap to read it")
    try:
        tables = readers[study.kind](path, manifest)
    except pl.exceptions.PolarsError:
        raise InputError(f"a table in {path} is damaged: run its command again") from None
    cells = tables["cells"] = tuple(tables.get("cells", ()))
    tables["records"] = with_both_ends(tables.get("records", pl.DataFrame(schema=RECORDS)), cells)
    metrics = {headline_metric(study.spec), *(cell.metric for cell in cells)}
    tables["quantities"] = quantities_frame(study.spec, metrics)
    if "matches" in tables:
        tables["lazy_matches"] = pl.scan_parquet(tables.pop("matches"))
        tables["caveats"] = released.caveats(manifest, tables["histogram"])
    refutation = COUNTEREXAMPLE if (path / COUNTEREXAMPLE).exists() else None
    return replace(study, intervals=Values, refutation_file=refutation, **tables)
