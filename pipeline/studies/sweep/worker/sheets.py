"""A shard's instances as sheets: straight from the kernels' arrays, or from their outcomes."""

from abc import abstractmethod
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import Any

import numpy as np

from generators.batch import Batch
from pipeline.certificates.shrinking import induced
from pipeline.studies.questions.coded import Coded, distinct
from pipeline.studies.questions.sheet import Sheet
from pipeline.studies.sweep.job import Job
from pipeline.studies.sweep.worker import solving
from pipeline.studies.sweep.worker.outcome import Instance
from pipeline.studies.sweep.worker.scoring import score
from solvers.expressions.operations import Unanswered, settled
from solvers.graph import Graph, Ints
from solvers.quantities import PARTS, QUANTITIES
from solvers.small import Measures, measure
from solvers.values import Values


class SweepSheet(Sheet):
    """`omega` is 0 where a limit left it unknown."""

    def __init__(self, job: Job, n: Ints, m: Ints, omega: Ints) -> None:
        super().__init__(job.vocabulary, n)
        self.job, self.m, self.omega = job, m, omega

    @abstractmethod
    def instance(self, row: int) -> Instance: ...

    @abstractmethod
    def without_vertex(self, rows: Ints, v: int) -> "SweepSheet":
        """A row for each of these, which have more than `v` vertices."""

    @cached_property
    def doubtful(self) -> Any:
        """The rows that may be outside the sweep's clique numbers."""
        spec = self.job.spec
        return (self.omega == 0) & (self.n > 0) & bool(spec.omega or spec.max_omega)

    def by_cell(self, rows: Ints) -> list[tuple[int, int, int]]:
        """For each n and ω, how many of these rows have them."""
        cells, _ = distinct([Coded.of(self.n[rows]), Coded.of(self.omega[rows])], len(rows))
        counts = np.bincount(cells.codes).tolist()
        return [(*cell, count) for cell, count in zip(cells.values, counts, strict=True)]

    def scored(self, name: str, rows: Ints) -> list[Instance]:
        """These instances, once the solver that has this column has run on them."""
        algorithm = self.vocabulary.solvers[name].algorithm
        instances = [self.instance(row) for row in rows.tolist()]
        if new := [one for one in instances if algorithm.name not in one[0].answers]:
            list(score(self.job, algorithm, new, [[] for _ in new]))
        return instances

    def _value(self, name: str, instance: Instance) -> Any:
        outcome, index = instance
        column = self.vocabulary.solvers.get(name)
        if name == "lp_exact" and not outcome.found[name]:
            return Unanswered(-inf, inf)
        if not column and name not in QUANTITIES:
            return outcome.row(index)[name]
        unanswered = column and not outcome.answers[column.algorithm.name]
        if column and unanswered and not column.algorithm.has_value(outcome.graph):
            return None
        found = outcome.found | outcome.scores if column else outcome.found
        value = Values(found)[name] if column else outcome.values[name]
        if value.proven or found.get("lp_exact" if name == "lp" else name) is not None:
            return settled(value)
        if column and column.ending == PARTS:
            return Unanswered(1, outcome.graph.n)
        return Unanswered(value.low, value.high)

    def solved(self, name: str, rows: Ints) -> Coded:
        if name in self.vocabulary.solvers:
            return Coded.of(self._value(name, one) for one in self.scored(name, rows))
        return Coded.of(self._value(name, self.instance(row)) for row in rows.tolist())


class Outcomes(SweepSheet):
    def __init__(self, job: Job, instances: list[Instance]) -> None:
        facts = ([one.found[name] for one, _ in instances] for name in ("n", "m", "omega"))
        super().__init__(job, *(np.array(column, np.int64) for column in facts))
        self._instances = instances

    def graph(self, row: int) -> Graph:
        return self._instances[row][0].graph

    def instance(self, row: int) -> Instance:
        return self._instances[row]

    def without_vertex(self, rows: Ints, v: int) -> SweepSheet:
        graphs = [
            induced(graph, {u: u - (u > v) for u in range(graph.n) if u != v})
            for graph in map(self.graph, rows.tolist())
        ]
        return Outcomes(self.job, [(one, None) for one in solving.outcomes(self.job.spec, graphs)])


class Arrays(SweepSheet):
    """A row for each view of positive weight. An outcome is made only where one is needed."""

    def __init__(self, job: Job, batch: Batch, found: Measures, seconds: float) -> None:
        self._graphs, self._views = np.nonzero(batch.weights)
        n = np.full(len(self._graphs), batch.masks.shape[1])
        super().__init__(job, n, found.m[self._graphs], found.omega[self._graphs])
        self._batch, self._found, self._seconds = batch, found, seconds / max(1, len(batch))
        self._scored: dict[int, Instance] = {}

    def graph(self, row: int) -> Graph:
        return self._batch.graph(int(self._graphs[row]), int(self._views[row]))

    def masks(self, rows: Ints) -> Ints:
        return self._batch.viewed(self._graphs[rows], self._views[rows])

    def unlike(self, rows: Ints) -> tuple[Ints, Ints]:
        if self._batch.views == 1:
            return super().unlike(rows)
        _, firsts, places = np.unique(self._graphs[rows], return_index=True, return_inverse=True)
        return rows[firsts], places

    def instance(self, row: int) -> Instance:
        if instance := self._scored.get(row):
            return instance
        place = int(self._graphs[row]), int(self._views[row])
        instance = solving.kernel_outcome(self.graph(row), self._found, *place, self._seconds), None
        if self.job.solvers:
            self._scored[row] = instance
        return instance

    def solved(self, name: str, rows: Ints) -> Coded:
        graphs, found = self._graphs[rows], self._found
        if name in ("proven", "ties_complete"):
            return Coded(np.zeros(len(rows), np.int64), [True])
        if name == "lp":
            ends = (Coded.of(end[graphs]) for end in (found.lp_numerator, found.lp_denominator))
            pairs, _ = distinct(list(ends), len(rows))
            return Coded(pairs.codes, [Fraction(*pair) for pair in pairs.values])
        if (name := "optimum" if name == "upper_bound" else name) not in found._fields:
            return super().solved(name, rows)
        column = getattr(found, name)
        return Coded.of(column[graphs, self._views[rows]] if column.ndim == 2 else column[graphs])

    def without_vertex(self, rows: Ints, v: int) -> SweepSheet:
        masks = np.delete(self._batch.masks[self._graphs[rows]], v, axis=1)
        masks = (masks & ((1 << v) - 1)) | (masks >> (v + 1) << v)
        weights = np.eye(self._batch.views, dtype=np.int8)[self._views[rows]]
        smaller = replace(self._batch, masks=masks, weights=weights)
        return Arrays(self.job, smaller, measure(masks, smaller.views), 0)
