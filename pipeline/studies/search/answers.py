"""Asking the attacked solver. A call is the scarce thing, so no question is put twice."""

import marshal
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b
from itertools import islice
from typing import Any, Protocol

from pipeline.studies.search.calls import SolverCalls
from solvers.algorithms import Algorithm
from solvers.algorithms.algorithm import call_seed
from solvers.choices.runs import Trace
from solvers.graph import Graph

Question = tuple[Graph, tuple[int, ...] | None]
"""A graph, and the options to take at the solver's choices. None asks for the worst run found."""

_NO_ANSWER = marshal.dumps(None)


@dataclass
class Answers:
    """Runs by the digest of their question: those `known` before a task, and those it `learned`.

    An answer from here is the one that a call would give, so what is known changes no result.
    """

    known: dict[bytes, bytes] = field(default_factory=dict)
    learned: dict[bytes, bytes] = field(default_factory=dict)

    def find(self, keys: tuple[bytes, bytes]) -> bytes | None:
        stores = self.learned, self.known
        return next((store[key] for key in keys for store in stores if key in store), None)

    def learned_on(self, n: int) -> dict[bytes, bytes]:
        """Those about graphs on `n` vertices."""
        return {key: run for key, run in self.learned.items() if key.startswith(b"%d " % n)}


class Asker(Protocol):
    """The job of a search or of a series. Its spec has a `seed` and a `call_limit`."""

    @property
    def spec(self) -> Any: ...
    @property
    def solver(self) -> Algorithm | None: ...
    @property
    def calls(self) -> SolverCalls: ...
    @property
    def answers(self) -> Answers: ...


class Memory:
    """What a search's tasks have learned in each cell. The oldest answers go when it is full."""

    def __init__(self, most_bytes: int = 2**25) -> None:
        self._most_bytes = most_bytes
        self._cells: dict[str, dict[bytes, bytes]] = {}
        self._bytes = 0

    def of(self, cell: str) -> Answers:
        return Answers(self._cells.setdefault(cell, {}))

    def add(self, cell: str, learned: dict[bytes, bytes]) -> None:
        self.of(cell).known.update(learned)
        self._bytes += sum(map(len, learned.values()))
        if self._bytes > self._most_bytes:
            for key, known in self._cells.items():
                self._cells[key] = dict(islice(known.items(), len(known) // 2, None))
            self._bytes //= 2


def _keys(question: Question) -> tuple[bytes, bytes]:
    """That of the graph, for a run that makes no choice, and that of the whole question."""
    graph, choices = question
    key = b"%d " % graph.n + blake2b(graph.edges.tobytes(), digest_size=12).digest()
    return key, key + repr(choices).encode()


def _calls(job: Asker, questions: list[Question]) -> Iterator[Trace | None]:
    solver, spec = job.solver, job.spec
    assert solver
    seeds = [call_seed(graph, spec.seed) if solver.seeded else spec.seed for graph, _ in questions]
    calls = [(graph, seed, wish) for (graph, wish), seed in zip(questions, seeds, strict=True)]
    return solver.steer_each(calls, spec.call_limit)


def ask(job: Asker, questions: Sequence[Question]) -> Iterator[Trace | None]:
    """The solver's runs, in order. None is for one not in time, which `job.calls` counts."""
    answers, keys = job.answers, list(map(_keys, questions))
    new = {key: q for key, q in zip(keys, questions, strict=True) if not answers.find(key)}
    calls = _calls(job, list(new.values()))
    for key, (graph, _) in zip(keys, questions, strict=True):
        if not new.pop(key, None):
            fields = marshal.loads(answers.find(key) or _NO_ANSWER)
            yield fields and Trace(*fields)
        elif run := next(calls):
            job.calls.answered = True
            answers.learned[key[bool(run.choices)]] = marshal.dumps(tuple(run))
            yield run
        else:
            job.calls.note_unanswered(graph)
            if answers.known or answers.learned:  # Else it is asked until the search gives up.
                answers.learned[key[1]] = _NO_ANSWER
            yield None
