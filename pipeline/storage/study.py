"""The public `Study`: a result folder's tables, with its findings, charts and certificates."""

from difflib import get_close_matches
from typing import TYPE_CHECKING

import polars as pl

from dashboards.cells import Cell
from dashboards.findings import findings, sentences
from dashboards.study import Study as Tables
from dashboards.study import named, span_text
from dashboards.words import number, printable
from pipeline.certificates import CERTIFIABLE, Certificate, certify
from pipeline.storage.layout import COUNTEREXAMPLE
from pipeline.storage.tables import parse_instance
from solvers.errors import InputError
from solvers.objectives import OBJECTIVES

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _known(kind: str, name: str, names: list[str]) -> str:
    """The one of `names` that is meant. `-` and `_` are alike, and a step may be left out."""
    word = str(name).replace("_", "-")
    plain = {known: known.replace("_", "-") for known in names}
    same = [known for known in names if word in (plain[known], plain[known].rpartition("/")[2])]
    if name in names or len(same) == 1:
        return name if name in names else same[0]
    if not names:
        raise InputError(f"this study has no {kind}s")
    near = same or get_close_matches(str(name), names)
    hint = f"did you mean {' or '.join(map(repr, near))}?"
    raise InputError(
        f"this study has {'more than one' if same else 'no'} {kind} {name!r}: "
        + (hint if near else f"choose from {', '.join(names)}")
    )


def _certificate(study: Tables, cell: Cell) -> Certificate:
    """A record's file. A sweep saves none before it ends, or for a ratio of 1: those are made."""
    if cell.certificate:
        return Certificate.load(study.path / cell.certificate)
    objective = OBJECTIVES.get(cell.metric)
    if not (objective and objective.flag in CERTIFIABLE and cell.exact and cell.witness):
        raise InputError(
            f"the {cell.metric} record {number(cell.largest.low)} at n = {cell.n} has no "
            f"certificate; its instance is {cell.witness!r:.200}"
        )
    return certify(parse_instance(cell.witness), objective.flag)


def _heading(study: Tables) -> str:
    return study.title if study.complete else f"{study.title}, unfinished"


class Study(Tables):
    """What a sweep, a search, an extremal table or a study file found.

    `summary`, `records`, `histogram`, `instances`, `algorithms`, `runs`, `times`, `scores`,
    `matches`, `undecided`, `claims`, `by`, `means`, `trajectory` and `quantities` are Polars
    frames, empty where the study lacks one. A study file's folder has `steps`, and answers for all.
    """

    @property
    def findings(self) -> str:
        """The sentences that open the report."""
        return findings(self)

    @property
    def tables(self) -> dict[str, pl.DataFrame]:
        """The report's tables on solvers, by name: "instances", "datasets", "means" and "pairs"."""
        from dashboards.experiments import paper_tables

        return {table.name: table.rows for table in paper_tables(named(self.leaves))}

    @property
    def charts(self) -> tuple[str, ...]:
        """The names that `plot` takes. In a study file's folder, a step's own are `STEP/NAME`."""
        from dashboards.catalogue import charts_of

        return tuple(charts_of(self))

    def plot(self, name: str | None = None) -> "Figure":
        """One of the report's `charts`, by default the first, as a new Matplotlib figure."""
        from dashboards.catalogue import charts_of

        charts = charts_of(self)
        name = next(iter(charts), "") if name is None else name
        return charts[_known("chart", name, list(charts))].figure()

    def witness(
        self, metric: str | None = None, *, n: int | None = None, omega: int | None = None
    ) -> Certificate:
        """The certificate of a metric's largest ratio, on the fewest vertices that reach it.

        The metric defaults to what the study is about: your solver, a search's objective, or
        `edmonds_worst`. `n` and `omega` keep to the records with exactly those values.
        """
        leaves = [leaf for leaf in self.leaves if len(leaf.records)]
        if not leaves:
            raise InputError(f"{self.path} has no results yet")
        names = sorted({cell.metric for leaf in leaves for cell in leaf.cells})
        metric = _known(
            "metric", metric or (leaves[0].only_solver or leaves[0].headline).name, names
        )
        cells = [(leaf, c) for leaf in leaves for c in leaf.cells if c.metric == metric]
        cells, asked = [(leaf, cell) for leaf, cell in cells if not cell.unseen], []
        for key, value in ("n", n), ("omega", omega):
            if value is not None:
                asked.append(f"{key} = {value!r}")
                if value not in (values := sorted({getattr(cell, key) for _, cell in cells})):
                    raise InputError(
                        f"this study has no {metric} record at {', '.join(asked)}: "
                        f"choose {key} from {span_text(values)}"
                    )
                cells = [(leaf, cell) for leaf, cell in cells if getattr(cell, key) == value]
        return _certificate(*max(cells, key=lambda held: held[1].rank))

    @property
    def counterexample(self) -> Certificate | None:
        """The witness against the study's `claim`, or None if it saved none."""
        paths = (leaf.path / COUNTEREXAMPLE for leaf in self.leaves)
        return next((Certificate.load(path) for path in paths if path.exists()), None)

    def __repr__(self) -> str:
        if not self.manifest:  # A dry run has no folder, and its summary holds the costs.
            return f"Study({printable(self.title)}, dry run)\n{self.summary}"
        if self.kind == "study":
            lines = [f"{step.name}: {_heading(step)}" for step in self.steps]
        else:
            lines = sentences(self)
        return "\n  ".join(map(printable, [f"Study({_heading(self)}) in {self.path}", *lines]))

    def _repr_html_(self) -> str | None:
        from dashboards.display import study_html

        return study_html(self) if self.manifest else None
