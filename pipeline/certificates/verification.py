"""What a certificate proves, decided without the fast solvers.

Each objective is a quotient of two of: the optimum, the extreme run, the LP value. Evidence in
the file bounds these on one side. Where that side is the wrong one for a lower bound on the ratio
(the best run of `edmonds-best`, the optimum of `lp-gap`), or evidence is missing, the value must
be computed. Computing the others as well is optional, and makes the ratio exact. A forced run and
an `optimality_dual` settle their values in polynomial time.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from pipeline.certificates import claims
from pipeline.certificates.attaining import attaining_run
from pipeline.certificates.file import CertificateFile
from pipeline.certificates.plain.effort import OutOfEffortError
from pipeline.certificates.plain.lp import optimal_dual
from pipeline.certificates.plain.optimum import optimum
from pipeline.certificates.plain.relaxation import SOLVED_EXACTLY, Relaxation
from pipeline.certificates.plain.runs import best_run, worst_run
from pipeline.certificates.witness import checked_graph
from solvers.bounds import (
    SOLVER_OBJECTIVES,
    bound_name,
    edmonds_bound,
    objective_bound,
    ratio,
    ratio_text,
)
from solvers.errors import CheckError, InputError
from solvers.partition import Partition, kept

WORK_LIMIT = 120.0
EXACT_LIMIT = 1.0
_ATTEMPT = 10.0


class UnfinishedError(CheckError):
    """No claim was found false, but one could not be checked within the work limit."""


@dataclass(frozen=True)
class Verdict:
    """A verified ratio. Unless `exact`, the objective's value on the graph may be larger."""

    objective: str
    ratio: Fraction
    n: int
    omega: int
    exact: bool
    reason: str

    def __str__(self) -> str:
        relation, kind = ("=", "exactly") if self.exact else (">=", "as a lower bound")
        return (
            f"{self.objective} {relation} {ratio_text(self.ratio)} (n {self.n}, "
            f"omega {self.omega}), proven {kind}: {self.reason}"
        )


def verify(
    certificate: CertificateFile, work_limit: float = WORK_LIMIT, exact_limit: float = EXACT_LIMIT
) -> Verdict:
    """Recheck every claim, or raise a `CheckError` that names the first false one.

    `work_limit` bounds the checks that the verdict depends on, and `exact_limit` the attempt to
    make a lower bound exact. Both count steps, and are roughly in seconds.

    >>> fields = {"graph6": "Fdk@G", "objective": "edmonds-worst"}
    >>> verify(CertificateFile(**fields, ratio="5/4")).exact
    True
    """
    if certificate.objective in SOLVER_OBJECTIVES and certificate.run is None:
        raise InputError("'run' is missing: only the solver itself knows its partition")
    if certificate.optimality_dual is not None and certificate.better is None:
        raise InputError("'better' is missing: 'optimality_dual' is the proof that it is optimal")
    audit = _Audit(certificate)
    audit.graph.effort.allow(work_limit)
    try:
        omega = audit.check()
    except (OutOfEffortError, RecursionError):
        raise UnfinishedError(
            f"not verified: {audit.task} did not finish within the work limit of {work_limit:g}"
        ) from None
    audit.graph.effort.allow(exact_limit)
    exact, reason = audit.exactness(omega)
    return Verdict(certificate.objective, certificate.ratio, audit.graph.n, omega, exact, reason)


class _Audit:
    """One certificate's checks. `task` names the step in hand, should it not finish."""

    def __init__(self, claim: CertificateFile) -> None:
        self.claim = claim
        self.graph = checked_graph(claim)
        self.task = "checking the evidence"
        self.run_kept, self.better_kept = (
            None if parts is None else claims.check_partition(self.graph, field, parts)
            for field, parts in (("run", claim.run), ("better", claim.better))
        )

    def check(self) -> int:
        """Check all that the verdict depends on, and return the clique number."""
        claim = self.claim
        if claim.run is None or claim.objective in SOLVER_OBJECTIVES:
            self.omega = self.graph.clique_number()
        else:
            self.omega = claims.check_run(self.graph, claim.run, claim.objective != "greedy-worst")
        if claim.omega not in (None, self.omega):
            raise CheckError(f"omega: it says {claim.omega}, but the clique number is {self.omega}")
        if claim.lp is not None:
            claims.check_lp(self.graph, claim.lp)
        if claim.optimality_dual is not None and self.better_kept is not None:
            claims.check_optimality(self.graph, claim.optimality_dual, self.better_kept)
        self._check_ratio()
        if claim.objective == "edmonds-best" and self.run_kept not in (None, self.true_run):
            raise CheckError(
                f"run: it is not a best run: it keeps {self.run_kept} edges, and another keeps "
                f"{self.true_run}"
            )
        if claim.objective == "lp-gap" and self.better_kept not in (None, self.optimum):
            raise CheckError(
                f"better: it is not optimal: it keeps {self.better_kept} edges, and the optimum "
                f"is {self.optimum}"
            )
        return self.omega

    def _check_ratio(self) -> None:
        better = self.optimum if self.better_kept is None else self.better_kept
        if self.run_kept is not None and better < self.run_kept:
            raise CheckError(f"better: it keeps {better} edges, and the run keeps {self.run_kept}")
        top, bottom = self._terms(better, self.run_kept)
        if (top and not bottom) or ratio(top, bottom) != self.claim.ratio:
            raise CheckError(
                f"ratio: it says {ratio_text(self.claim.ratio)}, but the ratio is {top} to {bottom}"
            )

    def _terms(self, better: int, run: int | None) -> tuple[Fraction | int, int]:
        """The objective's numerator and denominator. With no run given, the extreme one counts."""
        if self.claim.objective == "lp-gap":
            return sum(self.dual), better
        run = self.true_run if run is None else run
        if "deletion" in self.claim.objective:
            return self.graph.m - run, self.graph.m - better
        return better, run

    def exactness(self, omega: int) -> tuple[bool, str]:
        """Whether the verified ratio is the objective's value on this graph, and why."""
        objective = self.claim.objective
        if objective == "lp-gap":
            return True, f"the LP's value is {sum(self.dual)} and the optimum is {self.optimum}"
        if self.claim.ratio == objective_bound(objective, omega):
            return True, f"the ratio is reached, and by {bound_name(objective)} none is larger"
        try:
            top, bottom = self._terms(self.optimum, self.true_run)
        except (OutOfEffortError, RecursionError):
            return False, f"the evidence holds, but {self.task} did not finish"
        run = "solver" if objective in SOLVER_OBJECTIVES else None
        run = "best of all runs" if objective == "edmonds-best" else run
        facts = f"the optimum is {self.optimum} and the {run or 'worst of all runs'} keeps"
        if top and not bottom:
            return False, f"{facts} no edge, so the exact ratio is infinite"
        if (value := ratio(top, bottom)) == self.claim.ratio:
            return True, f"{facts} {self.true_run}"
        return False, f"{facts} {self.true_run}, so the exact ratio is {ratio_text(value)}"

    @cached_property
    def dual(self) -> list[Fraction]:
        """An optimal dual: the file's, once checked, or a computed one."""
        self.task = "solving the LP"
        return self.claim.lp.dual if self.claim.lp else optimal_dual(self.graph)

    @cached_property
    def optimum(self) -> int:
        """The file's dual may settle it, or that no vertex keeps over omega - 1 neighbours."""
        linked = sum(around.bit_count() > 1 for around in self.graph.closed)
        if self.better_kept is not None and (
            self.claim.optimality_dual or self.better_kept == linked * (self.omega - 1) // 2
        ):
            return self.better_kept
        dual, partition = self.bracket
        self.task = "computing the optimum"
        return optimum(self.graph, dual, partition)

    @cached_property
    def bracket(self) -> tuple[list[Fraction], Partition]:
        """A feasible dual and a partition (or no parts), between which the optimum lies."""
        claim = self.claim
        if claim.lp or claim.objective == "lp-gap" or self.graph.n <= SOLVED_EXACTLY:
            return self.dual, claim.better or []
        self.task = "solving the LP"
        relaxation, known = Relaxation(self.graph, claim.better or []), self.better_kept or 0
        if known < int(sum(relaxation.dual)):
            found = relaxation.partition()
            if claims.check_partition(self.graph, "the LP's rounding", found) > known:
                return relaxation.dual, found
        return relaxation.dual, claim.better or []

    def _attaining_run(self) -> Partition | None:
        """No run is worse than one that attains the bound. It is sought if the file claims that."""
        if self.claim.ratio != edmonds_bound(self.omega) or self.graph.n <= SOLVED_EXACTLY:
            return None
        better = self.claim.better or self.bracket[1]
        self.task = "looking for a run that attains the bound"
        return attaining_run(self.graph, better, _ATTEMPT)

    @cached_property
    def true_run(self) -> int:
        """Edges kept by the run that the objective is about."""
        objective = self.claim.objective
        if objective in SOLVER_OBJECTIVES and self.run_kept is not None:
            return self.run_kept
        if objective == "edmonds-worst" and (run := self._attaining_run()):
            return kept(run)
        self.task = "exploring all runs"
        if objective == "edmonds-best":
            return best_run(self.graph, self.run_kept or 0)
        return worst_run(self.graph, edmonds=objective != "greedy-worst")
