"""A spec with its files loaded: all that a worker needs."""

from dataclasses import dataclass, field, replace
from typing import Self

from generators.operations import clique, skew_sum
from pipeline.certificates import Certificate, verify
from pipeline.core.files import user_path
from pipeline.execution.algorithms import resolve
from pipeline.execution.user_code import Given, UserFunction, late_imports_of
from pipeline.storage.manifest import Json
from pipeline.storage.settings import MAY_CHANGE, stored_solvers
from pipeline.studies.search.answers import Answers
from pipeline.studies.search.calls import SolverCalls
from pipeline.studies.search.settings import INLINE_CERTIFICATE
from pipeline.studies.search.spec import SearchSpec
from solvers.algorithms import Algorithm
from solvers.algorithms.repeats import Repeats
from solvers.errors import CheckError, InputError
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

    @classmethod
    def load(cls, spec: SearchSpec, given: Given | None = None) -> Self:
        if not spec.within.admits(clique(spec.omega)):
            raise InputError(f"nothing in the class ({spec.within}) has omega {spec.omega}")
        starts = tuple(_load_start(spec, file) for file in spec.start)
        exploring = replace(spec.exploring, most_steps=_STEPS_AN_EVALUATION)
        solver = exploring.apply(resolve(spec.solver, given)) if spec.solver else None
        if solver and solver.seeded and spec.repeats > 1:
            solver = Repeats.around(solver, options={"count": spec.repeats})
        family = UserFunction.load(spec.family, given) if spec.custom else None
        return cls(spec, solver, family, starts)

    def at(self, n: int, omega: int) -> Self:
        """The job in one cell, with the starts that are fitted to it."""
        starts = tuple(start for start in self.starts if start.cell == (n, omega))
        return replace(self, spec=self.spec.at(n, omega), starts=starts)

    def for_task(self) -> Self:
        """A copy with no calls on record, since tasks in one process share the original."""
        return replace(self, calls=SolverCalls(), answers=Answers(self.answers.known))

    def late_imports(self) -> dict[str, str]:
        """The digests of the files that the user's functions imported only when they ran."""
        return late_imports_of(self.family) | (self.solver.late_imports() if self.solver else {})

    @property
    def code(self) -> str:
        """The digests of the user's functions."""
        return "".join(function.digest for function in (self.family, self.solver) if function)

    def stored(self) -> Json:
        """The spec as the result folder records it. User code is known by name and digest."""
        functions = {"solver": self.solver, "family": self.family}
        names = {key: function.name for key, function in functions.items() if function}
        resolved: Json = {"method": self.spec.chosen_method, "code": self.code}
        resolved |= stored_solvers([self.solver] if self.solver else [])
        ranges = dict(zip(("n", "omega"), map(list, self.spec.span or ()), strict=False))
        return self.spec.model_dump(mode="json", exclude={"span"}) | names | resolved | ranges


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
