"""What a search looks for: its cells, their proven limits, and when it stops."""

from fractions import Fraction
from functools import cached_property
from typing import Self

from dashboards.study import span_text
from pipeline.core.spec import command_line
from pipeline.execution.references import Reference
from pipeline.storage.settings import MAY_CHANGE
from pipeline.studies.search.settings import SearchSettings
from solvers.extremal import EXTREMAL_OBJECTIVES, MAX_N, MAX_OMEGA, extremal_ratio
from solvers.limits import Limit, proven_limit
from solvers.objectives import objective_named

DEFAULT_SECONDS = 60.0
_FUTILE_SECONDS = 3.0
_NOT_FLAGS = MAY_CHANGE["search"] - {"call_limit"}
"""The limit on a call decides which graphs have an answer, so a source keeps it."""
_NOT_FLAGS |= {"family", "span", "classes", "avoid", "solvers", "invariants"}


class SearchSpec(SearchSettings):
    """A whole search, or one cell of it."""

    def at(self, n: int, omega: int) -> Self:
        """The same search in one cell."""
        return self._changed(n=n, omega=omega, span=None, method=self.chosen_method)

    @cached_property
    def cells(self) -> list[Self]:
        """By clique number, then by size."""
        if not self.span:
            return [self]
        return [self.at(n, omega) for omega in self.span[1] for n in self.span[0] if omega <= n]

    def holds(self, n: int, omega: int) -> bool:
        """Whether a witness of this size and clique number is one for this cell."""
        return omega == self.omega and (n == self.n or (n < self.n and self.monotone_in_n))

    @property
    def ranges(self) -> tuple[str, str]:
        """n and omega, as they are typed."""
        n, omega = self.span or (self.n, self.omega)
        return span_text(n), span_text(omega)

    @property
    def key(self) -> str:
        return f"{self.n},{self.omega}"

    @property
    def seconds(self) -> float:
        """The time limit in force."""
        seconds = self.time_limit or (float("inf") if self.evaluations else DEFAULT_SECONDS)
        brief = self.futile and not self.evaluations
        return min(seconds, _FUTILE_SECONDS) if brief else seconds

    @property
    def bound(self) -> Fraction | None:
        """The theorem's bound at this clique number, whatever n is."""
        target = Reference.parse(self.solver).target if self.solver else ""
        return objective_named(self.objective, target).bound(self.omega)

    @cached_property
    def extremal(self) -> Fraction | None:
        return extremal_ratio(self.n, self.omega, self.objective)

    @cached_property
    def limit(self) -> Limit | None:
        """The least proven limit on the ratio, if there is one."""
        if self.has_expression:
            return None
        if not self.solver:
            return proven_limit(self.objective, self.n, self.omega, self.permutations)
        if self.omega == 1:
            return Limit(Fraction(1), "there is no edge")
        reason = f"that is the proven bound of {self.solver}"
        return Limit(self.bound, reason) if self.bound else None

    @property
    def limit_seconds(self) -> float:
        """Roughly how long the cells' extremal values take: a second at the largest size."""
        if self.objective not in (*EXTREMAL_OBJECTIVES, "deletion-worst"):
            return 0.0
        cells = (cell for cell in self.cells if cell.n <= MAX_N and cell.omega <= MAX_OMEGA)
        return sum((cell.n / MAX_N) ** 2 * cell.omega / MAX_OMEGA for cell in cells)

    @property
    def maximum(self) -> Fraction | None:
        return self.limit.ratio if self.limit else None

    @cached_property
    def futile(self) -> str | None:
        """A sentence on why the proven limits rule out what it is asked to find, if they do."""
        limits = [cell.limit for cell in self.cells if cell.limit]
        if len(limits) < len(self.cells):
            return None
        ratio, reason = max(limits)
        why = f"no ratio here is above {ratio}, because {reason}"
        missed = []
        if self.target and Fraction(self.target) > ratio:
            missed.append(f"the target {self.target} cannot be reached")
        if self.claim and Fraction(self.claim) >= ratio:
            missed.append(f"the claim {self.claim} cannot be refuted")
        if missed and len(missed) == bool(self.target) + bool(self.claim):
            return f"{' and '.join(missed)}: {why}"
        return f"there is nothing to find: {why}" if ratio == 1 else None

    def reached(self, ratio: Fraction | float) -> str | None:
        """Why a search that has found this ratio is over, if it is."""
        if self.claimed is not None and ratio > self.claimed:
            return "claim"
        if self.maximum and ratio >= self.maximum:
            return "maximum"
        return "target" if self.target and ratio >= Fraction(self.target) else None

    def command(self, evaluations: int) -> str:
        """The command that repeats the search's first evaluations."""
        named = self.using(self.chosen_method) if self.in_attempts else self
        settings = named.model_dump(exclude_defaults=True, exclude=_NOT_FLAGS)
        settings["n"], settings["omega"] = self.ranges
        settings |= {"seed": self.seed, "evaluations": max(evaluations, 1)}
        settings |= {"start": self.start, "class": self.classes, "avoid": self.avoid}
        if self.has_expression:
            del settings["objective"]
            settings |= {"solver": self.solvers, "invariant": self.invariants}
            settings |= {"claim": self.condition or ()}
        return command_line(["search", self.family], settings)
