"""The names of the files in a result folder. docs/results.md describes each."""

import hashlib
import re

MANIFEST, SPARE_MANIFEST, LOCK = "study.json", ".study.json", ".lock"
CHECKPOINT, SPARE_CHECKPOINT = "checkpoint.json", ".checkpoint.json"
BEST, COUNTEREXAMPLE = "best.json", "counterexample.json"
MATCHED_GRAPHS, REPORT, LAUNCH_LOG = "matches.g6", "report.html", "launch.log"
SHARDS, WITNESSES, FIGURES, REPORT_TABLES = "shards", "witnesses", "figures", "tables"
SERIES, FAMILY = "series.json", "family.py"
KNOWN, RUNS = f"{SHARDS}/known", "runs.csv"
PROVENANCE, DIFFERENCES = "provenance", "differences.csv"
RECORD, STUDY_FILE, CODE, INPUTS = "record.json", "study.yaml", "code", "inputs"
"""These four are in `PROVENANCE`."""

SUMMARY, EXTREMAL, TRAJECTORY = "summary.csv", "extremal.csv", "trajectory.csv"
GROUPS = "groups.parquet"
RECORDS, HISTOGRAM, SCORES = "records.parquet", "histogram.parquet", "scores.parquet"

SWEEP_TABLES = {
    "summary": SUMMARY,
    "algorithms": "algorithms.csv",
    "means": "means.csv",
    "records": RECORDS,
    "histogram": HISTOGRAM,
    "instances": "instances.parquet",
    "scores": SCORES,
    "runs": "runs.parquet",
    "times": "times.parquet",
    "matches": "matches.parquet",
    "undecided": "undecided.parquet",
    "claims": "claims.csv",
    "by": "by.csv",
}
"""By the attribute of `Study` that holds each."""

RESULTS = {
    "sweep": (SUMMARY, RECORDS, HISTOGRAM),
    "search": (SUMMARY, BEST),
    "extremal": (EXTREMAL,),
    "series": (SERIES, SUMMARY),
}
"""The files that every finished study of a kind has, its main table first."""


def witness_file(n: int, omega: int, metric: str, exact: bool = True) -> str:
    """Where a sweep or an extremal table keeps the certificate of a record."""
    kind = re.sub(r"[^\w.]+", "-", metric).strip("-")
    if ":" not in metric:
        kind = kind.replace("_", "-")
    elif not re.fullmatch(r"[\w.:-]{1,150}(\(\))?", metric):  # Two commands may have one `kind`.
        kind = f"{kind[:60]}-{hashlib.sha256(ascii(metric).encode()).hexdigest()[:8]}"
    return f"{WITNESSES}/n{n}-omega{omega}-{kind}{'' if exact else '-at-least'}.json"


def claim_file(number: int, n: int, omega: int) -> str:
    """That of a cell's smallest counterexample to the study's first, second or later condition."""
    return f"{WITNESSES}/claim{number}-n{n}-omega{omega}.json"


def group_file(group: str, label: str | None, metric: str) -> str:
    """That of a record of `--by`. A label that is not a plain count gives way to a digest."""
    plain = re.fullmatch(r"[0-9]{1,18}|true|false|inf", label or "")
    stem = label if plain else hashlib.sha256(group.encode()).hexdigest()[:8]
    return witness_file(0, 0, metric).replace("/n0-omega0-", f"/by-{stem}-", 1)
