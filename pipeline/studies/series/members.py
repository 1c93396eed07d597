"""A template's members, each with the solver's run and a better partition."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import NamedTuple, Self

from generators.periodic.template import Template
from pipeline.execution.user_code import late_imports_of
from pipeline.studies.search.answers import Answers, ask
from pipeline.studies.search.attack.overlay import has_clique, labels_of, matrix_of, parts_of
from pipeline.studies.search.calls import SolverCalls
from pipeline.studies.search.rating import is_for
from pipeline.studies.series.formula import Counts
from pipeline.studies.series.spec import SeriesSpec
from solvers.algorithms import Algorithm, Answer
from solvers.choices.runs import Trace
from solvers.exact import solve_exact
from solvers.graph import Graph
from solvers.interval import Number, quotient
from solvers.partition import Partition, kept
from solvers.search.overlays import bit_rows, improve

_ROUNDS_A_VERTEX = 10


class Member(NamedTuple):
    """A graph and the solver's run. `exact` says that the `better` partition is proven optimal."""

    graph: Graph
    run: Trace
    better: Partition
    exact: bool = False

    @property
    def counts(self) -> Counts:
        return Counts(self.graph.m, self.run.kept, kept(self.better))

    def solved(self, work_limit: float) -> "Member":
        """With the exact solver's partition, if that is better."""
        found = solve_exact(self.graph, work_limit=work_limit)
        better = max(self.better, found.partition, key=kept)
        return self._replace(better=better, exact=kept(better) == found.upper_bound)


@dataclass(frozen=True)
class Job:
    """A spec with its solver loaded. `calls` and `answers` are as in a search's job."""

    spec: SeriesSpec
    solver: Algorithm
    calls: SolverCalls = field(default_factory=SolverCalls)
    answers: Answers = field(default_factory=Answers)

    @property
    def code(self) -> str:
        """The digests of the solver, and of the user's classes."""
        return self.solver.digest + "".join(own.digest for own in self.spec.class_code)

    def late_imports(self) -> dict[str, str]:
        return self.solver.late_imports() | late_imports_of(*self.spec.class_code)

    def for_task(self) -> Self:
        return replace(self, calls=SolverCalls(), answers=Answers(self.answers.known))

    def fits_omega(self, graph: Graph) -> bool:
        most = self.spec.max_omega
        return not most or has_clique(bit_rows(matrix_of(graph)), most + 1) is False

    def member(self, template: Template, k: int) -> Graph | None:
        """None if its cliques are too large, or it is not in the class or not for the solver."""
        graph = template.member(k)
        fits = self.fits_omega(graph) and is_for(self.solver, graph)
        return graph if fits and self.spec.within.admits(graph) else None

    def ratio(self, member: Member) -> Number:
        return quotient(*self.spec.terms(member.counts))

    def runs(self, graphs: Sequence[Graph]) -> Iterator[Trace | None]:
        """The solver's, in one batch. None is for no answer, now or when it was first asked."""
        return ask(self, [(graph, ()) for graph in graphs])

    def against(self, graph: Graph, run: Trace) -> Member | None:
        """With a better partition from local search. None is for an infinite ratio."""
        labels = labels_of(run.partition, graph.n)
        improve(matrix_of(graph), labels, _ROUNDS_A_VERTEX * graph.n, 0)
        member = Member(graph, run, parts_of(labels))
        self.solver.check(graph, Answer(run.partition), member.counts.better)
        if self.ratio(member) == inf:
            self.calls.note_infinite(graph)
            return None
        return member

    def measure(self, graphs: Sequence[Graph]) -> Iterator[Member | None]:
        """In one batch, with no exact solve. None is for no answer, or for an infinite ratio."""
        for graph, run in zip(graphs, self.runs(graphs), strict=True):
            yield self.against(graph, run) if run else None
