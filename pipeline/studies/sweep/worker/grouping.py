"""The layer of `--by`: each objective's largest ratio for each value of an expression."""

import json
from collections import Counter
from typing import Any

import numpy as np
import polars as pl

from pipeline.storage.groups import GROUP_ROWS, Holder, check_group_count, group_text
from pipeline.storage.tables import HISTOGRAM, instance_text
from pipeline.studies.questions.coded import Coded, distinct
from pipeline.studies.sweep.job import Job
from pipeline.studies.sweep.worker.scoring import evidence_of
from pipeline.studies.sweep.worker.sheets import SweepSheet
from solvers.interval import Interval
from solvers.objectives import OBJECTIVES, Objective, objectives_of
from solvers.quantities import RUNS


def _ratios(job: Job) -> list[tuple[Objective, list[str]]]:
    """Each objective, with the columns that have its quantities."""
    ratios = [(objective, list(objective.quantities)) for objective in OBJECTIVES.values()]
    keys = {solver.name: key for key, solver in reversed(job.columns.items())}
    for solver in job.solvers:
        key = keys[solver.name]
        worst = key if key in RUNS and not job.spec.exploring else f"{key}_worst"
        for own in map(objectives_of(solver).__getitem__, ("ratio", "deletion")):
            assert own.run
            ratios.append((own, [worst if q == own.run.name else q for q in own.quantities]))
    return ratios


class Groups:
    """Of two equal ratios, the first on the fewest vertices keeps the record."""

    def __init__(self, job: Job) -> None:
        assert job.grouping
        self._by, self._ratios = job.grouping, _ratios(job)
        self._counts = Counter[str]()
        self._holders: dict[tuple[str, str, bool], Holder] = {}
        self._seen: set[tuple[Any, ...]] = set()

    def _evidence(self, sheet: SweepSheet, row: int, objective: Objective) -> str:
        (outcome, _), run = sheet.instance(row), objective.run
        evidence = {name: outcome.found[name] for name in ("optimum", "upper_bound")}
        evidence |= {"run": run and outcome.evidence.get(run.name)}
        evidence["better"] = outcome.evidence.get("optimum")
        if run and objective.scored:
            evidence |= evidence_of(outcome.answers.get(run.algorithm), objective)
        return json.dumps(evidence)

    def _see(self, sheet: SweepSheet, row: int, objective: Objective, case: Any) -> None:
        group, n, omega, *values = case
        if None in values:
            return
        known = dict(zip(objective.quantities, map(Interval.of, values), strict=True))
        ratio = objective.on(known, omega)
        if sheet.doubtful[row]:
            ratio = Interval(objective.anything().low, ratio.high)
        new, key = Holder(ratio, n, omega), (group, objective.name, ratio.proven)
        if not (old := self._holders.get(key)) or new.rank > old.rank:
            instance, evidence = sheet.graph(row), self._evidence(sheet, row, objective)
            new = new._replace(instance=instance_text(instance), evidence=evidence)
        self._holders[key] = old.joined(new) if old else new

    def add(self, sheet: SweepSheet) -> None:
        found = sheet.evaluate(self._by)
        groups = Coded.of(map(group_text, found.values)).at(found.codes)
        for code, count in enumerate(np.bincount(groups.codes).tolist()):
            self._counts += {groups.values[code]: count}
        check_group_count(len(self._counts), self._by.text)
        places = [groups, Coded.of(sheet.n), Coded.of(sheet.omega)]
        for objective, names in self._ratios:
            columns = [sheet.column(name, sheet.rows) for name in names]
            cases, firsts = distinct([*places, *columns], len(sheet.rows))
            for place in np.argsort(firsts).tolist():
                if (key := (objective.name, cases.values[place])) not in self._seen:
                    self._seen.add(key)
                    self._see(sheet, int(firsts[place]), objective, cases.values[place])

    def frame(self) -> pl.DataFrame:
        rows = [{"group": group, "count": count} for group, count in self._counts.items()]
        rows += [holder.row(group, name) for (group, name, _), holder in self._holders.items()]
        own = pl.DataFrame(rows, GROUP_ROWS)
        return pl.concat([pl.DataFrame(schema=HISTOGRAM), own], how="diagonal")
