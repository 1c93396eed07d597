"""The layer that adds invariants to the table of instances."""

import numpy as np
import polars as pl

from pipeline.storage.tables import HISTOGRAM
from pipeline.studies.questions.cells import columns_of, types_of
from pipeline.studies.sweep.job import Job
from pipeline.studies.sweep.worker.sheets import Outcomes, SweepSheet


class Listing:
    def __init__(self, job: Job) -> None:
        self._names = job.listed
        types = HISTOGRAM | {"index": pl.Int64} | types_of(job.vocabulary, self._names)
        self._tables = [pl.DataFrame(schema=types)]

    def add(self, sheet: SweepSheet) -> None:
        if not isinstance(sheet, Outcomes):
            return
        indices = [sheet.instance(row)[1] for row in sheet.rows.tolist()]
        rows = np.flatnonzero([index is not None for index in indices])
        for name in self._names:
            sheet.column(name, rows)  # Each is asked for here, so a failure is an error.
        places = {"n": sheet.n[rows], "index": [indices[row] for row in rows]}
        table = pl.DataFrame(places, dict.fromkeys(places, pl.Int64))
        self._tables.append(table.with_columns(columns_of(sheet, self._names, rows)))

    def frame(self) -> pl.DataFrame:
        return pl.concat(self._tables, how="diagonal")
