"""The layer of a claim that is a condition: how it fares, and the smallest instances."""

import json
from collections import Counter

import numpy as np
import polars as pl

from pipeline.storage.questions import CLAIM_ROWS, HOLDS, OUTCOMES, REFUTED, TIGHT
from pipeline.storage.tables import HISTOGRAM, NO_VALUE, UNDECIDED, instance_text
from pipeline.studies.questions.coded import Coded, distinct
from pipeline.studies.questions.evidence import evidence_of
from pipeline.studies.sweep.worker.sheets import SweepSheet
from solvers.expressions.expression import Expression
from solvers.expressions.operations import Value
from solvers.graph import Ints
from solvers.interval import Interval

_Key = tuple[int, int, str]


def _outcome(value: Value) -> int:
    if isinstance(value, Interval):
        return OUTCOMES.index(UNDECIDED)
    return OUTCOMES.index(NO_VALUE if value is None else HOLDS if value else REFUTED)


class Claiming:
    """For each n, ω and outcome, the count, and the first instance with the fewest edges."""

    def __init__(self, claim: Expression) -> None:
        self._claim, self._counts = claim, Counter[_Key]()
        self._smallest: dict[_Key, tuple[int, str, str | None]] = {}

    def _outcomes(self, sheet: SweepSheet) -> Ints:
        outcomes = sheet.evaluate(self._claim).mapped(_outcome, np.int64)
        outcomes[sheet.doubtful & (outcomes == OUTCOMES.index(REFUTED))] = OUTCOMES.index(UNDECIDED)
        if strict := self._claim.strict:
            rows = np.flatnonzero(outcomes == OUTCOMES.index(HOLDS))
            fails = sheet.evaluate(strict, rows).mapped(lambda value: value is False)
            outcomes[rows[fails]] = OUTCOMES.index(TIGHT)
        return outcomes

    def _evidence(self, sheet: SweepSheet, row: int) -> str:
        values, (outcome, _) = sheet.needed(self._claim, row), sheet.instance(row)
        return json.dumps(evidence_of(sheet.vocabulary, values, outcome.evidence, outcome.answers))

    def add(self, sheet: SweepSheet) -> None:
        columns = sheet.n, sheet.omega, self._outcomes(sheet), sheet.m
        cases, firsts = distinct(list(map(Coded.of, columns)), len(sheet.rows))
        counts = np.bincount(cases.codes).tolist()
        for (n, omega, code, m), row, count in zip(
            cases.values, firsts.tolist(), counts, strict=True
        ):
            self._counts[key := (n, omega, OUTCOMES[code])] += count
            if key not in self._smallest or m < self._smallest[key][0]:
                evidence = self._evidence(sheet, row) if key[2] == REFUTED else None
                self._smallest[key] = m, instance_text(sheet.graph(row)), evidence

    def frame(self) -> pl.DataFrame:
        rows = [(*key, count, *self._smallest[key]) for key, count in self._counts.items()]
        own = pl.DataFrame(rows, CLAIM_ROWS, orient="row")
        return pl.concat([pl.DataFrame(schema=HISTOGRAM), own], how="diagonal")
