"""A certificate's evidence, from the fast solvers."""

from fractions import Fraction

from pipeline.certificates.proving.optimality import Limits, optimality_fields
from pipeline.certificates.verifier.attaining import attaining_run
from pipeline.certificates.verifier.file import MAX_VERTICES, CertificateFile, LinearProgram, excess
from pipeline.certificates.verifier.plain.permutation import PermutationGraph
from pipeline.certificates.verifier.plain.relaxation import SOLVED_EXACTLY
from solvers.errors import InputError
from solvers.graph import Graph
from solvers.interval import quotient
from solvers.objectives import objective_named
from solvers.partition import Partition, kept
from solvers.quantities import Run

_LONGEST_WITH_GRAPH6 = 500


class UncertifiableError(InputError):
    """The ratio is infinite, or a value that must be exact was not reached within the limits."""


def rates_a_solver(objective: str) -> bool:
    """Whether an objective is about one algorithm's answer, and not about the graph alone."""
    return objective_named(objective).scored


def rates_the_best_run(objective: str) -> bool:
    """Whether one run is no evidence for an objective, since all have to be explored."""
    run = objective_named(objective).run
    return run is not None and run.ties == "best"


def with_evidence(
    graph: Graph,
    objective: str,
    run: Partition | None,
    better: Partition | None,
    limits: Limits = (60, None),
    prove_optimum: bool | None = None,
) -> CertificateFile:
    """The fields of a certificate. A `run` or `better` that is not given is computed."""
    goal = objective_named(objective)
    check_size(graph)
    word = graph.permutation
    word_alone = word is not None and graph.n > _LONGEST_WITH_GRAPH6
    if better is None:
        better, proven = _optimal_partition(graph, limits, must_prove=goal.measure == "relaxed")
        if prove_optimum is None and proven and word_alone:
            prove_optimum = True
    lp = None
    if goal.run is None:
        run, lp = None, linear_program(graph, limits[0])
        value = _finite_ratio(lp.value, kept(better))
    else:
        run = _run(graph, objective, goal.run, better, limits) if run is None else run
        better = max(better, run, key=kept)
        if goal.measure == "deleted":
            value = _finite_ratio(graph.m - kept(run), graph.m - kept(better))
        else:
            value = _finite_ratio(kept(better), kept(run))
    if lp is not None:  # The ratio rests on the optimum, which the LP's own dual may prove.
        prove_optimum = prove_optimum is not False and lp.value >= kept(better) + 1
    return CertificateFile(
        objective=objective,
        ratio=value,
        n=graph.n,
        omega=_clique_number(graph, objective, run),
        graph6=None if word_alone else graph.graph6,
        permutation=None if word is None else list(word),
        run=None if run is None else _plain(run),
        better=sorted(_plain(better), key=lambda part: (-len(part), part)),
        lp=lp,
        **(optimality_fields(graph, kept(better), limits) if prove_optimum else {}),
    )


def check_size(graph: Graph) -> None:
    if graph.permutation is None and graph.n > MAX_VERTICES:
        raise UncertifiableError(
            f"a certificate holds at most {MAX_VERTICES:,} vertices, unless it is of a permutation"
        )
    if fault := excess(graph.permutation or ()):
        raise UncertifiableError(f"the permutation {fault}")


def _plain(partition: Partition) -> Partition:
    return [sorted(map(int, part)) for part in partition]


def _finite_ratio(top: int | Fraction, bottom: int) -> Fraction:
    if top and not bottom:
        raise UncertifiableError(f"the ratio {top}/0 is infinite, and has no certificate")
    return Fraction(quotient(top, bottom))


def _clique_number(graph: Graph, objective: str, run: Partition | None) -> int:
    if run is not None and not rates_a_solver(objective):
        return max(map(len, run), default=0)
    from solvers.greedy import clique_number

    return clique_number(graph)


def _optimal_partition(graph: Graph, limits: Limits, must_prove: bool) -> tuple[Partition, bool]:
    from solvers.exact import solve_exact

    exact = solve_exact(graph, limits[0], work_limit=limits[1])
    if must_prove and not exact.proven:
        raise UncertifiableError("an LP gap needs the optimum, which the limit left unproven")
    return exact.partition, exact.proven


def _run(graph: Graph, objective: str, wanted: Run, better: Partition, limits: Limits) -> Partition:
    from solvers.ties import explore_ties

    if rates_a_solver(objective):
        raise InputError(f"the objective {objective!r} needs the solver's partition as `run`")
    if objective == "edmonds-worst" and (run := _run_at_the_bound(graph, better, limits)):
        return run
    ties = explore_ties(graph, *limits, wanted=[wanted.name])
    if wanted.ties == "best" and wanted.name in ties.unfinished:
        raise UncertifiableError(f"{objective} needs every run, and the limit left some unexplored")
    return getattr(ties, wanted.name)


def _run_at_the_bound(graph: Graph, better: Partition, limits: Limits) -> Partition | None:
    """A run that attains the paper's bound in a large permutation, which exploring seldom finds.

    There can be one only if the parts of `better` that keep an edge all have the same size.
    """
    if not graph.permutation or graph.n <= SOLVED_EXACTLY or len({1, *map(len, better)}) != 2:
        return None
    plain = PermutationGraph([value - 1 for value in graph.permutation])
    seconds = min(limit / 4 for limit in (*limits, 10) if limit is not None)
    return attaining_run(plain, _plain(better), seconds)


def linear_program(graph: Graph, time_limit: float | None) -> LinearProgram:
    from solvers.lp import certified_lp

    if (lp := certified_lp(graph, time_limit)) is None:
        raise UncertifiableError("the LP was not solved in rationals within the limit")
    primal = [(sorted(map(int, clique)), weight) for clique, weight in lp.primal]
    return LinearProgram(value=lp.value, primal=primal, dual=list(lp.dual))
