"""The folder of a series, read back."""

import json
from math import inf
from pathlib import Path

import polars as pl

from pipeline.storage.cells import cell_of
from pipeline.storage.csv_files import damaged, read_csv
from pipeline.storage.layout import SERIES, SUMMARY
from pipeline.storage.manifest import Json
from pipeline.storage.metrics import headline_metric, objectives_in
from pipeline.storage.sweep_tables import Tables
from pipeline.storage.tables import RECORDS
from solvers.interval import Interval, parse

_KEYS = {"formula", "limit", "status", "members", "template", "python", "drawing"}


def read(path: Path, manifest: Json) -> Tables:
    """A member is a lower bound on the worst case at its n and ω."""
    if not (manifest["complete"] or (path / SERIES).exists()):
        return {}
    try:
        series = json.loads((path / SERIES).read_bytes())
    except (OSError, ValueError):
        series = None
    if not (isinstance(series, dict) and series.keys() >= _KEYS):
        raise damaged(path / SERIES)
    summary = read_csv(path / SUMMARY, "k", "n", "omega", "ratio", "exact", "fitted", "certificate")
    metric = headline_metric(manifest["spec"])
    objective, records, cells = objectives_in(manifest["spec"], [metric])[metric], [], []
    for row in summary.iter_rows(named=True):
        records.append(row | {"metric": metric, "value": row["ratio"], "witness": None})
        largest = objective.clip(Interval(parse(row["ratio"]), inf), row["omega"])
        cells.append(cell_of(records[-1], objective, largest))
    frame = pl.DataFrame(records, RECORDS)
    return {"summary": summary, "series": series, "records": frame, "cells": cells}
