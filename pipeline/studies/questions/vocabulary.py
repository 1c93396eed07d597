"""The names that a study's expressions may use."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple, Self

from pipeline.execution.invariants import OwnInvariant
from pipeline.execution.user_code import Given
from pipeline.storage.tables import INSTANCES
from solvers.algorithms import ALGORITHMS, Algorithm
from solvers.errors import InputError
from solvers.expressions.expression import Column, Expression
from solvers.expressions.foreign import kind_of
from solvers.expressions.syntax import CONSTANTS, is_keyword
from solvers.quantities import DEAR, EXPLORED_RUNS, PARTS, POLYNOMIAL, QUANTITIES, RUNS

Role = Literal["where", "claim", "by", "maximise"]
TEXTS = ("graph6", "permutation")
_RECORDED = {
    name: Column(kind_of(kind), POLYNOMIAL)
    for name, kind in INSTANCES.items()
    if not name.endswith("solver") and name not in QUANTITIES
}
"""The other columns of an instance's row. Only the `TEXTS` are about the graph alone."""


class SolverColumn(NamedTuple):
    """The `key` of a solver, and what follows it in the name: nothing, `_worst` and so on."""

    algorithm: Algorithm
    key: str
    ending: str


@lru_cache(maxsize=32)
def _parsed(text: str, role: Role, columns: tuple[tuple[str, Column], ...]) -> Expression:
    """One for each process, so that what it remembers serves every task."""
    expression = Expression.parse(text, dict(columns))
    if role in ("where", "claim"):
        if expression.kind not in ("truth", "any"):
            raise InputError("it should be true or false, as in lp > optimum")
        return expression.condition
    if role == "maximise" and expression.kind in ("truth", "text", "list"):
        raise InputError("it should be a number, as in lp / optimum")
    if expression.kind == "list":
        raise InputError("it should be a number, a truth value or a text")
    return expression


@dataclass(frozen=True)
class Vocabulary:
    """The built-in quantities, the `solvers`' columns and the user's `invariants`.

    A solver's column hides an invariant of the same name. Each value may take the two `limits`.
    """

    solvers: Mapping[str, SolverColumn]
    invariants: Mapping[str, OwnInvariant]
    limits: tuple[float | None, float | None]

    @classmethod
    def of(
        cls,
        solvers: Mapping[str, Algorithm],
        invariants: Mapping[str, OwnInvariant],
        limits: tuple[float | None, float | None],
    ) -> Self:
        """`solvers` are by their keys. The base has the runs of Greedy and Greedy Edmonds."""
        endings = (PARTS, *(f"_{run}" for run in EXPLORED_RUNS), "")
        columns = {
            key + ending: SolverColumn(algorithm, key, ending)
            for ending in endings
            for key, algorithm in solvers.items()
            if not (key in RUNS and key + ending in QUANTITIES)
        }
        for name in invariants:
            if name in {*QUANTITIES, *INSTANCES, *columns, *CONSTANTS, "count", "minimal"}:
                raise InputError(f"invariant: the name {name} is taken: call yours my_{name}")
        return cls(columns, invariants, limits)

    def columns(self, role: Role = "where") -> dict[str, Column]:
        """A certificate can hold only what is about the graph."""
        found = {
            name: Column("whole" if quantity.whole else "number", quantity.cost)
            for name, quantity in QUANTITIES.items()
        }
        found |= {k: _RECORDED[k] for k in (_RECORDED if role in ("where", "by") else TEXTS)}
        for name, (_, _, ending) in self.solvers.items():
            found[name] = Column("number" if ending == "_expected" else "whole", DEAR)
        return found | dict.fromkeys(self.invariants, Column("any", DEAR))

    def parse(self, role: Role, text: str) -> Expression:
        try:
            return _parsed(text, role, tuple(self.columns(role).items()))
        except InputError as error:
            fault = _with_advice(str(error))
            if words := _bare_keywords(text, [*self.invariants, *self.solvers]):
                fault = f'{words[0]} is a word of SQL: write your column as "{words[0]}"'
            raise InputError(f"--{role} {text!r:.80}: {fault}") from None

    def digests(self, names: Iterable[str]) -> list[tuple[str, str]]:
        """Of the user's invariants among these names."""
        own = sorted(self.invariants.keys() & set(names))
        return [(name, self.invariants[name].function.digest) for name in own]


def _bare_keywords(text: str, names: Iterable[str]) -> list[str]:
    """Those of the names that the text has outside quotes, and that SQL takes for its own."""
    bare = re.findall(r"\w+", re.sub(r"""'[^']*'|"[^"]*\"""", " ", text))
    return [name for name in names if name in bare and is_keyword(name)]


def _with_advice(fault: str) -> str:
    """A built-in algorithm has columns only as a solver."""
    start = fault.partition(":")[0]
    for algorithm in sorted(ALGORITHMS.values(), key=lambda one: -len(one.key)):
        endings = ("", PARTS, *(f"_{run}" for run in EXPLORED_RUNS))
        if start in (f"unknown column '{algorithm.key}{ending}'" for ending in endings):
            return f"{start}: add --solver {algorithm.name}"
    return fault


def load_invariants(
    texts: Iterable[str], given: Given | None, seconds: float
) -> dict[str, OwnInvariant]:
    pairs = (text.split("=", 1) for text in texts)
    return {name: OwnInvariant.load(target, given, seconds) for name, target in pairs}
