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
