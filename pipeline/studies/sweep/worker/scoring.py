"""One algorithm's layer of a shard: the edges it keeps on each instance, and its records."""

import json
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import inf, lcm
from typing import Any

import polars as pl

from pipeline.execution.user_code import UserCodeError
from pipeline.storage.tables import (
    CALLS,
    EXPLORED,
    INSTANCES,
    SCORES,
    TIMED,
    UNFINISHED,
    instance_text,
)
from pipeline.studies.sweep.job import Job
from pipeline.studies.sweep.worker.calls import Called, calls_on
from pipeline.studies.sweep.worker.histogram import Histogram
from pipeline.studies.sweep.worker.outcome import Instance, Outcome
from solvers.algorithms import Algorithm, Answer
from solvers.algorithms.repeats import joined
from solvers.errors import CheckError
from solvers.interval import Interval, stored
from solvers.objectives import Objective, objectives_of
from solvers.partition import kept
from solvers.quantities import EXPLORED_RUNS, PARTS
from solvers.values import Spread, scored

_FACTS = ("n", "omega", "m", "optimum", "upper_bound")
_MEANS = ("ratio", "deletion")
_NO_CHOICE = (None,) * len(Spread._fields)
_SILENT_INSTANCES, _SILENT_SECONDS = 10, 300
"""After so many time-outs in a row, over so long, an algorithm is taken to hang."""


def _facts(outcome: Outcome) -> tuple[int, ...]:
    return tuple([outcome.found[name] for name in _FACTS])


def _row(spread: Spread) -> tuple[Any, ...]:
    return *spread[:2], stored(spread.expected), stored(spread.expected_bound), *spread[4:]


def _spread(answer: Answer, outcome: Outcome) -> Spread:
    if answer.runs:
        return Spread.of(answer.runs, outcome.found["upper_bound"])
    return Spread.of_one(kept(answer.partition))


def score(
    job: Job, algorithm: Algorithm, instances: list[Instance], known: list[list[Called]]
) -> Iterator[tuple[list[Called], Answer | None]]:
    """Each instance's calls, and their joint answer. For a question, the outcome notes that."""
    columns = [key for key, owner in job.columns.items() if owner is algorithm and job.spec.asks]
    every = calls_on(job.spec, algorithm, instances, known)
    for (outcome, _), calls in zip(instances, every, strict=True):
        answer = joined(algorithm, [call.answer for call in calls], outcome.found["m"])
        for column in columns:
            runs = {f"{column}_{run}": None for run in EXPLORED_RUNS}
            found = _spread(answer, outcome).found(column) if answer else runs
            outcome.scores |= {key: value for key, value in found.items() if key not in INSTANCES}
            outcome.scores[column] = kept(answer.partition) if answer else None
            outcome.scores.setdefault(column + PARTS, len(answer.partition) if answer else None)
            outcome.answers[algorithm.name] = answer
        yield calls, answer


@dataclass
class _Alike:
    """The instances with the same numbers, and the first of them."""

    outcome: Outcome
    answer: Answer | None
    explored: bool
    count: int = 0
    seconds: float = 0


def evidence_of(answer: Answer | None, objective: Objective) -> dict[str, Any]:
    """The run behind a ratio. An expectation has none."""
    assert objective.run
    if not answer or objective.run.ties == "expected":
        return {}
    run = getattr(answer.runs, objective.run.ties) if answer.runs else answer.worst
    return {"run": run.partition, "origin": answer.origin(run)}


def _mean_quotient(pairs: list[tuple[int, int]]) -> Interval:
    """Of these numerators over their denominators, in integers as far as possible."""
    if any(top and not bottom for top, bottom in pairs):
        return Interval.exactly(inf)
    scale = lcm(*(bottom or 1 for _, bottom in pairs))
    total = sum([top * (scale // bottom) if bottom else scale for top, bottom in pairs])
    return Interval.exactly(Fraction(total, scale * len(pairs)))


class Scores:
    """Rows are in enumeration order, so two algorithms' rows on one span line up."""

    in_bulk = False

    def __init__(self, algorithm: Algorithm, job: Job, known: pl.DataFrame | None) -> None:
        """`known` has rows of calls, by the index of a file's graph or by their `place`."""
        self._algorithm, self._job, self._histogram = algorithm, job, Histogram()
        self._objectives = objectives_of(algorithm)
        self._alike: dict[tuple[Any, ...], _Alike] = {}
        self._rows: list[tuple[Any, ...]] = []
        self._calls: list[tuple[Any, ...]] = []
        self._timed: defaultdict[Any, list[float]] = defaultdict(list)
        self._time_outs, self._last_answer = 0, time.monotonic()
        self._known: defaultdict[int | None, list[Called]] = defaultdict(list)
        for row in () if known is None else known.sort("repeat").iter_rows(named=True):
            self._known[row["place"]].append(Called.of_row(row))
        algorithm.warm_up()

    def add(self, instances: list[Instance]) -> None:
        first, by_index = len(self._rows), self._job.spec.family == "file"
        places = (index if by_index else at for at, (_, index) in enumerate(instances, first))
        known = [self._known.get(place, []) for place in places]
        found = score(self._job, self._algorithm, instances, known)
        self._last_answer = time.monotonic()
        for (outcome, index), (calls, answer) in zip(instances, found, strict=True):
            self._time(outcome, index, calls)
            if not (answer or self._algorithm.has_value(outcome.graph)):
                self._rows.append((*_facts(outcome), None, index, None, True, *_NO_CHOICE))
                continue
            self._count(outcome, index, calls, answer)
            if len(calls) > 1:
                self._average(outcome, calls, answer)
            if answer:
                self._time_outs, self._last_answer = 0, time.monotonic()
            else:
                self._time_out(outcome)

    def _time(self, outcome: Outcome, index: int | None, calls: list[Called]) -> None:
        n, omega, place = outcome.graph.n, outcome.omega, len(self._rows)
        for repeat, call in enumerate(calls):
            if index is not None or len(calls) > 1:
                self._calls.append((place, n, index, repeat, *call.row()))
            if call.answer:
                self._timed[n, omega, call.setting].append(call.answer.times[1])

    def _count(
        self, outcome: Outcome, index: int | None, calls: list[Called], answer: Answer | None
    ) -> None:
        seconds = sum([call.answer.times[0] for call in calls if call.answer])
        facts, value = _facts(outcome), answer and kept(answer.partition)
        runs = _row(_spread(answer, outcome)) if answer and answer.runs else _NO_CHOICE
        own = index, None if index is None else seconds
        self._rows.append((*facts, value, *own, False, *runs))
        if (key := (facts, value if runs is _NO_CHOICE else runs)) not in self._alike:
            explored = any(call.answer and call.answer.runs for call in calls)
            self._alike[key] = _Alike(outcome, answer, explored)
            self._check(outcome, answer)
        self._alike[key].count += 1
        self._alike[key].seconds += seconds

    def _average(self, outcome: Outcome, calls: list[Called], answer: Answer | None) -> None:
        """The mean ratio of an instance's repeats. One that has no answer may have any ratio."""
        n, omega, m, optimum, most = (outcome.found[name] for name in _FACTS)
        runs: list[Any] = [call.answer and call.edges(most) for call in calls]
        if optimum == most and {*map(type, runs)} == {int}:
            terms = [(most, run) for run in runs], [(m - run, m - most) for run in runs]
            means = list(map(_mean_quotient, terms))
        else:
            optimum = max(optimum, _spread(answer, outcome).best) if answer else optimum
            values = [scored(m, optimum, most, run) for run in runs]
            ratios = ([self._objectives[kind].on(v, omega) for v in values] for kind in _MEANS)
            means = [sum(own[1:], own[0]) / len(calls) for own in ratios]
        for kind, mean in zip(_MEANS, means, strict=True):
            self._histogram.add((n, omega, self._objectives[f"{kind}_repeats"].name, *mean.columns))

    def _time_out(self, outcome: Outcome) -> None:
        self._time_outs += 1
        name, silent = self._algorithm.name, self._time_outs
        self._histogram.count(outcome.graph.n, outcome.omega, UNFINISHED + name, 1)
        waited = time.monotonic() - self._last_answer
        if silent >= _SILENT_INSTANCES and waited >= _SILENT_SECONDS:
            raise UserCodeError(
                f"{name} met its time limit on {silent} instances in a row, the last "
                f"{instance_text(outcome.graph):.200}"
            )

    def _check(self, outcome: Outcome, answer: Answer | None) -> None:
        if not answer:
            return
        if (value := _spread(answer, outcome).best) > (most := outcome.found["upper_bound"]):
            raise CheckError(
                f"{self._algorithm.name} keeps {value} edges, above the proven bound {most}, "
                f"on {instance_text(outcome.graph)}"
            )
        self._algorithm.check(outcome.graph, answer, outcome.found["optimum"], outcome.omega)

    def _rate(self, alike: _Alike) -> None:
        """A function may choose on other instances, so a lone run is its best and its mean too."""
        outcome, answer, seconds = alike.outcome, alike.answer, alike.seconds
        n, omega, m, optimum, most = (outcome.found[name] for name in _FACTS)
        values = scored(m, optimum, most, _spread(answer, outcome) if answer else None)
        for objective in self._objectives.values():
            ties = objective.run and objective.run.ties
            lone = answer and not answer.runs and not self._algorithm.built_in
            if ties == "worst" or (ties in EXPLORED_RUNS and (alike.explored or lone)):
                ratio, own = objective.on(values, omega), evidence_of(answer, objective)
                self._histogram.rate(outcome, objective, ratio, seconds, alike.count, **own)
                seconds = 0  # Only the first ratio carries the time.
            elif ties in EXPLORED_RUNS:
                unknown = objective.anything(omega).columns
                self._histogram.add((n, omega, objective.name, *unknown), alike.count)
        if alike.explored:
            self._histogram.count(n, omega, EXPLORED + self._algorithm.name, alike.count)

    def frame(self) -> pl.DataFrame:
        for alike in self._alike.values():
            self._rate(alike)
        for (n, omega, setting), times in self._timed.items():
            metric = TIMED + json.dumps([self._algorithm.name, *setting])
            self._histogram.count(n, omega, metric, len(times), sum(times))
        rows = pl.DataFrame(self._rows, SCORES, orient="row")
        calls = pl.DataFrame(self._calls, CALLS, orient="row")
        return pl.concat([self._histogram.frame(), rows, calls], how="diagonal")
