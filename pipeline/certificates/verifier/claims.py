"""The checks of a certificate's evidence. Each raises a `CheckError` naming the false claim."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import comb

from pipeline.certificates.verifier.file import LinearProgram
from pipeline.certificates.verifier.formulas import kept
from pipeline.certificates.verifier.plain.bitsets import bitset, members
from pipeline.certificates.verifier.plain.graph import PlainGraph
from pipeline.certificates.verifier.plain.lp import common_denominator
from solvers.errors import CheckError

_LONGEST_QUOTED = 12
_MOST_BITS_QUOTED = 10_000


def _quoted(vertices: Sequence[int]) -> str:
    """
    >>> _quoted((1, 2)), _quoted(range(40))
    ('[1, 2]', '[0, 1, 2, ..., 39] (40 vertices)')
    """
    if len(vertices) <= _LONGEST_QUOTED:
        return str(list(vertices))
    return f"{str(list(vertices[:3]))[:-1]}, ..., {vertices[-1]}] ({len(vertices)} vertices)"


def _number(numerator: int, scale: int) -> str:
    """A fraction for a message. Reducing or printing a very long one would take too long."""
    if max(numerator.bit_length(), scale.bit_length()) > _MOST_BITS_QUOTED:
        return "(a very long fraction)"
    return str(Fraction(numerator, scale))


def _check_clique(graph: PlainGraph, field: str, clique: list[int]) -> None:
    graph.effort.spend_on(5 + 3 * len(clique), graph.n // 4)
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
    return kept(parts)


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
    cost, dual_scale = _check_dual(graph, lp.dual)
    gain, scale = _check_primal(graph, lp.primal)
    p, q = lp.value.as_integer_ratio()
    graph.effort.spend_on_products(
        2, max(scale, dual_scale).bit_length(), (abs(p) + q).bit_length()
    )
    if gain * q != p * scale or cost * q != p * dual_scale:
        raise CheckError(
            f"lp.value: it says {lp.value}, but the primal's value is {_number(gain, scale)} and "
            f"the dual's is {_number(cost, dual_scale)}"
        )


def _check_primal(graph: PlainGraph, primal: list[tuple[list[int], Fraction]]) -> tuple[int, int]:
    """The weights are feasible. Returns the numerator and denominator of their value."""
    weights, scale = common_denominator([weight for _, weight in primal], graph.effort)
    cover, gain = [0] * graph.n, 0
    for (clique, given), weight in zip(primal, weights, strict=True):
        _check_clique(graph, "lp.primal", clique)
        if weight < 0:
            raise CheckError(
                f"lp.primal: it is infeasible: {_quoted(clique)} has the weight {given}"
            )
        graph.effort.spend_on(len(clique), max(scale, weight).bit_length())
        gain += comb(len(clique), 2) * weight
        for v in clique:
            cover[v] += weight
    for v, total in enumerate(cover):
        if total > scale:
            raise CheckError(
                f"lp.primal: it is infeasible: vertex {v} is covered {_number(total, scale)} times"
            )
    return gain, scale


def _check_dual(graph: PlainGraph, dual: list[Fraction]) -> tuple[int, int]:
    """The prices are feasible. Returns the numerator and denominator of their sum."""
    if len(dual) != graph.n:
        raise CheckError(f"lp.dual: it has {len(dual)} prices for {graph.n} vertices")
    prices, scale = common_denominator(dual, graph.effort)
    for clique in graph.underpriced(prices, scale):
        raise CheckError(
            f"lp.dual: it is infeasible: the clique {_quoted(clique)} keeps {comb(len(clique), 2)} "
            f"edges and costs only {_number(sum(prices[v] for v in clique), scale)}"
        )
    return sum(prices), scale
