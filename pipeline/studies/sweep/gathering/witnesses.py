"""Record holders: each is solved again with CP-SAT, then saved as a certificate."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from math import inf
from pathlib import Path
from typing import Any

import polars as pl

from pipeline.certificates import CERTIFIABLE, Certificate, certify
from pipeline.certificates.building import UncertifiableError
from pipeline.core.files import write_atomic
from pipeline.execution.executor import Executor, Task, run_all
from pipeline.storage import layout
from pipeline.storage.tables import ONLY_SOLVER, OPTIMUM, RECORDS, parse_instance
from pipeline.studies.sweep.job import Job
from pipeline.studies.sweep.worker.audit import check_agreement
from pipeline.studies.sweep.worker.outcome import Outcome
from pipeline.studies.sweep.worker.solving import general_outcome
from solvers.errors import CheckError, InputError
from solvers.interval import Interval, parse
from solvers.objectives import HEADLINE, objective_named

_COLUMNS = list(RECORDS)[:-1]
_SMALL, _SMALL_A_TASK = 12, 32

Row = dict[str, Any]


def _file_name(record: Row) -> str | None:
    """A ratio of 1 has a certificate only for the metrics that a sweep is about."""
    if "file" in record:
        return record["file"]
    if record["value"] == "1/1" and record["metric"] not in (HEADLINE.name, ONLY_SOLVER):
        return None
    return layout.witness_file(*(record[key] for key in ("n", "omega", "metric", "exact")))


def _certificate(job: Job, record: Row, again: Outcome) -> Certificate | None:
    """None if certificates cannot hold its objective, or if the evidence shows another ratio."""
    objective = objective_named(record["metric"], job.solvers[0].name if job.solvers else "")
    flag, run, evidence = objective.flag, objective.run, json.loads(record["evidence"])
    solver = run.algorithm if run and objective.scored else ""
    if solver:
        flag = "solver" if objective.measure == "kept" else "solver-deletion"
    partition = evidence.get("run") or (again.evidence.get(run.name) if run else None)
    if flag not in CERTIFIABLE or (run and not partition):
        return None
    try:
        certificate = certify(
            again.graph,
            flag,
            run=partition,
            better=evidence.get("better") or again.evidence["optimum"],
            time_limit=job.spec.time_limit,
            source=job.command(solver, job.grouping if "group" in record else None, "by"),
            **evidence.get("origin", {}),
        )
    except UncertifiableError:
        return None
    return certificate if certificate.ratio == parse(record["value"]) else None


def check_holder(job: Job, records: list[Row]) -> dict[str, str]:
    """Solve one instance again, and return the certificates of the records it holds, by file."""
    claimed = {row["metric"]: Interval.parse(row["value"], row["at_most"]) for row in records}
    evidence = json.loads(records[0]["evidence"])
    claimed[OPTIMUM.name] = Interval(evidence["optimum"], evidence.get("upper_bound", inf))
    again = general_outcome(job.spec, parse_instance(records[0]["witness"]), recheck=True)
    check_agreement(records[0]["omega"], claimed, again)
    named = ((name, record) for record in records if (name := _file_name(record)))
    made = ((name, _certificate(job, record, again)) for name, record in named)
    return {name: certificate.to_json() for name, certificate in made if certificate}


def check_holders(job: Job, group: list[list[Row]]) -> dict[str, str]:
    return {name: text for held in group for name, text in check_holder(job, held).items()}


def holder_tasks(job: Job, records: Iterable[Row]) -> list[Task]:
    """Small graphs share a task, as their checks take less time than a further worker's start."""
    holders: defaultdict[str, list[Row]] = defaultdict(list)
    for record in records:
        holders[record["witness"]].append(record)
    small = [held for held in holders.values() if held[0]["n"] <= _SMALL]
    groups = [[held] for held in holders.values() if held[0]["n"] > _SMALL]
    groups += [small[at : at + _SMALL_A_TASK] for at in range(0, len(small), _SMALL_A_TASK)]
    return [(group, check_holders, (job, group)) for group in groups]


def _already_checked(out: Path) -> Iterator[tuple[tuple[Any, ...], str | None]]:
    """The records of an earlier run whose certificates are still sound."""
    try:
        rows = pl.read_parquet((out / layout.RECORDS).read_bytes()).select(*RECORDS).rows()
    except (OSError, pl.exceptions.PolarsError):
        return
    for *record, name in rows:
        with suppress(InputError):
            if name is None or Certificate.load(out / name):
                yield tuple(record), name


def save_witnesses(job: Job, records: pl.DataFrame, out: Path, executor: Executor) -> pl.DataFrame:
    """Check every new record, write its certificate, and return the records with their files."""
    files = dict(_already_checked(out))
    held = (record for record in records.iter_rows(named=True) if record["witness"])
    new = (record for record in held if tuple(record[key] for key in _COLUMNS) not in files)
    if tasks := holder_tasks(job, new):
        (out / layout.RECORDS).unlink(missing_ok=True)  # It would vouch for replaced files.
    for done in run_all(executor, iter(tasks)):
        if done.error:
            raise CheckError(f"a record failed its check: {done.error}")
        for name, text in done.value.items():
            write_atomic(out / name, text)
        for record in chain(*done.key):
            name = _file_name(record)
            files[tuple(record[column] for column in _COLUMNS)] = (
                name if name in done.value else None
            )
    names = [files.get(record) for record in records.select(_COLUMNS).rows()]
    written = set(out.glob(f"{layout.WITNESSES}/n*-omega*.json"))
    for path in written - {out / name for name in names if name}:
        path.unlink()
    return records.select(*_COLUMNS, certificate=pl.Series(names, dtype=pl.String))
