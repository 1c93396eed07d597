"""The checks of a certificate's evidence. Each raises a `CheckError` naming the false claim."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import comb

from pipeline.certificates.file import LinearProgram
from pipeline.certificates.plain.graph import PlainGraph, bitset, members
from pipeline.certificates.plain.lp import common_denominator
from solvers.errors import CheckError

_LONGEST_QUOTED = 12


def _quoted(vertices: Sequence[int]) -> str:
    """
    >>> _quoted((1, 2)), _quoted(range(40))
    ('[1, 2]', '[0, 1, 2, ..., 39] (40 vertices)')
    """
    if len(vertices) <= _LONGEST_QUOTED:
        return str(list(vertices))
    return f"{str(list(vertices[:3]))[:-1]}, ..., {vertices[-1]}] ({len(vertices)} vertices)"


def _check_clique(graph: PlainGraph, field: str, clique: list[int]) -> None:
    if not clique or len(set(clique)) < len(clique) or min(clique) < 0 or max(clique) >= graph.n:
        raise CheckError(
            f"{field}: {_quoted(clique)} is not a nonempty set of vertices 0..{graph.n - 1}"
        )
    inside = bitset(clique)
    for u in clique:
        for v in members(inside & ~graph.closed[u]):
            raise CheckError(
                f"{field}: {_quoted(clique)} is not a clique: {u} and {v} are not adjacent"
            )


def check_partition(graph: PlainGraph, field: str, parts: list[list[int]]) -> int:
    """The parts are cliques that hold each vertex once. Returns the edges they keep."""
    for part in parts:
        _check_clique(graph, field, part)
    counts = Counter(v for part in parts for v in part)
    for v in range(graph.n):
        if counts[v] != 1:
            raise CheckError(f"{field}: it is not a partition: vertex {v} is in {counts[v]} parts")
    return sum(comb(len(part), 2) for part in parts)


def check_run(graph: PlainGraph, run: list[list[int]], edmonds: bool) -> int:
    """A clique partition is, in this order, a run. Returns the clique number that this proves.

    The clique number never rises as vertices go, so only the steps that shrink need a search.
    """
    left = set(range(graph.n))
    largest: list[int] | None = None
    for step, part in enumerate(run):
        if largest is None or len(part) < len(largest):
            largest = graph.maximum_clique(left)
        if edmonds and len(largest) <= 2:
            _check_matching(graph, left, sum(len(rest) == 2 for rest in run[step:]))
            break
        if len(part) < len(largest):
            raise CheckError(
                f"run: step {step + 1} takes {_quoted(part)}, which is not a maximum clique: "
                f"{_quoted(largest)} is still there"
            )
        left.difference_update(part)
    return max(map(len, run), default=0)


def _check_matching(graph: PlainGraph, left: set[int], size: int) -> None:
    if size < (maximum := graph.matching_number(left)):
        raise CheckError(
            f"run: its final matching is not a maximum matching: it has {size} of a possible "
            f"{maximum} edges"
        )


def check_lp(graph: PlainGraph, lp: LinearProgram) -> None:
    """Primal and dual are feasible and have the stated value, which is then the LP's optimum."""
    _check_dual(graph, "lp.dual", lp.dual)
    cover = [Fraction(0)] * graph.n
    for clique, weight in lp.primal:
        _check_clique(graph, "lp.primal", clique)
        if weight < 0:
            raise CheckError(f"lp.primal: it is infeasible: {clique} has the weight {weight}")
        for v in clique:
            cover[v] += weight
    for v, total in enumerate(cover):
        if total > 1:
            raise CheckError(f"lp.primal: it is infeasible: vertex {v} is covered {total} times")
    reached = sum(comb(len(clique), 2) * weight for clique, weight in lp.primal)
    if not reached == lp.value == sum(lp.dual):
        raise CheckError(
            f"lp.value: it says {lp.value}, but the primal's value is {reached} and the dual's "
            f"is {sum(lp.dual)}"
        )


def check_optimality(graph: PlainGraph, dual: list[Fraction], kept: int) -> None:
    """No partition keeps more than a feasible dual's sum, and this one's is below `kept` + 1."""
    _check_dual(graph, "optimality_dual", dual)
    if (bound := int(sum(dual))) != kept:
        raise CheckError(
            f"optimality_dual: it does not prove that better is optimal: it allows {bound} edges, "
            f"and better keeps {kept}"
        )


def _check_dual(graph: PlainGraph, field: str, dual: list[Fraction]) -> None:
    if len(dual) != graph.n:
        raise CheckError(f"{field}: it has {len(dual)} prices for {graph.n} vertices")
    for clique in graph.underpriced(*common_denominator(dual)):
        raise CheckError(
            f"{field}: it is infeasible: the clique {_quoted(clique)} keeps {comb(len(clique), 2)} "
            f"edges and costs only {sum(dual[v] for v in clique)}"
        )
