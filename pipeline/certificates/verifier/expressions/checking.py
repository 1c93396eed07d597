"""What a certificate proves of an expression.

The built-in quantities are computed again. The others are taken from the file, and the verdict
names them. For a value that the file leaves open, every whole number in its range is tried.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

from pipeline.certificates.verifier import claims
from pipeline.certificates.verifier.expressions.evaluation import UNKNOWN, value_of
from pipeline.certificates.verifier.expressions.quantities import DEFINITIONS, WHOLE, optimum_of
from pipeline.certificates.verifier.file import CertificateFile
from pipeline.certificates.verifier.formulas import TRUTH, fraction_text
from pipeline.certificates.verifier.plain.effort import Effort
from pipeline.certificates.verifier.plain.relaxation import feasible_dual
from pipeline.certificates.verifier.proofs.steps import check_dual, check_steps
from pipeline.certificates.verifier.verdict import Verdict, finishing
from pipeline.certificates.verifier.witness import checked_graph
from solvers.errors import CheckError, InputError
from solvers.expressions.foreign import Kind
from solvers.expressions.syntax import CONSTANTS, Node, parse, truth

_RUN = re.compile("(greedy|edmonds)(_worst|_best|_parts)?")
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class ExpressionVerdict(Verdict):
    """It holds if the `assumed` values do, which only the user's code or our solver can give."""

    expression: str = ""
    assumed: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        return "conditional" if self.assumed else super().status

    def __str__(self) -> str:
        place = f"(n {self.n}, omega {self.omega})"
        if self.objective in TRUTH:
            words = "the condition {} holds" if TRUTH[self.objective] else "the claim {} is false"
            finding = f"{words.format(self.expression)} on this graph {place}"
        else:
            relation = "=" if self.exact or self.assumed else ">="
            finding = f"{self.expression} {relation} {fraction_text(self.ratio)} {place}"
        taken = f"; taken from the file: {', '.join(self.assumed)}" if self.assumed else ""
        return f"{finding}: {self.reason}{taken}"


def _number(name: str, stated: Any) -> Any:
    if stated is None or isinstance(stated, bool | int | float):
        return stated
    if not (isinstance(stated, str) and re.fullmatch(r"-?[0-9]{1,999}(/[0-9]{1,999})?", stated)):
        raise InputError(f'values.{name}: should be a fraction like "5/4", not {stated!r:.40}')
    top, _, bottom = stated.partition("/")
    if not int(bottom or 1):
        return -math.inf if top.startswith("-") else math.inf
    return int(value) if (value := Fraction(stated)).denominator == 1 else value


def _ends(name: str, stated: Any) -> tuple[Any, Any]:
    if isinstance(stated, list) and len(stated) == 2 and None not in stated:
        return _number(name, stated[0]), _number(name, stated[1])
    return (_number(name, stated),) * 2


def _tree(claim: CertificateFile) -> Node:
    words = re.findall(r"\w+", claim.expression or "")
    kinds: dict[str, Kind] = {word: "any" for word in words if word.lower() not in CONSTANTS}
    for name in (*DEFINITIONS, *(claim.partitions or ())):
        kinds[name] = "whole" if name in WHOLE or name in (claim.partitions or ()) else "number"
    try:
        tree = parse(claim.expression or "", kinds | {"graph6": "text", "permutation": "list"})
    except InputError as error:
        raise InputError(f"'expression' is not one: {error}") from None
    if claim.objective in TRUTH and tree.kind not in ("truth", "any"):
        raise InputError("'expression' should be true or false")
    if claim.objective not in TRUTH and tree.kind in ("truth", "text", "list"):
        raise InputError("'expression' should be a number")
    return truth(tree) if claim.objective in TRUTH else tree


class _Check:
    """`ranges` has the values that each name may have. `task` names the step in hand."""

    def __init__(self, claim: CertificateFile, effort: Effort) -> None:
        self.claim, self.effort, self.tree = claim, effort, _tree(claim)
        self.stated = {name: _ends(name, x) for name, x in (claim.values or {}).items()}
        self.ranges: dict[str, Sequence[Any]] = {}
        self.assumed: list[str] = []
        self.task = "reading the graph"

    def _check_evidence(self) -> None:
        claim, graph = self.claim, self.graph
        self.task, self.omega = "checking the evidence", graph.clique_number()
        if claim.omega not in (None, self.omega):
            raise CheckError(f"omega: it says {claim.omega}, but the clique number is {self.omega}")
        self.kept = {
            name: claims.check_partition(graph, f"partitions.{name}", parts)
            for name, parts in (claim.partitions or {}).items()
        }
        for name, parts in (claim.partitions or {}).items():
            if run := _RUN.fullmatch(name):
                claims.check_run(graph, parts, edmonds=run[1] == "edmonds")
        self.better = claims.check_partition(graph, "better", claim.better) if claim.better else 0
        if claim.lp:
            claims.check_lp(graph, claim.lp)
        if claim.optimality_dual is not None:
            check_dual(graph, self.better, claim.optimality_dual, "optimality_dual")
        if claim.optimality_proof is not None:
            check_steps(graph, self.better, claim.optimality_proof, "optimality_proof")

    def _is_built_in(self, name: str) -> bool:
        """A solver's column hides an invariant of its name."""
        return name in DEFINITIONS and (name not in self.kept or bool(_RUN.fullmatch(name)))

    def _compute(self, name: str) -> None:
        self.task, claim = f"computing {name}", self.claim
        value: Any
        if name == "optimum":
            proven = (claim.optimality_dual, claim.optimality_proof) != (None, None)
            value = self.better if proven else optimum_of(self.graph, claim.better)
        else:
            value = claim.lp.value if name == "lp" and claim.lp else DEFINITIONS[name](self.graph)
        low, high = self.stated.get(name, (value, value))
        if not (low == value == high or (None not in (low, value) and low <= value <= high)):
            said = low if low == high else f"{low} to {high}"
            raise CheckError(f"values.{name}: it says {said}, but it is {value}")
        self.ranges[name] = [value]

    def _bracket(self, name: str) -> range | None:
        """What the file's partitions show of an open value."""
        if name == "optimum":
            self.task = "solving the LP"
            return range(self.better, int(sum(feasible_dual(self.graph))) + 1)
        if name in self.kept and name.endswith(("_worst", "_best")):
            worst = name.endswith("_worst")
            return range(self.kept[name] + 1) if worst else range(self.kept[name], self.graph.m + 1)
        return None

    def _take(self, name: str) -> None:
        """A solver's partition shows that its value can be had, not that the solver gave it."""
        low, high = self.stated[name]
        if name in self.kept:
            parts = (self.claim.partitions or {})[name]
            shown = {self.kept[name], len(parts)} if name.endswith("_parts") else {self.kept[name]}
            if shown.isdisjoint((low, high)):
                raise CheckError(f"values.{name}: it says {low}, which its partition does not show")
        self.ranges[name] = list(dict.fromkeys((low, high)))
        self.assumed.append(name)

    def _values(self) -> Iterator[Any]:
        claim, self.task = self.claim, "evaluating the expression"
        texts = {"permutation": claim.permutation}
        texts |= {"graph6": claim.stored_graph6} if claim.stored_graph6 else {}  # type: ignore[dict-item]
        for case in product(*self.ranges.values()):
            self.effort.spend(200)
            yield value_of(self.tree, texts | dict(zip(self.ranges, case, strict=True)))

    def _agrees(self, value: Any) -> bool:
        if self.claim.objective in TRUTH:
            return value is TRUTH[self.claim.objective]
        if value is None or value is UNKNOWN:
            return False
        slack = _TOLERANCE * abs(value) if isinstance(value, float) and math.isfinite(value) else 0
        if self.is_open:
            return value >= self.claim.ratio - slack
        return abs(value - self.claim.ratio) <= slack

    def run(self) -> None:
        self.graph = checked_graph(self.claim, self.effort)
        self._check_evidence()
        for name in filter(self.stated.__contains__, self.tree.names):
            low, high = self.stated[name]
            if not self._is_built_in(name):
                self._take(name)
            elif low != high and (bracket := self._bracket(name)):
                self.ranges[name] = bracket
            else:
                self._compute(name)
        self.is_open = any(self.stated[name][0] != self.stated[name][1] for name in self.ranges)
        if not all(map(self._agrees, self._values())):
            for name in filter(self._is_built_in, self.tree.names):
                if len(self.ranges.get(name, ())) != 1:
                    self._compute(name)
            self._conclude()

    def _conclude(self) -> None:
        for value in (value for value in self._values() if not self._agrees(value)):
            if value is UNKNOWN:
                given = {*self.ranges, "graph6", "permutation"}
                name = next((name for name in self.tree.names if name not in given), "graph6")
                raise InputError(f"values.{name} is missing, and cannot be computed")
            found = "undefined" if value is None else str(value).lower()
            if self.claim.objective in TRUTH:
                raise CheckError(f"expression: it is {found} on this graph: {self.reason}")
            said = fraction_text(self.claim.ratio)
            raise CheckError(f"ratio: it says {said}, but the value is {found}: {self.reason}")

    @property
    def reason(self) -> str:
        facts = [
            f"{name} = {own[0]}" if len(own) == 1 else f"{own[0]} <= {name} <= {own[-1]}"
            for name, own in self.ranges.items()
        ]
        return ", ".join(facts) or "it is about the graph's text alone"


def verify_expression(claim: CertificateFile, work_limit: float) -> ExpressionVerdict:
    if claim.objective in TRUTH and claim.ratio != TRUTH[claim.objective]:
        said = fraction_text(claim.ratio)
        raise CheckError(f"ratio: it says {said}, but a false claim has 0/1, and a match 1/1")
    check = _Check(claim, Effort(work_limit))
    with finishing(lambda: check.task, work_limit):
        check.run()
    exact = not check.assumed and (claim.objective in TRUTH or not check.is_open)
    facts = check.graph.n, check.omega, exact, check.reason, claim.expression or ""
    return ExpressionVerdict(claim.objective, claim.ratio, *facts, tuple(check.assumed))
