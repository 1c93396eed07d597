"""A study as data: all that findings, charts and reports are made from."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar
from urllib.parse import quote

import polars as pl

from dashboards.cells import Cell, Group, Interval, Number, grouped
from dashboards.words import counted

Row = dict[str, Any]


def decimal(column: str) -> pl.Expr:
    """A column of `p/q` texts as floats, for display."""
    parts = pl.col(column).cast(pl.String).str.split_exact("/", 1).struct
    return (parts[0].cast(pl.Float64) / parts[1].cast(pl.Float64)).alias(column)


class Metric(NamedTuple):
    """A ratio that a study has: a row of its `quantities`.

    Attributes:
        column: Its name in summaries and in MLflow.
        heading: Its name in the table of all cells. Empty if it is not shown there.
        measure: "kept" or "deleted" for a run against the optimum, "relaxed" for a relaxation.
        algorithm: The name of the algorithm whose run it rates, and `ties` says which run.
            A solver that makes no choice has no `ties`.
        scored: Whether that is one of the study's `--solver`s.
        headline: Whether the study is about it.
        claim: The ratio that the study claims it never exceeds, if any.
    """

    name: str
    column: str
    label: str
    heading: str
    formula: str
    measure: str
    algorithm: str
    ties: str
    scored: bool
    headline: bool
    claim: str


@dataclass(frozen=True, repr=False)
class Study:
    """A result folder as Polars frames. A frame that this kind of study lacks is empty.

    Ratios are `p/q` texts. `records` has the same columns for every kind: the largest `value` found
    for each `metric` at each `n` and `omega`, whether it is `exact` for its witness, the proven
    `bound`, the `extremal` value over all graphs, and its `certificate`. If the cell's maximum is
    not `proven`, it is `at_most` so much. `quantities` describes the metrics. A folder written by
    `cliquegap run` has `steps`, and its frames join theirs, with a `step` column.

    Views do not read values from those frames. They ask `largest`, and `intervals` for a row.
    In a report over several, its `place` among them gives it its colour.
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
    means: pl.DataFrame = field(default_factory=pl.DataFrame)
    overall_means: pl.DataFrame = field(default_factory=pl.DataFrame)
    runs: pl.DataFrame = field(default_factory=pl.DataFrame)
    times: pl.DataFrame = field(default_factory=pl.DataFrame)
    undecided: pl.DataFrame = field(default_factory=pl.DataFrame)
    claims: pl.DataFrame = field(default_factory=pl.DataFrame)
    by: pl.DataFrame = field(default_factory=pl.DataFrame)
    groups: tuple[Group, ...] = ()
    quantities: pl.DataFrame = field(default_factory=pl.DataFrame)
    lazy_matches: pl.LazyFrame = field(default_factory=pl.LazyFrame)
    cells: tuple[Cell, ...] = ()
    intervals: Callable[[Row], Mapping[str, Interval]] = dict
    refutation_file: str | None = None
    caveats: tuple[str, ...] = ()
    series: Row = field(default_factory=dict)
    place: int | None = None

    @cached_property
    def matches(self) -> pl.DataFrame:
        """There may be millions, so they are unpacked only when they are asked for."""
        return self.lazy_matches.collect()

    @cached_property
    def metrics(self) -> dict[str, Metric]:
        return {row["name"]: Metric(**row) for row in self.quantities.iter_rows(named=True)}

    def link(self, *words: object) -> str:
        """A name in a report's address. It is the same for the same words, and for no others."""
        own = "-".join(quote(str(word), safe="").replace("%", "~") for word in words)
        return own if self.place is None else f"{self.place + 1}-{own}"

    def placed(self, place: int | None) -> Self:
        """As one of several studies or, with None, alone. Each cell that has a witness names it."""
        study = replace(self, place=place)

        def linked(cell: Cell, *where: object) -> Cell:
            has_witness = cell.certificate or cell.witness
            return replace(cell, link=study.link(cell.metric, *where)) if has_witness else cell

        cells = tuple(linked(cell, f"n{cell.n}", f"omega{cell.omega}") for cell in self.cells)
        groups = tuple(
            replace(group, cells={k: linked(c, "by", group.label) for k, c in group.cells.items()})
            for group in self.groups
        )
        return replace(study, cells=cells, groups=groups)

    def between(self, low: Number, high: Number) -> Interval:
        return self.intervals({"mean": low, "mean_bound": high})["mean"]

    @property
    def headline(self) -> Metric:
        """What it is about: a search's objective, or else the first of the table of objectives."""
        return next(metric for metric in self.metrics.values() if metric.headline)

    @property
    def only_solver(self) -> Metric | None:
        """The ratio in edges kept of the algorithm that it scores, if there is just one."""
        own = self.solver_ratios("kept")
        return own[0] if len(own) == 1 else None

    def solver_ratios(self, measure: str) -> list[Metric]:
        """For each algorithm that it scores, the ratio of its worst run, or of its only one."""
        own = self.metrics_with(scored=True, measure=measure)
        return [metric for metric in own if metric.ties in ("", "worst")]

    def ratios_of(self, algorithm: str, measure: str = "kept") -> dict[str, Metric]:
        """An algorithm's ratios, by its "worst", "default", "expected", "mean" and "best" runs."""
        own = self.metrics_with(algorithm=algorithm, measure=measure)
        return {metric.ties: metric for metric in own if metric.ties}

    @property
    def explored(self) -> list[str]:
        """The scored algorithms whose choices it explores."""
        return [metric.algorithm for metric in self.solver_ratios("kept") if metric.ties]

    def metrics_with(self, **fields: object) -> list[Metric]:
        return [one for one in self.metrics.values() if fields.items() <= one._asdict().items()]

    @cached_property
    def _by_metric(self) -> dict[str, list[Cell]]:
        cells = defaultdict(list)
        for cell in self.cells:
            cells[cell.metric].append(cell)
        return cells

    @cached_property
    def memo(self) -> dict[Any, Any]:
        """What several views need, worked out once."""
        return {}

    def largest(self, metric: Metric, *by: str) -> list[Cell]:
        """A metric's maximum for each "n", each "omega", or each pair."""
        if (key := (metric.name, *by)) not in self.memo:
            self.memo[key] = grouped(self._by_metric[metric.name], *by)
        return [*self.memo[key]]

    def overall(self, metric: Metric) -> Cell | None:
        """A metric's maximum over the whole study."""
        return next(iter(self.largest(metric)), None)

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
    def repeats(self) -> int:
        return self.spec.get("repeats", 1)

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
            return f"study of {counted(len(spec['steps']), 'step')}"
        words = [self.kind, "" if self.kind in ("extremal", "series") else self.family]
        solvers = spec.get("solvers") or self.solver.split(", ")
        words += [self.within, spec.get("maximise") or spec.get("objective", "")]
        words += [self.solver if len(solvers) < 3 else f"{len(solvers)} solvers"]
        for prefix, key in (("n=", "n"), ("ω=", "omega"), ("ω≤", "max_omega"), ("p=", "p")):
            words += [f"{prefix}{span_text(spec[key])}"] if spec.get(key) else []
        words += [f"({spec['samples']} samples)"] if spec.get("samples") else []
        return " ".join(word for word in words if word)


S = TypeVar("S", bound=Study)


def named(studies: Sequence[S]) -> dict[str, S]:
    """Studies by their folders' names, numbered where those repeat."""
    times = Counter(study.name for study in studies)
    return {
        f"{study.name} ({i})" if times[study.name] > 1 else study.name: study
        for i, study in enumerate(studies, 1)
    }


def placed(studies: Sequence[S]) -> dict[str, S]:
    """The same, as the views of one report take them."""
    several = len(studies) > 1
    return named([study.placed(i if several else None) for i, study in enumerate(studies)])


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
