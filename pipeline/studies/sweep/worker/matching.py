"""The layer of the instances that meet the `--where` condition, or that may meet it."""

from typing import Any

import numpy as np
import polars as pl

from pipeline.storage.tables import INSTANCES, MATCHES, UNDECIDED
from pipeline.studies.questions.cells import columns_of, types_of
from pipeline.studies.sweep.job import Job
from pipeline.studies.sweep.worker.histogram import Histogram
from pipeline.studies.sweep.worker.sheets import SweepSheet
from solvers.expressions.operations import is_true
from solvers.graph import Ints

_NO, _MAYBE, _YES = range(3)
_VERDICTS = {False: _NO, None: _MAYBE, True: _YES}
_ROWS_AT_ONCE = 2048


class Matches:
    """All are counted. The first `quota` matches keep their rows, and the undecided theirs."""

    def __init__(self, job: Job, quota: int) -> None:
        assert job.condition
        self._job, self._condition, self._histogram = job, job.condition, Histogram()
        self._left = {MATCHES: quota, UNDECIDED: job.spec.max_matches}
        solvers, named = job.vocabulary.solvers, self._condition.names
        self._solvers = [k for k, column in solvers.items() if not column.ending or k in named]
        self._schema = INSTANCES | {
            name: pl.Float64 if solvers[name].ending == "_expected" else pl.Int64
            for name in self._solvers
        }
        others = dict.fromkeys((*named, *job.vocabulary.invariants))
        self._invariants = [name for name in others if name not in self._schema]
        types = self._schema | types_of(job.vocabulary, self._invariants)
        flags = dict.fromkeys(("minimal", UNDECIDED), pl.Boolean)
        self._tables = [pl.DataFrame(schema=types | flags)]

    def _verdicts(self, sheet: SweepSheet) -> Ints:
        found = sheet.evaluate(self._condition)
        return found.mapped(lambda value: _VERDICTS[is_true(value)], np.int8)

    def _only_minimal(self, sheet: SweepSheet, verdicts: Ints) -> None:
        """A match is undecided if no smaller graph is known to match, and one may."""
        rows = np.flatnonzero((verdicts == _YES) & (sheet.n > 1))
        for v in range(sheet.n.max()):
            if len(rows := rows[(sheet.n[rows] > v) & (verdicts[rows] != _NO)]):
                smaller = self._verdicts(sheet.without_vertex(rows, v))
                verdicts[rows] = np.minimum(verdicts[rows], _YES - smaller)

    def _table(self, sheet: SweepSheet, rows: Ints, kind: str) -> pl.DataFrame:
        """As a table, rows take a tenth of the memory."""
        for name in self._solvers:
            sheet.scored(name, rows)
        instances = (sheet.instance(row) for row in rows.tolist())
        table = pl.DataFrame([outcome.row(index) for outcome, index in instances], self._schema)
        minimal: Any = (self._job.spec.minimal and kind == MATCHES) or None
        flags = {"minimal": pl.lit(minimal, pl.Boolean), UNDECIDED: pl.lit(kind != MATCHES)}
        return table.with_columns(*columns_of(sheet, self._invariants, rows), **flags)

    def add(self, sheet: SweepSheet) -> None:
        verdicts = self._verdicts(sheet)
        if self._job.spec.minimal:
            self._only_minimal(sheet, verdicts)
        verdicts[sheet.doubtful & (verdicts == _YES)] = _MAYBE
        for kind, verdict in (MATCHES, _YES), (UNDECIDED, _MAYBE):
            rows = np.flatnonzero(verdicts == verdict)
            for n, omega, count in sheet.by_cell(rows):
                self._histogram.count(n, omega, kind, count)
            rows = rows[: self._left[kind]]
            self._left[kind] -= len(rows)
            for start in range(0, len(rows), _ROWS_AT_ONCE):
                self._tables.append(self._table(sheet, rows[start : start + _ROWS_AT_ONCE], kind))

    def frame(self) -> pl.DataFrame:
        return pl.concat([self._histogram.frame(), *self._tables], how="diagonal")
