"""One task: generate a shard's instances, solve them, and reduce the results."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any, Protocol, cast

import numpy as np
import polars as pl

from generators.batch import Batch
from generators.constructions import Table
from generators.permutations import orbits
from pipeline.core.build import environment
from pipeline.core.machine import counted_task
from pipeline.storage.manifest import FORMAT_VERSION
from pipeline.storage.notes import Note
from pipeline.storage.released import with_run_bounds
from pipeline.storage.shards import BASE
from pipeline.storage.tables import AUDITED, BASE_OBJECTIVES
from pipeline.studies.sweep.job import Job
from pipeline.studies.sweep.planning.identity import plan_identity
from pipeline.studies.sweep.planning.instances import Item, instances
from pipeline.studies.sweep.planning.plan import Shard
from pipeline.studies.sweep.worker import solving
from pipeline.studies.sweep.worker.audit import Audit
from pipeline.studies.sweep.worker.claiming import Claiming
from pipeline.studies.sweep.worker.grouping import Groups
from pipeline.studies.sweep.worker.listing import Listing
from pipeline.studies.sweep.worker.matching import Matches
from pipeline.studies.sweep.worker.outcome import Instance, Outcome
from pipeline.studies.sweep.worker.scoring import Scores
from pipeline.studies.sweep.worker.sheets import Arrays, Outcomes, SweepSheet
from pipeline.studies.sweep.worker.tally import Tally
from solvers.graph import Graph
from solvers.objectives import HEADLINE, OBJECTIVES
from solvers.quantities import QUANTITIES

_AT_ONCE = 2048


class Layer(Protocol):
    """What reduces a shard's instances to one stored table."""

    in_bulk: bool
    """Whether it has `add_batch` too, which takes the kernels' arrays in place of instances."""

    def add(self, instances: list[Instance]) -> None: ...

    def frame(self) -> pl.DataFrame: ...


class Question(Protocol):
    """A layer that evaluates expressions. It sees instances after the solvers have run on them."""

    def add(self, sheet: SweepSheet) -> None: ...

    def frame(self) -> pl.DataFrame: ...


def _layers(job: Job, shard: Shard) -> dict[str, Layer]:
    """Those that the shard asks for."""
    wanted = shard.layers or job.layers
    layers: dict[str, Layer] = {}
    if BASE in wanted:
        layers[BASE] = Tally([OBJECTIVES[name] for name in BASE_OBJECTIVES], base=True)
    for name, objective in job.objective_layers.items():
        if name in wanted:
            layers[name] = Tally([objective], base=False)
    scored = {job.layer(solver): solver for solver in job.solvers if job.layer(solver) in wanted}
    return layers | {name: Scores(one, job, shard.known.get(name)) for name, one in scored.items()}


def _questions(job: Job, shard: Shard) -> dict[str, Question]:
    makers: dict[str | None, Callable[[], Question]] = {
        job.listing_layer: partial(Listing, job),
        job.groups_layer: partial(Groups, job),
        **{name: partial(Claiming, claim) for name, claim in job.claim_layers.items()},
        job.matches_layer: partial(Matches, job, shard.quota),
    }
    return {name: makers[name]() for name in shard.layers or job.layers if name in makers}


class _Work:
    """Each instance is solved once, or looked up, and then shown to every layer."""

    def __init__(self, job: Job, shard: Shard) -> None:
        self.spec, self.count, self.cut_short = job.spec, 0, 0
        self.layers, self._audit = _layers(job, shard), Audit(job.spec, shard)
        self._job, self._questions = job, _questions(job, shard)
        self._stored = _stored_rows(shard.known.get(BASE, pl.DataFrame()))
        self._waiting: list[Instance] = []

    def flush(self) -> None:
        """Show the instances that are waiting to every layer."""
        waiting, self._waiting = self._waiting, []
        if waiting:
            self._show(waiting, list(self.layers.values()))

    def _show(self, instances: list[Instance], layers: list[Layer]) -> None:
        for layer in layers:
            layer.add(instances)
        if self._questions:
            self._ask(Outcomes(self._job, instances))

    def _ask(self, sheet: SweepSheet) -> None:
        for question in self._questions.values() if len(sheet.rows) else ():
            question.add(sheet)

    def _in_bulk(self, batch: Batch) -> None:
        self.flush()
        found, seconds = solving.measure_timed(batch)
        weights = batch.weights * self.spec.keeps(found.omega)[:, None].astype(int)
        self.count += int(weights.sum())
        self._audit.see_batch(batch, found)
        one_by_one = []
        for layer in self.layers.values():
            if layer.in_bulk:
                cast(Tally, layer).add_batch(batch, found, weights, seconds)
            else:
                one_by_one.append(layer)
        if self._questions and not one_by_one:
            self._ask(Arrays(self._job, replace(batch, weights=weights), found, seconds))
        places, each = np.argwhere(weights).tolist() if one_by_one else [], seconds / len(batch)
        for start in range(0, len(places), _AT_ONCE):
            some: list[Instance] = [
                (solving.kernel_outcome(batch.graph(i, view), found, i, view, each), None)
                for i, view in places[start : start + _AT_ONCE]
            ]
            self._show(some, one_by_one)

    def _outcomes(self, index: int | None, item: Item) -> Iterator[tuple[int | None, Outcome]]:
        if isinstance(item, Batch):
            item = [item.graph(i, view) for i, view in np.argwhere(item.weights)]
        graphs = [item.graph] if isinstance(item, Table) else item
        numbered: list[tuple[int | None, Graph]] = [
            (None if index is None else index + offset, graph)
            for offset, graph in enumerate(graphs)
            if not self.spec.filters or self.spec.within.admits(graph)
        ]
        if self._stored and BASE not in self.layers and index is not None:
            numbered = [
                pair for pair in numbered if pair[0] in self._stored
            ]  # Others are unwanted.
        new = [graph for i, graph in numbered if i not in self._stored]
        if isinstance(item, Table):
            solved: Iterator[Outcome] = (solving.table_outcome(self.spec, item) for _ in new)
        else:
            solved = solving.outcomes(self.spec, new)
        for i, graph in numbered:
            yield i, Outcome.of_row(graph, self._stored[i]) if i in self._stored else next(solved)

    def add(self, index: int | None, item: Item) -> None:
        if isinstance(item, Batch) and (self.spec.exact == "auto" or BASE not in self.layers):
            if len(item):
                self._in_bulk(item)
            return
        for number, outcome in self._outcomes(index, item):
            # One whose clique number a limit left unknown may be wanted, so it is kept.
            if self.spec.keeps(outcome.omega) or not outcome.values["omega"].proven:
                self.count += 1
                self.cut_short += not outcome.proven
                if number not in self._stored:
                    self._audit.see(outcome)
                self._waiting.append((outcome, number))
                if len(self._waiting) == _AT_ONCE:
                    self.flush()

    def tables(self) -> dict[str, pl.DataFrame]:
        if isinstance(base := self.layers.get(BASE), Tally):
            base.histogram.count(0, 0, AUDITED, self._audit.run())
        layers: dict[str, Layer | Question] = {**self.layers, **self._questions}
        return {name: layer.frame() for name, layer in layers.items()}


def _stored_rows(table: pl.DataFrame) -> dict[int | None, dict[str, Any]]:
    rows = with_run_bounds(table).drop_nulls("index").to_dicts() if "index" in table else []
    return {row["index"]: row for row in rows}


def solve_shard(job: Job, shard: Shard) -> _Work:
    work = _Work(job, shard)
    for index, item in instances(job, shard):
        work.add(index, item)
    work.flush()
    return work


def run_shard(job: Job, shard: Shard) -> dict[str, bytes]:
    """A Parquet file for each layer, the base first. A worker touches no file and no tracker."""
    with counted_task() if job.solvers else nullcontext():
        work, files = solve_shard(job, shard), {}
    origin: dict[str, Any] = {"settings": job.settings, "plan": plan_identity(job.spec, shard.n)}
    origin |= {"environment": environment(), "format_version": FORMAT_VERSION}
    for layer, table in work.tables().items():
        facts = {"instances": work.count, "late_imports": job.late_imports(layer)}
        note = Note.totals(table).model_copy(update=origin | facts)
        files[layer] = note.shard(table)
    return files


def warm_up(job: Job) -> None:
    """Compile the kernels once in the driver, so that workers find them in Numba's cache."""
    from solvers.portfolio import warm_up as warm_up_general
    from solvers.runs import component

    warm_up_general()
    if job.spec.samples and max(job.spec.n) > component.MEMOISED:
        component.warm_up(permutation=job.spec.family == "permutations")
    batch = orbits(np.zeros((1, 1), np.int8))
    found, weights = solving.measure_timed(batch)[0], batch.weights.astype(int)
    Tally([HEADLINE], base=False).add_batch(batch, found, weights, 0)
    for solver in job.solvers:
        solver.warm_up()
    for name in sorted(job.named & QUANTITIES.keys()):
        if small := QUANTITIES[name].small:
            small(batch.masks)
