"""The objectives: quotients of quantities, whose largest values studies look for.

A sweep computes every entry of `OBJECTIVES`, and its tables, the terminal, the report and MLflow
show whatever they find there. Each algorithm that a study scores adds its own.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from solvers import formula
from solvers.bounds import best_run_bound, edmonds_bound
from solvers.interval import Interval
from solvers.quantities import RUNS, Run

if TYPE_CHECKING:
    from solvers.algorithms import Algorithm

Measure = Literal["kept", "deleted", "relaxed"]
"""A run against the optimum, in edges kept or in edges deleted; or a relaxation against it."""


class Bound(NamedTuple):
    """A theorem: no ratio is above `always`, or above `by_omega` at a known clique number."""

    name: str
    always: Fraction | None
    by_omega: Callable[[int], Fraction] | None = None


@dataclass(frozen=True)
class Objective:
    """`numerator / denominator`, each a formula in the quantities.

    Attributes:
        label: What a sentence calls it.
        heading: What a narrow column calls it, if that is shorter.
        measure: What it sets against the optimum, if anything. Such a ratio is at least 1.
        run: The run that it rates, if any.
    """

    name: str
    numerator: str
    denominator: str
    label: str
    heading: str = ""
    theorem: Bound | None = None
    measure: Measure | None = None
    run: Run | None = None

    @property
    def flag(self) -> str:
        """Its name on the command line and in certificates."""
        return self.name.replace("_", "-")

    @property
    def column(self) -> str:
        """Its name in summaries and in MLflow, where a default run says that it is one."""
        default = self.name in RUNS and RUNS[self.name].ties == "default"
        return f"{self.name}_default" if default else self.name

    @property
    def scored(self) -> bool:
        """Whether it rates one of a study's solvers, and so is not about the graph alone."""
        return self.run is not None and self.run.name not in RUNS

    @cached_property
    def quantities(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(formula.names(self.numerator) + formula.names(self.denominator)))

    def bound(self, omega: int) -> Fraction | None:
        """Its proven bound at a clique number. 0 stands for one that is not known."""
        if not self.theorem:
            return None
        _, always, by_omega = self.theorem
        return by_omega(omega) if by_omega and omega else always

    def clip(self, ratio: Interval, omega: int) -> Interval:
        """A ratio, narrowed by the theorems."""
        return ratio.clip(1 if self.measure else -inf, self.bound(omega))

    def anything(self, omega: int = 0) -> Interval:
        """What is known of it on an instance that has not been solved."""
        return self.clip(Interval(-inf, inf), omega)

    def on(self, values: Mapping[str, Interval], omega: int) -> Interval:
        """Its value on an instance.

        >>> known = {"optimum": Interval(9, 11), "edmonds_worst": Interval.exactly(6)}
        >>> print(OBJECTIVES["edmonds_worst"].on(known, omega=4))
        ≥ 3/2, ≤ 12/7
        """
        top, bottom = (formula.evaluate(f, values) for f in (self.numerator, self.denominator))
        return self.clip(Interval.of(top) / bottom, omega)


def _kept(run: Run, heading: str, theorem: Bound) -> Objective:
    label = f"{run.label}, {run.ties} run"
    return Objective(run.name, "optimum", run.name, label, heading, theorem, "kept", run)


_TWO = Bound("the paper's bound", Fraction(2))
_EDMONDS = _TWO._replace(by_omega=edmonds_bound)
_BEST_RUN = Bound("the best run's bound", Fraction(2), best_run_bound)

OBJECTIVES: dict[str, Objective] = {
    objective.name: objective
    for objective in (
        _kept(RUNS["edmonds_worst"], "Edmonds worst", _EDMONDS),
        _kept(RUNS["edmonds"], "Edmonds default", _EDMONDS),
        _kept(RUNS["edmonds_best"], "Edmonds best", _BEST_RUN),
        _kept(RUNS["greedy_worst"], "Greedy worst", _TWO),
        _kept(RUNS["greedy"], "Greedy default", _TWO),
        Objective(
            "deletion_worst",
            "m - edmonds_worst",
            "m - optimum",
            "deletion ratio, worst run",
            "deletion worst",
            _TWO,
            "deleted",
            RUNS["edmonds_worst"],
        ),
        Objective("lp_gap", "lp", "optimum", "LP gap", measure="relaxed"),
    )
}

HEADLINE = OBJECTIVES["edmonds_worst"]
"""The objective that a sweep or an extremal table is about."""

KEPT = "kept"
"""An algorithm's own objectives have the quantities `kept_worst`, `kept_expected`, `kept_best`."""

SOLVER_RATIOS: dict[str, tuple[Measure, Any]] = {
    "ratio": ("kept", "worst"),
    "deletion": ("deleted", "worst"),
    "ratio_expected": ("kept", "expected"),
    "deletion_expected": ("deleted", "expected"),
    "ratio_best_run": ("kept", "best"),
    "ratio_repeats": ("kept", "mean"),
    "deletion_repeats": ("deleted", "mean"),
}
"""A scored algorithm's objectives. It has the first two, the next three if it makes choices, and
with repeats the last two, which are the means of the first two over those."""


def ratio_metric(algorithm: str, kind: str = "ratio") -> str:
    """The name of a scored algorithm's objective."""
    return f"{kind}:{algorithm}"


def _own_objective(kind: str, name: str, known: "Algorithm | None") -> Objective:
    measure, ties = SOLVER_RATIOS[kind]
    run, theorem = Run(f"{KEPT}_{ties}", name, algorithm=name, ties=ties), None
    words = f"the proven bound of {name}"
    if known and measure == "kept" and known.kept_ratio:
        theorem = Bound(words, None, known.kept_ratio)
    elif known and measure == "deleted":
        ratio = known.deletion_ratio or (ties == "expected" and known.expected_ratio)
        theorem = Bound(words, Fraction(ratio)) if ratio else None
    label = name if ties == "worst" else f"{name}, {ties} run"
    if measure == "kept":
        terms = "optimum", run.name, label
    else:
        terms = f"m - {run.name}", "m - optimum", f"{label}, edges deleted"
    return Objective(ratio_metric(name, kind), *terms, "", theorem, measure, run)


def objectives_of(algorithm: "Algorithm | str", origin: str = "") -> dict[str, Objective]:
    """An algorithm's ratios, by their kinds. A name has the bounds of the built-in `origin`.

    >>> [(ratio.name, ratio.bound(4)) for ratio in objectives_of("mine", "cgw").values()][:2]
    [('ratio:mine', None), ('deletion:mine', Fraction(4, 1))]
    """
    if not isinstance(algorithm, str):
        return {kind: _own_objective(kind, algorithm.name, algorithm) for kind in SOLVER_RATIOS}
    known = None
    if ":" not in (origin := origin or algorithm):  # A user's file needs no compiled code.
        from solvers.algorithms import built_in

        known = built_in(origin)
    return {kind: _own_objective(kind, algorithm, known) for kind in SOLVER_RATIOS}


def objective_named(
    name: str, solver: str = "the solver", origins: Mapping[str, str] | None = None
) -> Objective:
    """The objective behind a flag, a certificate's `objective` or a table's `metric`.

    `solver` and `solver-deletion` are the two ratios of the one algorithm that a study scores.
    A name that this version does not know gives an objective that has only that name.

    >>> objective_named("lp-gap").label, objective_named("solver-deletion", "cgw").bound(3)
    ('LP gap', Fraction(4, 1))
    """
    key, origins = name.replace("-", "_"), origins or {}
    if key in ("solver", "solver_deletion"):
        return objectives_of(solver, origins.get(solver, ""))[
            "ratio" if key == "solver" else "deletion"
        ]
    kind, _, algorithm = name.partition(":")
    if kind in SOLVER_RATIOS and algorithm:
        return objectives_of(algorithm, origins.get(algorithm, ""))[kind]
    return OBJECTIVES.get(key) or Objective(key, key, "1", key)
