"""A spec with its files loaded: all that a worker needs."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from generators.operations import clique, skew_sum
from pipeline.certificates import Certificate, verify
from pipeline.core.files import user_path
from pipeline.execution.algorithms import resolve, resolve_all
from pipeline.execution.user_code import Given, UserFunction, late_imports_of
from pipeline.storage.manifest import Json
from pipeline.storage.settings import MAY_CHANGE, stored_solvers
from pipeline.storage.tables import INSTANCES, ONLY_SOLVER
from pipeline.studies.questions.vocabulary import Vocabulary, load_invariants
from pipeline.studies.search.answers import Answers
from pipeline.studies.search.calls import SolverCalls
from pipeline.studies.search.settings import INLINE_CERTIFICATE
from pipeline.studies.search.spec import SearchSpec
from solvers.algorithms import Algorithm, by_key
from solvers.algorithms.repeats import Repeats
from solvers.errors import CheckError, InputError
from solvers.expressions.expression import Expression
from solvers.expressions.writing import written
from solvers.graph import Graph
from solvers.search.coding import padded

_STEPS_AN_EVALUATION = 5000
"""Of exploring a solver's choices. Any run that is found is a witness, so none need be proven."""


@dataclass(frozen=True)
class Start:
    """A warm start, fitted to a `cell`, with its certificate and its own clique number."""

    graph: Graph
    certificate: Certificate
    omega: int
    cell: tuple[int, int]


class Question(NamedTuple):
    """The expression to maximise, and a condition to refute."""

    vocabulary: Vocabulary
    goal: Expression
    claim: Expression | None

    @classmethod
    def load(cls, spec: SearchSpec, solvers: list[Algorithm], given: Given | None) -> Self:
        """With a claim alone, the goal is by how much it fails."""
        keyed = by_key(solvers, {*INSTANCES, "count"})
        keyed |= {ONLY_SOLVER: solvers[0]} if len(solvers) == 1 else {}
        invariants = load_invariants(spec.invariants, given, spec.call_limit)
        vocabulary = Vocabulary.of(keyed, invariants, spec.limits)
        claim = vocabulary.parse("claim", spec.condition) if spec.condition else None
        try:
            text = spec.maximise or (written(claim.excess.tree) if claim else "")
        except InputError as error:
            raise InputError(
                f"the claim cannot guide the search, as {error}: add --maximise"
            ) from None
        return cls(vocabulary, vocabulary.parse("maximise", text), claim)


@dataclass(frozen=True)
class Job:
    """`calls` records how the attacked solver has answered through this copy of the job.

    `answers` has the runs that need not be asked for again.
    """

    spec: SearchSpec
    solver: Algorithm | None
    family: UserFunction | None
    starts: tuple[Start, ...]
    calls: SolverCalls = field(default_factory=SolverCalls)
    answers: Answers = field(default_factory=Answers)
    question: Question | None = None

    @classmethod
    def load(cls, spec: SearchSpec, given: Given | None = None) -> Self:
        spec = spec.loaded(given, spec.call_limit)
        if not spec.within.without_filters().admits(clique(spec.omega)):
            raise InputError(f"nothing in the class ({spec.within}) has omega {spec.omega}")
        starts = tuple(_load_start(spec, file) for file in spec.start)
        solver = _explored(spec, resolve(spec.solver, given)) if spec.solver else None
        family = UserFunction.load(spec.family, given) if spec.custom else None
        if not spec.has_expression:
            return cls(spec, solver, family, starts)
        solvers = [_explored(spec, one) for one in resolve_all(spec.solvers, given)]
        question = Question.load(spec, solvers, given)
        spec = spec.model_copy(update={"maximise": question.goal.text})
        return cls(spec, None, family, starts, question=question)

    @property
    def solvers(self) -> list[Algorithm]:
        """The one under attack, or those that an expression may name."""
        columns = self.question.vocabulary.solvers.values() if self.question else ()
        named = {column.algorithm.name: column.algorithm for column in columns}
        return [self.solver] if self.solver else list(named.values())

    @property
    def functions(self) -> list[UserFunction]:
        """The user's family, classes and invariants."""
        own = self.question.vocabulary.invariants.values() if self.question else ()
        return [*filter(None, [self.family]), *self.spec.class_code, *(one.function for one in own)]

    def at(self, n: int, omega: int) -> Self:
        """The job in one cell, with the starts that are fitted to it."""
        starts = tuple(start for start in self.starts if start.cell == (n, omega))
        return replace(self, spec=self.spec.at(n, omega), starts=starts)

    def for_task(self) -> Self:
        """A copy with no calls on record, since tasks in one process share the original."""
        return replace(self, calls=SolverCalls(), answers=Answers(self.answers.known))

    def late_imports(self) -> dict[str, str]:
        """The digests of the files that the user's functions imported only when they ran."""
        files = {file: d for solver in self.solvers for file, d in solver.late_imports().items()}
        return late_imports_of(*self.functions) | files

    @property
    def code(self) -> str:
        """The digests of the user's functions."""
        digests = [function.digest for function in self.functions]
        return "".join(digests + [solver.digest for solver in self.solvers])

    def stored(self) -> Json:
        """The spec as the result folder records it. User code is known by name and digest."""
        functions = {"solver": self.solver, "family": self.family}
        names = {key: function.name for key, function in functions.items() if function}
        resolved: Json = {"method": self.spec.chosen_method, "code": self.code}
        resolved |= stored_solvers(self.solvers) | {"classes": self.spec.class_names}
        own = self.question.vocabulary.invariants if self.question else {}
        resolved["invariants"] = [f"{name}={one.function.name}" for name, one in own.items()]
        ranges = dict(zip(("n", "omega"), map(list, self.spec.span or ()), strict=False))
        return (
            self.spec.model_dump(mode="json", exclude={"span", "solvers"})
            | names
            | resolved
            | ranges
        )


def _explored(spec: SearchSpec, solver: Algorithm) -> Algorithm:
    solver = replace(spec.exploring, most_steps=_STEPS_AN_EVALUATION).apply(solver)
    repeated = solver.seeded and spec.repeats > 1
    return Repeats.around(solver, options={"count": spec.repeats}) if repeated else solver


def continues(stored: Json, new: Json) -> bool:
    """Whether `new` is the stored search, perhaps with another budget or edited user code."""
    fixed = new.keys() - MAY_CHANGE["search"]
    stored = {"repeats": 1} | stored
    return all((stored.get(key) or None) == (new[key] or None) for key in fixed)


def _load_start(spec: SearchSpec, file: str) -> Start:
    if file.startswith(INLINE_CERTIFICATE):
        certificate, file = Certificate.from_json(file), "the given certificate"
    else:
        certificate = Certificate.load(user_path(file))
    graph = certificate.graph
    if graph.n > spec.n:
        raise InputError(f"{file} has {graph.n} vertices, more than n = {spec.n}")
    try:
        omega = verify(certificate, exact_limit=0).omega
    except CheckError as error:
        raise InputError(f"{file} does not verify: {error}") from None
    if spec.permutations and graph.permutation is None:
        raise InputError(f"{file} has no permutation, so it cannot start a search of permutations")
    cells = (cell for cell in spec.cells if 0 <= cell.omega - omega <= cell.n - graph.n)
    if not (cell := next(cells, None)):
        sizes, omegas = spec.ranges
        raise InputError(
            f"{file} (n {graph.n}, omega {omega}) cannot grow to n {sizes}, omega {omegas}"
        )
    fitted = padded(_joined(graph, cell.omega - omega, spec.permutations), cell.n)
    if not spec.within.admits(fitted):
        raise InputError(f"{file}, grown to n {cell.n}, is not in the class ({spec.within})")
    return Start(fitted, certificate, omega, (cell.n, cell.omega))


def _joined(graph: Graph, count: int, permutations: bool) -> Graph:
    """The graph with `count` more vertices, each adjacent to all others."""
    return skew_sum(graph if permutations else Graph(graph.n, graph.edges), clique(count))
