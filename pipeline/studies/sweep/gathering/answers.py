"""The certificates behind a sweep's questions: counterexamples to claims, and records by group."""

import json
from pathlib import Path

import polars as pl

from pipeline.certificates.expressions import certify_claim
from pipeline.core.files import write_atomic
from pipeline.execution.executor import Executor, Task, run_all
from pipeline.storage import layout
from pipeline.storage.groups import group_records
from pipeline.storage.layers import Layers
from pipeline.storage.manifest import Json
from pipeline.storage.questions import REFUTED, claim_rows
from pipeline.storage.tables import parse_instance
from pipeline.studies.sweep.gathering.witnesses import holder_tasks
from pipeline.studies.sweep.job import Job
from solvers.errors import CheckError

_A_TASK = 32


def _counterexamples(job: Job, layer: str, rows: list[Json]) -> dict[str, str]:
    claim, limits, files = job.claim_layers[layer], job.vocabulary.limits, {}
    source = job.command("", claim, "claim")
    for row in rows:
        graph, evidence = parse_instance(row["instance"]), json.loads(row["evidence"])
        if certificate := certify_claim(graph, claim.text, evidence, limits, source):
            files[row["file"]] = certificate.to_json()
    return files


def save_answers(job: Job, layers: Layers, out: Path, executor: Executor) -> list[Json]:
    """Write the certificates anew, and return each claim's smallest counterexample."""
    for pattern in "claim*-n*.json", "by-*.json":
        for path in (out / layout.WITNESSES).glob(pattern):
            path.unlink()
    tasks, smallest = list[Task](), []
    for number, (layer, text) in enumerate(layers.claims.items(), 1):
        table = claim_rows(layers, layer).filter(outcome=REFUTED).sort("n", "m", "omega")
        rows = [
            row | {"file": layout.claim_file(number, row["n"], row["omega"])}
            for row in table.iter_rows(named=True)
        ]
        smallest += [row | {"claim": text} for row in rows[:1]]
        for start in range(0, len(rows), _A_TASK):
            tasks.append((None, _counterexamples, (job, layer, rows[start : start + _A_TASK])))
    if job.grouping:
        records = group_records(layers, job.grouping.text).remove(pl.col("value") == "1/1")
        own = records.with_columns(at_most=pl.when(~pl.col("exact")).then("at_most"))
        tasks += holder_tasks(job, own.to_dicts())
    for done in run_all(executor, iter(tasks)):
        if done.error:
            raise CheckError(f"an answer failed its check: {done.error}")
        for name, text in done.value.items():
            write_atomic(out / name, text)
    return [
        {"claim": row["claim"], "n": row["n"], "omega": row["omega"], "witness": row["instance"]}
        | {"certificate": row["file"] if (out / row["file"]).exists() else None}
        for row in smallest
    ]
