"""Result folders as Polars frames, finished or not."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from pipeline.certificates import Certificate
from pipeline.core.files import user_path
from pipeline.storage.brackets import with_bounds
from pipeline.storage.layers import Layers
from pipeline.storage.manifest import MANIFEST, Json, read_manifest
from pipeline.storage.means import means
from pipeline.storage.study import Study
from pipeline.storage.summary import merge, sweep_tables
from pipeline.storage.tables import RECORDS, witness_file
from pipeline.storage.values import proven_bound
from solvers.bounds import ratio_text
from solvers.errors import InputError
from solvers.extremal import EXTREMAL_OBJECTIVES, TABLE_OBJECTIVES, extremal_ratio

Frames = dict[str, pl.DataFrame]
_FRAMES = (
    "summary",
    "records",
    "histogram",
    "instances",
    "trajectory",
    "algorithms",
    "scores",
    "matches",
    "means",
)
_RATED = {"solver": "ratio", "solver_deletion": "deletion"}
_DAMAGE = (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException)


def _damaged(path: Path) -> InputError:
    return InputError(f"{path} is missing or damaged: run the study's command again")


def _read_csv(path: Path, *columns: str) -> pl.DataFrame:
    """A table with these columns and some rows. A torn file has no last newline, or has zeros."""
    with suppress(*_DAMAGE):
        content = path.read_bytes()
        if content.endswith(b"\n") and b"\0" not in content:
            table = pl.read_csv(content, infer_schema_length=None)
            if len(table) and set(columns) <= set(table.columns):
                return table
    raise _damaged(path)


def _saved_tables(path: Path, spec: Json, layers: Layers) -> Frames | None:
    """A finished sweep's tables, if they can be read and agree on its cells."""
    names = ["records", "histogram", *["instances"] * bool(spec["samples"] or spec["file"])]
    names += ["scores"] * bool(layers.solvers) + ["matches"] * bool(layers.matches)
    with suppress(InputError, *_DAMAGE):
        frames = {name: pl.read_parquet((path / f"{name}.parquet").read_bytes()) for name in names}
        frames["summary"] = _read_csv(path / "summary.csv", "count", "unproven")
        if layers.solvers:
            table = _read_csv(path / "algorithms.csv", "algorithm")
            frames["algorithms"] = table.with_columns(pl.col("algorithm").str.strip_prefix("'"))
        cells = {name: set(frames[name].select("n", "omega").unique().rows()) for name in frames}
        if cells["records"] and cells["histogram"] == cells["summary"]:
            frames |= {name: with_bounds(frame) for name, frame in frames.items()}
            return frames | ({"means": means(frames["instances"], "n")} if spec["samples"] else {})
    return None


def _witness_files(path: Path, records: pl.DataFrame) -> pl.Series:
    """The certificates that are there for a finished sweep's records."""
    names = map(witness_file, records.iter_rows(named=True))
    return pl.Series([name if (path / name).exists() else None for name in names], dtype=pl.String)


def _sweep(path: Path, manifest: Json) -> Frames:
    """From the saved tables if the sweep is complete and they are sound, else from the shards."""
    spec, complete, layers = manifest["spec"], manifest["complete"], Layers(path, manifest)
    if complete and (saved := _saved_tables(path, spec, layers)):
        return saved
    if complete and not layers.whole():
        raise InputError(f"tables and shards in {path} are damaged: run the study's command again")
    merged = merge(layers)
    files = _witness_files(path, merged.records) if complete else pl.lit(None, pl.String)
    records = merged.records.with_columns(certificate=files).select(*RECORDS)
    return sweep_tables(layers, merged, spec, complete) | {"records": records}


def _frontier_records(summary: pl.DataFrame) -> pl.DataFrame:
    if summary.is_empty():
        return pl.DataFrame(schema=RECORDS)
    cells = summary.select("n", "omega", "objective", "exact", "ratio", "certificate").rows()
    rows = [
        (n, omega, objective.replace("-", "_"), exact is True, ratio, None, file)
        for n, omega, objective, exact, ratio, file in cells
    ]
    return pl.DataFrame(rows, RECORDS, orient="row")


def _search(path: Path, manifest: Json) -> Frames:
    """A running search writes `best.json` before its tables, so they may be missing or behind."""
    complete, frames = manifest["complete"], {}
    if not (complete or (path / "best.json").exists()):
        return {}
    for name, columns in {"summary": ("objective", "exact"), "trajectory": ()}.items():
        if (file := path / f"{name}.csv").exists() or complete:
            frames[name] = _read_csv(file, "ratio", "evaluations", *columns)
    if isinstance(manifest["spec"]["n"], list):
        return frames | {"records": _frontier_records(frames.get("summary", pl.DataFrame()))}
    last = frames["summary"].row(0, named=True) if "summary" in frames else {}
    try:
        best = Certificate.load(path / "best.json")
        n, omega, objective, value = best.n, best.omega, best.objective, ratio_text(best.ratio)
    except InputError:
        if not last:
            raise
        n, omega, objective, value = (last[key] for key in ("n", "omega", "objective", "ratio"))
    exact = (last.get("ratio"), last.get("exact")) == (value, True)
    record = n, omega, objective.replace("-", "_"), exact, value, None, "best.json"
    return frames | {"records": pl.DataFrame([record], RECORDS, orient="row")}


def _extremal(path: Path, manifest: Json) -> Frames:
    file, spec = path / "extremal.csv", manifest["spec"]
    if not (manifest["complete"] or file.exists()):
        return {}
    metrics = [objective.replace("-", "_") for objective in TABLE_OBJECTIVES]
    summary, records = _read_csv(file, "n", "omega", *metrics), []
    cells = sum(omega <= n for n in spec["n"] for omega in spec["omega"])
    if manifest["complete"] and len(summary) < cells:
        raise _damaged(file)
    held = [name for name in EXTREMAL_OBJECTIVES if name.replace("-", "_") in summary]
    for cell in summary.iter_rows(named=True):
        for objective in held:
            n, omega, metric = cell["n"], cell["omega"], objective.replace("-", "_")
            witness = f"witnesses/n{n}-omega{omega}-{objective}.json"
            records.append((n, omega, metric, True, cell[metric], None, witness))
    return {"summary": summary, "records": pl.DataFrame(records, RECORDS, orient="row")}


def _with_limits(records: pl.DataFrame, summary: pl.DataFrame, solver: str) -> pl.DataFrame:
    """Beside each record, the proven bound, the worst over all graphs, and its cell's ceiling."""
    bounds, extremals, ceilings = [], [], []
    cells = {(cell.get("n"), cell.get("omega")): cell for cell in summary.iter_rows(named=True)}
    for n, omega, metric in records.select("n", "omega", "metric").rows():
        bound, extremal = (
            proven_bound(f"{_RATED[metric]}:{solver}" if metric in _RATED else metric, omega),
            extremal_ratio(n, omega, metric.replace("_", "-")),
        )
        bounds.append(bound and str(bound))
        extremals.append(extremal and ratio_text(extremal))
        ceilings.append(cells.get((n, omega), {}).get(f"{metric}_at_most"))
    return records.with_columns(
        bound=pl.Series(bounds, dtype=pl.String),
        extremal=pl.Series(extremals, dtype=pl.String),
        at_most=pl.Series(ceilings, dtype=pl.String),
    )


def _joined(study: Study) -> Study:
    """A study file's folder: its steps so far, and their frames one below the other."""
    grids: dict[str, Json] = study.spec["steps"]
    paths = (study.path / name for name in grids)
    steps = tuple(load_study(path) for path in paths if (path / MANIFEST).exists())
    frames: dict[str, Any] = {}
    for name in _FRAMES:
        parts = []
        for step in steps:
            if len(frame := getattr(step, name)):
                labels = {"step": step.name, "family": step.family} | grids[step.name]
                added = [
                    pl.lit(value).alias(key) for key, value in labels.items() if key not in frame
                ]
                parts.append(frame.select(*added, pl.all()))
        frames[name] = pl.concat(parts, how="diagonal_relaxed") if parts else pl.DataFrame()
    return replace(study, steps=steps, **frames)


def load_study(folder: str | Path) -> Study:
    """Read the folder of a sweep, a search, an extremal table or a whole study file."""
    path = user_path(folder)
    manifest = read_manifest(path)
    if "complete" not in manifest:
        raise _damaged(path / MANIFEST)
    study = Study(path, manifest["kind"], manifest["spec"], manifest["complete"], manifest)
    if study.kind == "study":
        return _joined(study)
    readers = {"sweep": _sweep, "search": _search, "extremal": _extremal}
    if study.kind not in readers:
        raise InputError(f"{path} holds a {study.kind} study: upgrade cliquegap to read it")
    try:
        frames: dict[str, Any] = readers[study.kind](path, manifest)
    except pl.exceptions.PolarsError:
        raise InputError(f"a table in {path} is damaged: run its command again") from None
    frames["records"] = _with_limits(
        frames.get("records", pl.DataFrame(schema=RECORDS)),
        frames.get("summary", pl.DataFrame()),
        study.solver,
    )
    return replace(study, **frames)
