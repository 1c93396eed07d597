"""A study as tables: all that charts and reports are made from."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import polars as pl


def decimal(column: str) -> pl.Expr:
    """A column of `p/q` texts as floats, for display."""
    parts = pl.col(column).cast(pl.String).str.split_exact("/", 1).struct
    return (parts[0].cast(pl.Float64) / parts[1].cast(pl.Float64)).alias(column)


@dataclass(frozen=True, repr=False)
class Study:
    """A result folder as Polars frames. A frame that this kind of study lacks is empty.

    Ratios are `p/q` texts. `records` has the same columns for every kind: the largest `value` of
    each `metric` at each `n` and `omega`, whether it is `exact` or a lower bound, the proven
    `bound`, the `extremal` value over all graphs, and its `certificate`. Where an unproven instance
    may exceed it, `at_most` says how far. A folder written by `cliquegap run` has `steps`, and its
    frames join theirs, with a `step` column.
    """

    path: Path
    kind: str
    spec: dict[str, Any]
    complete: bool
    manifest: dict[str, Any]
    summary: pl.DataFrame = field(default_factory=pl.DataFrame)
    records: pl.DataFrame = field(default_factory=pl.DataFrame)
    histogram: pl.DataFrame = field(default_factory=pl.DataFrame)
    instances: pl.DataFrame = field(default_factory=pl.DataFrame)
    trajectory: pl.DataFrame = field(default_factory=pl.DataFrame)
    steps: tuple[Self, ...] = ()
    algorithms: pl.DataFrame = field(default_factory=pl.DataFrame)
    scores: pl.DataFrame = field(default_factory=pl.DataFrame)
    matches: pl.DataFrame = field(default_factory=pl.DataFrame)
    means: pl.DataFrame = field(default_factory=pl.DataFrame)

    @property
    def name(self) -> str:
        return self.path.resolve().name

    @property
    def family(self) -> str:
        return self.spec.get("family", "graphs")

    @property
    def solver(self) -> str:
        """The names of the algorithms that it scores, if there are any."""
        return self.spec.get("solver") or ""

    @property
    def within(self) -> str:
        """The classes that it keeps to, such as "chordal planar" or "avoiding 2413"."""
        avoided = self.spec.get("avoid") and f"avoiding {','.join(self.spec['avoid'])}"
        return " ".join(filter(None, [*self.spec.get("classes", ()), avoided]))

    @property
    def is_frontier(self) -> bool:
        """Whether it is a search over ranges of n and ω."""
        return self.kind == "search" and isinstance(self.spec["n"], list)

    @property
    def leaves(self) -> tuple[Self, ...]:
        """Its steps, or itself if it has none."""
        return self.steps if self.kind == "study" else (self,)

    @property
    def title(self) -> str:
        """What was done, such as "sweep permutations n=4..9 ω≤4"."""
        spec = self.spec
        if self.kind == "study":
            return f"study of {len(spec['steps'])} step{'s' * (len(spec['steps']) != 1)}"
        words = [self.kind, self.family * (self.kind in ("sweep", "search"))]
        solvers = self.solver.split(", ")
        words += [self.within, spec.get("objective", "")]
        words += [self.solver if len(solvers) < 3 else f"{len(solvers)} solvers"]
        for prefix, key in (("n=", "n"), ("ω=", "omega"), ("ω≤", "max_omega"), ("p=", "p")):
            words += [f"{prefix}{span_text(spec[key])}"] if spec.get(key) else []
        words += [f"({spec['samples']} samples)"] if spec.get("samples") else []
        return " ".join(word for word in words if word)


def span_text(values: object) -> str:
    """Sizes as they are typed.

    >>> span_text([4, 5, 6]), span_text([20, 40]), span_text(9)
    ('4..6', '20,40', '9')
    """
    if not isinstance(values, list | tuple):
        return str(values)
    if len(values) > 2 and values[-1] - values[0] == len(values) - 1:
        return f"{values[0]}..{values[-1]}"
    return ",".join(map(str, values))
