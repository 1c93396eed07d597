"""A sheet of any graphs. Even the optimum, the LP and the ties are computed only if asked for."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from pipeline.studies.questions.coded import Coded
from pipeline.studies.questions.evidence import evidence_of
from pipeline.studies.questions.sheet import Sheet
from pipeline.studies.questions.vocabulary import Vocabulary
from solvers.algorithms import Answer
from solvers.algorithms.algorithm import call_seed
from solvers.expressions.expression import Expression
from solvers.expressions.operations import Unanswered, settled
from solvers.graph import Graph, Ints
from solvers.partition import kept
from solvers.quantities import EXTREME_RUNS, PARTS
from solvers.small import LIMIT, measure
from solvers.values import Spread, Values, found_in

_STAGES = {"optimum": "exact", "lp": "lp", "omega": "greedy"} | dict.fromkeys(EXTREME_RUNS, "ties")


class Graphs(Sheet):
    """They all have the same order. A solver gets `call_limit` seconds, and the study's `seed`."""

    def __init__(
        self, vocabulary: Vocabulary, graphs: Sequence[Graph], call_limit: float, seed: int
    ) -> None:
        super().__init__(vocabulary, np.array([graph.n for graph in graphs], np.int64))
        self._graphs, self._call_limit, self._seed = graphs, call_limit, seed
        self._answers: list[dict[str, Answer | None]] = [{} for _ in graphs]
        self._small: Any = None

    def graph(self, row: int) -> Graph:
        return self._graphs[row]

    def _of_solver(self, name: str, rows: list[int]) -> list[Any]:
        algorithm, _, ending = self.vocabulary.solvers[name]
        new = [row for row in rows if algorithm.name not in self._answers[row]]
        calls = [(graph, call_seed(graph, self._seed)) for graph in map(self.graph, new)]
        answers = list(algorithm.solve_each(calls, self._call_limit, None))
        for row, answer in zip(new, answers, strict=True):
            self._answers[row][algorithm.name] = answer
        values: list[Any] = []
        for graph, answer in ((self.graph(r), self._answers[r][algorithm.name]) for r in rows):
            if not answer:
                most = graph.n if ending == PARTS else graph.m
                values.append(Unanswered(0, most) if algorithm.has_value(graph) else None)
            elif answer.runs and ending not in ("", PARTS):
                values.append(settled(Spread.of(answer.runs, graph.m).interval(ending[1:])))
            else:
                values.append((len if ending == PARTS else kept)(answer.partition))
        return values

    def _general(self, name: str, graph: Graph) -> Any:
        from solvers.portfolio import solve

        stage, (seconds, work) = _STAGES.get(name, name), self.vocabulary.limits
        result = solve(graph, stage, seconds, work_limit=work, workers=1)
        if result.interrupted:
            raise KeyboardInterrupt
        return settled(Values(found_in(result))[name])

    def solved(self, name: str, rows: Ints) -> Coded:
        if name in self.vocabulary.solvers:
            return Coded.of(self._of_solver(name, rows.tolist()))
        if name == "m":
            return Coded.of(self.graph(row).m for row in rows.tolist())
        if self.n[0] > LIMIT:
            return Coded.of(self._general(name, self.graph(row)) for row in rows.tolist())
        found = self._small = self._small or measure(np.array(self.masks(self.rows), np.int64))
        if name == "lp":
            ends = found.lp_numerator[rows].tolist(), found.lp_denominator[rows].tolist()
            return Coded.of(map(Fraction, *ends))
        return Coded.of(getattr(found, name)[rows].ravel().tolist())

    def evidence(self, expression: Expression, row: int) -> dict[str, Any]:
        return evidence_of(self.vocabulary, self.needed(expression, row), {}, self._answers[row])
