"""What `solve` returns."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from html import escape
from itertools import islice
from typing import TYPE_CHECKING, Any

from solvers.algorithms import ALGORITHMS
from solvers.exact import Exact
from solvers.interval import Interval
from solvers.quantities import EXPLORED_RUNS, EXTREME_RUNS, RUNS
from solvers.ties import Ties
from solvers.values import Spread

_MOST_SHOWN = 12


@dataclass(frozen=True)
class Result:
    """Values are edges kept. One that was not asked for, or did not finish, is None.

    An extreme run that is not proven is None too, and `brackets` has its two ends.

    `optimum` is the best value found: it is the true optimum only if `proven`. `partition` is the
    best one from the solvers asked for, in the graph's labels. The runs in `ties` use vertex
    numbers. `lp_exact` is `lp` as a certified fraction. `algorithms` has the other algorithms
    that were asked for, by their JSON keys, which are attributes too: `lp_pivot`, or `stc_lp`.
    One whose choices were explored has `KEY_worst`, `KEY_best` and the fraction `KEY_expected`.
    """

    n: int
    m: int
    omega: int | None
    greedy: int | None
    edmonds: int | None
    greedy_worst: int | None
    edmonds_worst: int | None
    edmonds_best: int | None
    lp: float | None
    lp_exact: Fraction | None
    optimum: int | None
    upper_bound: int | None
    proven: bool
    deleted: int | None
    partition: list[list[Hashable]] = field(repr=False)
    ties: Ties | None = field(repr=False)
    seconds: dict[str, float] = field(repr=False, compare=False)
    interrupted: bool

    algorithms: dict[str, Any] = field(default_factory=dict, hash=False)
    spreads: dict[str, Spread] = field(default_factory=dict, hash=False, repr=False)
    exact: Exact | None = field(default=None, compare=False, repr=False)
    """If a proof was asked for: the partition in vertex numbers, and the record of the search."""

    if not TYPE_CHECKING:  # A type checker would take any misspelt field for one of these.

        def __getattr__(self, name):
            built_in = any(name in (entry.key, entry.bound_key) for entry in ALGORITHMS.values())
            if built_in or name in vars(self).get("algorithms", ()):
                return self.algorithms.get(name)
            raise AttributeError(f"'Result' object has no attribute {name!r}")

    @property
    def brackets(self) -> dict[str, tuple[Any, Any]]:
        """For each extreme or expected run, the fewest and the most edges that it may keep."""
        explored = {
            f"{key}_{run}": (spread.interval(run).low, spread.interval(run).high)
            for key, spread in self.spreads.items()
            for run in EXPLORED_RUNS
        }
        return explored | {name: self.ties.bracket(name) for name in EXTREME_RUNS if self.ties}

    def _heading(self) -> str:
        return f"n = {self.n}, m = {self.m}, omega = {'?' if self.omega is None else self.omega}"

    def _lines(self) -> list[tuple[str, str]]:
        numbers = {name: getattr(self, name) for name in (*RUNS, *self.algorithms, "lp")}
        bounds = {entry.bound_key for entry in ALGORITHMS.values()}
        rows = []
        for name, value in numbers.items():
            if value is not None:
                note = " (a lower bound on edges deleted)" if name in bounds else ""
                rows.append((name, f"{value:.10g}{note}" if type(value) is float else str(value)))
        for name, (low, high) in self.brackets.items():
            if low != high:
                ends = Interval(low, high).ends(None if isinstance(low, int) else 4)
                rows.append((name, "{} to {} (not proven)".format(*ends)))
        if self.optimum is not None:
            status = "proven" if self.proven else f"not proven: at most {self.upper_bound}"
            rows.append(("optimum", f"{self.optimum} ({status}), deleting {self.deleted}"))
        return rows

    def __str__(self) -> str:
        rows = self._lines()
        width = max([13, *(len(name) for name, _ in rows)])
        return "\n".join([self._heading(), *(f"{name:<{width}} {text}" for name, text in rows)])

    def _repr_html_(self) -> str:
        """A table for notebooks, with the start of the partition."""
        parts = (f"{{{_abridged(map(str, part))}}}" for part in self.partition)
        rows = "".join(
            f'<tr><th>{escape(name)}</th><td style="text-align: left">{escape(text)}</td></tr>'
            for name, text in [*self._lines(), ("partition", _abridged(parts))]
        )
        caption = f"{escape(self._heading())}; values are edges kept"
        plain = "tex2jax_ignore mathjax_ignore"  # Else a label with dollar signs would be typeset.
        return f'<table class="{plain}"><caption>{caption}</caption>{rows}</table>'


def _abridged(texts: Iterable[str]) -> str:
    first = list(islice(texts, _MOST_SHOWN + 1))
    if len(first) > _MOST_SHOWN:
        first[-1] = "…"
    return ", ".join(first)
