"""The end of a sweep: its records are checked, and its tables written."""

from fractions import Fraction
from itertools import islice
from pathlib import Path

import polars as pl

from pipeline.core.files import write_atomic
from pipeline.execution.executor import Executor
from pipeline.storage import sweep_tables
from pipeline.storage.folder import Folder
from pipeline.storage.histogram import merge
from pipeline.storage.layers import Layers
from pipeline.storage.layout import (
    COUNTEREXAMPLE,
    GROUPS,
    MATCHED_GRAPHS,
    RECORDS,
    REPORT,
    RUNS,
    SWEEP_TABLES,
)
from pipeline.storage.manifest import Json
from pipeline.storage.metrics import described
from pipeline.studies.sweep.gathering.answers import save_answers
from pipeline.studies.sweep.gathering.witnesses import save_witnesses
from pipeline.studies.sweep.job import Job
from solvers.errors import CheckError
from solvers.interval import parse

DERIVED = {*SWEEP_TABLES.values(), GROUPS, MATCHED_GRAPHS, RUNS, REPORT, COUNTEREXAMPLE} - {RECORDS}
"""Removed when work resumes, so that none of them describes an earlier, narrower study."""


def _refutation(job: Job, records: pl.DataFrame, others: list[Json], out: Path) -> Json | None:
    """Save the smallest counterexample: a record above a claimed ratio, or one of `others`."""
    spec, stored = job.spec, job.stored()
    metrics = described(stored, records["metric"].unique())
    claimed = {metric.name: Fraction(metric.claim) for metric in metrics if metric.claim}
    rows = records.filter(pl.col("metric").is_in(list(claimed))).sort(
        "n", "omega", maintain_order=True
    )
    if spec.omega or spec.max_omega:  # An instance of unknown clique number may not be meant.
        rows = rows.remove(omega=0)
    above = (row for row in rows.to_dicts() if parse(row["value"]) > claimed[row["metric"]])
    found = min([*islice(above, 1), *others], key=lambda row: row["n"], default=None)
    if found and found["certificate"]:
        write_atomic(out / COUNTEREXAMPLE, (out / found["certificate"]).read_bytes())
    return found


def write_outputs(job: Job, folder: Folder, executor: Executor) -> None:
    """A sweep is complete only if no shard failed, and those on disk cover its plan."""
    out, complete = folder.path, not folder.manifest["failures"]
    layers = Layers(out, folder.manifest)
    if complete and not layers.whole():
        raise CheckError(f"shards vanished from {out} while the sweep ran: run the command again")
    merged = merge(layers)
    records = save_witnesses(job, merged.records, out, executor)
    counterexamples = save_answers(job, layers, out, executor)
    tables = sweep_tables.derive(layers, merged, records, folder.manifest, complete)
    folder.check_in_place()
    sweep_tables.save(out, tables)
    rechecked = merged.audited + records["witness"].n_unique()
    refuted = _refutation(job, records, counterexamples, out)
    folder.update(complete=complete, rechecked=rechecked, refuted=refuted)
