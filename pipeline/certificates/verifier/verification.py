"""What a certificate proves, decided without the fast solvers.

Each objective is a quotient of two of: the optimum, the extreme run, the LP value. Evidence in
the file bounds these on one side. Where that side is the wrong one for a lower bound on the ratio
(the best run of `edmonds-best`, the optimum of `lp-gap`), or evidence is missing, the value must
be computed. Computing the others as well is optional, and makes the ratio exact. A forced run and
a proof of optimality settle their values without that.
"""

from fractions import Fraction
from functools import cached_property
from math import inf
from numbers import Real
from pathlib import Path

from pipeline.certificates.verifier import claims
from pipeline.certificates.verifier.attaining import attaining_run
from pipeline.certificates.verifier.file import CertificateFile, Parts
from pipeline.certificates.verifier.formulas import (
    ABOUT_EXPRESSIONS,
    FORMULAS,
    edmonds_bound,
    fraction_text,
    kept,
    quotient,
)
from pipeline.certificates.verifier.plain.effort import Effort, OutOfEffortError
from pipeline.certificates.verifier.plain.lp import optimal_dual
from pipeline.certificates.verifier.plain.optimum import optimum
from pipeline.certificates.verifier.plain.relaxation import SOLVED_EXACTLY, Relaxation
from pipeline.certificates.verifier.plain.runs import best_run, worst_run
from pipeline.certificates.verifier.proofs.steps import check_dual, check_steps
from pipeline.certificates.verifier.verdict import OutOfMemoryError as OutOfMemoryError
from pipeline.certificates.verifier.verdict import UnfinishedError as UnfinishedError
from pipeline.certificates.verifier.verdict import Verdict, finishing
from pipeline.certificates.verifier.witness import checked_graph
from solvers.errors import CheckError, InputError

WORK_LIMIT = 120.0
EXACT_LIMIT = 1.0
_ATTEMPT = 10.0


def checked_limit(name: str, limit: object) -> float:
    """Seconds or units of work, as a float. None is no limit."""
    if limit is None:
        return inf
    if isinstance(limit, bool) or not isinstance(limit, Real) or not float(limit) >= 0:
        raise InputError(f"{name} must be a number that is at least 0, not {limit!r:.40}")
    return float(limit)


def verify(
    certificate: CertificateFile | str | Path,
    work_limit: float | None = WORK_LIMIT,
    exact_limit: float | None = EXACT_LIMIT,
) -> Verdict:
    """Recheck a certificate or its file, or raise a `CheckError` naming the first false claim.

    `work_limit` bounds the checks that the verdict depends on, and `exact_limit` the attempt to
    make a lower bound exact. Both count steps, and are roughly in seconds.

    >>> fields = {"graph6": "Fdk@G", "objective": "edmonds-worst"}
    >>> verify(CertificateFile(**fields, ratio="5/4")).exact
    True
    """
    claim = CertificateFile.of(certificate)
    work_limit = checked_limit("work_limit", work_limit)
    exact_limit = checked_limit("exact_limit", exact_limit)
    if claim.objective in ABOUT_EXPRESSIONS:
        from pipeline.certificates.verifier.expressions.checking import verify_expression

        return verify_expression(claim, work_limit)
    if FORMULAS[claim.objective].subject == "solver" and claim.run is None:
        raise InputError("'run' is missing: only the solver itself knows its partition")
    for field in "optimality_dual", "optimality_proof":
        if getattr(claim, field) is not None and claim.better is None:
            raise InputError(f"'better' is missing: {field!r} is the proof that it is optimal")
    audit, effort = _Audit(claim), Effort(work_limit)
    with finishing(lambda: audit.task, work_limit):
        audit.check(effort)
    effort.allow(exact_limit)
    return Verdict(claim.objective, claim.ratio, audit.graph.n, audit.omega, *audit.exactness())


class _Audit:
    """One certificate's checks. `task` names the step in hand, should it not finish."""

    def __init__(self, claim: CertificateFile) -> None:
        self.claim, self.formula = claim, FORMULAS[claim.objective]
        self.task = "reading the graph"

    def check(self, effort: Effort) -> None:
        """Check all that the verdict depends on."""
        claim, subject = self.claim, self.formula.subject
        self.graph = checked_graph(claim, effort)
        self.task = "checking the evidence"
        if claim.numbering is not None and sorted(claim.numbering) != list(range(self.graph.n)):
            raise CheckError(f"numbering: it is not a permutation of 0..{self.graph.n - 1}")
        self.run_kept, self.better_kept = (
            None if parts is None else claims.check_partition(self.graph, field, parts)
            for field, parts in (("run", claim.run), ("better", claim.better))
        )
        if claim.run is None or subject == "solver":
            self.omega = self.graph.clique_number()
        else:
            self.omega = claims.check_run(self.graph, claim.run, self.formula.edmonds)
        if claim.omega not in (None, self.omega):
            raise CheckError(f"omega: it says {claim.omega}, but the clique number is {self.omega}")
        if claim.lp is not None:
            claims.check_lp(self.graph, claim.lp)
        if claim.optimality_dual is not None and self.better_kept is not None:
            check_dual(self.graph, self.better_kept, claim.optimality_dual, "optimality_dual")
        if claim.optimality_proof is not None and self.better_kept is not None:
            check_steps(self.graph, self.better_kept, claim.optimality_proof, "optimality_proof")
        self._check_ratio()
        if subject == "best" and self.run_kept not in (None, self.true_run):
            raise CheckError(
                f"run: it is not a best run: it keeps {self.run_kept} edges, and another keeps "
                f"{self.true_run}"
            )
        if subject == "lp" and self.better_kept not in (None, self.optimum):
            raise CheckError(
                f"better: it is not optimal: it keeps {self.better_kept} edges, and the optimum "
                f"is {self.optimum}"
            )

    def _check_ratio(self) -> None:
        better = self.optimum if self.better_kept is None else self.better_kept
        if self.run_kept is not None and better < self.run_kept:
            raise CheckError(f"better: it keeps {better} edges, and the run keeps {self.run_kept}")
        top, bottom = self._terms(better, self.run_kept)
        if quotient(top, bottom) != self.claim.ratio:
            said = fraction_text(self.claim.ratio)
            raise CheckError(f"ratio: it says {said}, but the ratio is {top} to {bottom}")

    def _terms(self, better: int, run: int | None) -> tuple[Fraction | int, int]:
        """The objective's numerator and denominator. With no run given, the extreme one counts."""
        if self.formula.subject == "lp":
            return self.formula.terms(self.graph.m, better, self.lp_value)
        return self.formula.terms(self.graph.m, better, self.true_run if run is None else run)

    def exactness(self) -> tuple[bool, str]:
        """Whether the verified ratio is the objective's value on this graph, and why."""
        formula = self.formula
        if formula.subject == "lp":
            return True, f"the LP's value is {self.lp_value} and the optimum is {self.optimum}"
        if formula.bound and self.claim.ratio == formula.bound(self.omega):
            return True, f"the ratio is reached, and by {formula.theorem} none is larger"
        try:
            value = quotient(*self._terms(self.optimum, self.true_run))
        except (OutOfEffortError, RecursionError):
            return False, f"the evidence holds, but {self.task} did not finish"
        run = "solver" if formula.subject == "solver" else f"{formula.subject} of all runs"
        if self.claim.choices or self.claim.numbering:
            run = "solver, in this run,"
        facts = f"the optimum is {self.optimum} and the {run} keeps"
        if value is None:
            return False, f"{facts} {self.true_run or 'no edge'}, so the exact ratio is infinite"
        if value == self.claim.ratio:
            return True, f"{facts} {self.true_run}"
        return False, f"{facts} {self.true_run}, so the exact ratio is {fraction_text(value)}"

    @property
    def lp_value(self) -> Fraction:
        return self.claim.lp.value if self.claim.lp else sum(self.dual, Fraction(0))

    @cached_property
    def dual(self) -> list[Fraction]:
        """An optimal dual: the file's, once checked, or a computed one."""
        self.task = "solving the LP"
        return self.claim.lp.dual if self.claim.lp else optimal_dual(self.graph)

    @cached_property
    def optimum(self) -> int:
        """`better` is optimal by the file's proof, or if each vertex keeps omega - 1 edges."""
        linked = sum(around.bit_count() > 1 for around in self.graph.closed)
        proven = self.claim.optimality_dual or self.claim.optimality_proof
        if self.better_kept is not None and (
            proven or self.better_kept == linked * (self.omega - 1) // 2
        ):
            return self.better_kept
        dual, partition = self.bracket
        self.task = "computing the optimum"
        return optimum(self.graph, dual, partition)

    @cached_property
    def bracket(self) -> tuple[list[Fraction], Parts]:
        """A feasible dual and a partition (or no parts), between which the optimum lies."""
        claim = self.claim
        if claim.lp or self.formula.subject == "lp" or self.graph.n <= SOLVED_EXACTLY:
            return self.dual, claim.better or []
        self.task = "solving the LP"
        relaxation, known = Relaxation(self.graph, claim.better or []), self.better_kept or 0
        if known < int(sum(relaxation.dual)):
            found = relaxation.partition()
            if claims.check_partition(self.graph, "the LP's rounding", found) > known:
                return relaxation.dual, found
        return relaxation.dual, claim.better or []

    def _attaining_run(self) -> Parts | None:
        """No run is worse than one that attains the bound. It is sought if the file claims that."""
        if self.claim.ratio != edmonds_bound(self.omega) or self.graph.n <= SOLVED_EXACTLY:
            return None
        better = self.claim.better or self.bracket[1]
        self.task = "looking for a run that attains the bound"
        return attaining_run(self.graph, better, _ATTEMPT)

    @cached_property
    def true_run(self) -> int:
        """Edges kept by the run that the objective is about."""
        formula = self.formula
        if formula.subject == "solver" and self.run_kept is not None:
            return self.run_kept
        if formula.bound is edmonds_bound and (run := self._attaining_run()):
            return kept(run)
        self.task = "exploring all runs"
        if formula.subject == "best":
            return best_run(self.graph, self.run_kept or 0)
        return worst_run(self.graph, formula.edmonds)
