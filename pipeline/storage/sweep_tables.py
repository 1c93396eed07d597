"""Every table of a sweep: derived from its shards, saved, and read back."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import polars as pl

from dashboards.cells import Cell
from dashboards.tables import to_csv
from pipeline.core.files import write_atomic
from pipeline.storage import released
from pipeline.storage.cells import by_cell, sweep_cells, unseen
from pipeline.storage.csv_files import DAMAGE, read_csv
from pipeline.storage.groups import by_table, group_records, groups_of
from pipeline.storage.histogram import Merged, merge
from pipeline.storage.layers import Layers
from pipeline.storage.layout import GROUPS, MATCHED_GRAPHS, RUNS, SWEEP_TABLES, witness_file
from pipeline.storage.manifest import FORMAT_VERSION, Json
from pipeline.storage.metrics import objectives_in
from pipeline.storage.questions import claims_table, with_listed
from pipeline.storage.scores import algorithm_rows, score_counts, with_scores
from pipeline.storage.solver_tables import mean_rows, run_rows
from pipeline.storage.summary import summarise
from pipeline.storage.tables import INSTANCES, IS_RATIO, RECORDS
from solvers.errors import InputError

Tables = dict[str, Any]
"""By the attribute of `Study`: frames, the `cells`, and `matches` as a Parquet file's bytes."""
_NAMES = ("algorithm", "solver")
_CLAIM_TEXTS = ("claim", "counterexample", "tight_example", "undecided_example", "certificate")


def _parquet(table: pl.DataFrame) -> bytes:
    table.write_parquet(content := io.BytesIO())
    return content.getvalue()


def _packed(tables: Iterable[pl.DataFrame], by_size: bool) -> bytes:
    """The tables as one Parquet file. No more than one of them is unpacked at a time."""
    import pyarrow.parquet

    parts = []
    for table in tables:
        sizes = table.partition_by("n", as_dict=True) if by_size and len(table) else {(0,): table}
        parts += [(n, _parquet(part)) for n, part in sizes.items()]
    content, writer = io.BytesIO(), None
    for _, part in sorted(parts, key=lambda part: part[0]):
        rows = pl.read_parquet(part).to_arrow()
        writer = writer or pyarrow.parquet.ParquetWriter(content, rows.schema, compression="zstd")
        writer.write_table(rows)
    if not writer:
        return _parquet(pl.DataFrame(schema=INSTANCES))
    writer.close()
    return content.getvalue()


def _cells(
    histogram: pl.DataFrame, records: pl.DataFrame, spec: Json, unfinished: Iterable[int] = ()
) -> list[Cell]:
    objectives = objectives_in(spec, histogram.filter(IS_RATIO)["metric"].unique())
    cells = list(sweep_cells(histogram, records, objectives, spec))
    return cells + [unseen(n, 0, *metric) for n in unfinished for metric in objectives.items()]


def _means(histogram: pl.DataFrame, manifest: Json) -> Tables:
    spec = manifest["spec"]
    if not len(histogram) or not (spec["samples"] or (spec["file"] and manifest.get("solvers"))):
        return {}
    overall = {"overall_means": mean_rows(histogram, manifest)} if spec["solver"] else {}
    return {"means": mean_rows(histogram, manifest, "n")} | overall


def _by(records: pl.DataFrame, layers: Layers, spec: Json, complete: bool) -> Tables:
    groups = list(groups_of(records, complete, spec))
    return {"groups": tuple(groups), "by": by_table(groups, layers, spec)}


def derive(
    layers: Layers, merged: Merged, records: pl.DataFrame, manifest: Json, complete: bool
) -> Tables:
    """The tables, from the shards. Instances that are still to come leave their cells open."""
    spec, histogram = manifest["spec"], merged.public
    lacking = [] if complete else layers.unfinished_sizes()
    cells = _cells(histogram, records, spec, set(histogram["n"]) if lacking is None else lacking)
    maxima = by_cell(cells)
    tables: Tables = {"records": records, "histogram": histogram, "cells": cells}
    tables["summary"] = summarise(histogram, records, maxima, spec, complete)
    tables |= _means(histogram, manifest)
    repeated = [solver["name"] for solver in layers.solvers if spec.get("repeats", 1) > 1]
    several = merged.explored.union(repeated)
    if spec["samples"] or spec["file"]:
        rows = tables["instances"] = layers.instance_rows()
        if layers.solvers:
            tables["instances"] = with_scores(rows, layers, several)
            tables["runs"] = run_rows(layers, rows)
        tables["instances"] = with_listed(tables["instances"], layers)
    if layers.claims:
        tables["claims"] = claims_table(layers)
    if layers.groups:
        tables["group_records"] = group_records(layers, spec["by"]).drop("evidence", "file")
        tables |= _by(tables["group_records"], layers, spec, complete)
    if layers.solvers:
        tables["scores"] = score_counts(layers, several)
        tables["algorithms"] = algorithm_rows(layers, tables["scores"], histogram, maxima)
        tables["times"] = merged.timings.sort(pl.exclude("calls", "cpu_seconds"))
    if layers.matches:
        tables["matches"] = _packed(layers.match_rows(), by_size=bool(spec["file"]))
        undecided = (
            layers.match_rows(undecided=True) if tables["summary"]["undecided"].sum() else ()
        )
        tables["undecided"] = pl.read_parquet(_packed(undecided, by_size=True))
    return tables


def save(out: Path, tables: Tables) -> None:
    for name, file in SWEEP_TABLES.items():
        if (table := tables.get(name)) is None:
            continue
        if not isinstance(table, bytes):
            table = to_csv(table) if file.endswith(".csv") else _parquet(table)
        write_atomic(out / file, table)
    if "group_records" in tables:
        write_atomic(out / GROUPS, _parquet(tables["group_records"]))
    if "runs" in tables:
        write_atomic(out / RUNS, to_csv(tables["runs"]))
    if "matches" in tables:
        graphs = pl.scan_parquet(tables["matches"]).select("graph6")
        graphs.sink_csv(content := io.BytesIO(), include_header=False, quote_style="never")
        write_atomic(out / MATCHED_GRAPHS, content.getvalue())


def _saved(path: Path, manifest: Json, layers: Layers) -> Tables | None:
    """A finished sweep's tables, if they can be read and agree on its cells."""
    spec, current = manifest["spec"], manifest["format_version"] == FORMAT_VERSION
    wanted = {"records": True, "histogram": True, "instances": spec["samples"] or spec["file"]}
    wanted |= {"scores": layers.solvers, "undecided": layers.matches and current}
    wanted["times"] = layers.solvers and current
    wanted["runs"] = wanted["instances"] and layers.solvers and current
    files = {name: path / file for name, file in SWEEP_TABLES.items()}
    try:
        tables: Tables = {
            name: released.with_run_bounds(pl.read_parquet(files[name].read_bytes()))
            for name in wanted
            if wanted[name]
        }
        tables["summary"] = read_csv(files["summary"], "count", "unproven")
        if layers.solvers:
            table = read_csv(files["algorithms"], "algorithm", texts=_NAMES)
            tables["algorithms"] = table if current else table.with_columns(solver="algorithm")
        if layers.groups:
            tables |= _by(pl.read_parquet((path / GROUPS).read_bytes()), layers, spec, True)
        if layers.claims:
            tables["claims"] = read_csv(files["claims"], "claim", texts=_CLAIM_TEXTS)
        if layers.matches:
            tables["matches"] = files["matches"].read_bytes()
            pl.scan_parquet(tables["matches"]).select(pl.max("n")).collect()
        places = [
            set(tables[name].select("n", "omega").rows()) for name in ("histogram", "summary")
        ]
    except (InputError, *DAMAGE):
        return None
    if places[0] != places[1] or tables["records"].is_empty():
        return None
    rows = tables.get("instances", pl.DataFrame())
    histogram = tables["histogram"] = released.with_upper_ends(
        tables["histogram"], rows, spec["solver"]
    )
    if not (current or histogram["exact"].all()) and layers.whole():
        return None  # The shards give closer upper ends, and a summary that has them.
    tables["cells"] = _cells(histogram, tables["records"], spec)
    if layers.solvers and wanted["instances"] and not current:
        tables["runs"] = run_rows(layers, rows)
    return tables | _means(histogram, manifest)


def _witness_files(path: Path, records: pl.DataFrame) -> pl.Series:
    """The certificates that are there for a finished sweep's records."""

    def existing(n: int, omega: int, metric: str, exact: bool) -> str | None:
        names = (witness_file(n, omega, metric, kind) for kind in (exact, False))
        return next((name for name in names if (path / name).exists()), None)

    return pl.Series([existing(*row[:4]) for row in records.rows()], dtype=pl.String)


def from_shards(path: Path, manifest: Json) -> Tables:
    complete, layers = manifest["complete"], Layers(path, manifest)
    merged = merge(layers)
    files = _witness_files(path, merged.records) if complete else pl.lit(None, pl.String)
    records = merged.records.with_columns(certificate=files).select(*RECORDS)
    return derive(layers, merged, records, manifest, complete)


def read(path: Path, manifest: Json) -> Tables:
    """From the saved tables if the sweep is complete and they are sound, else from the shards."""
    complete, layers = manifest["complete"], Layers(path, manifest)
    if complete and (saved := _saved(path, manifest, layers)):
        return saved
    if complete and not layers.whole():
        raise InputError(f"tables and shards in {path} are damaged: run the study's command again")
    return {name: t for name, t in from_shards(path, manifest).items() if name != "group_records"}
