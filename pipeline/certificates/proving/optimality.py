"""The proof, within a certificate, that its better partition is optimal."""

from fractions import Fraction
from math import ceil, lcm
from typing import Any

from solvers.graph import Graph

Limits = tuple[float | None, float | None]
"""On seconds and on counted work."""


def optimality_fields(graph: Graph, edges: int, limits: Limits) -> dict[str, Any]:
    """The field that proves that no partition keeps more edges, if one is found within the limits.

    The short form, which older releases read too, is used where the LP alone will do.
    """
    if dual := _dual(graph, edges, limits):
        return {"optimality_dual": dual}
    steps = optimality_steps(graph, edges, limits)
    return {} if steps is None else {"optimality_proof": steps}


def optimality_steps(graph: Graph, edges: int, limits: Limits) -> list[dict[str, Any]] | None:
    """Steps that prove that no partition keeps more edges. None if that is false, or too hard."""
    from pipeline.certificates.proving.steps import proof_steps
    from solvers.exact import solve_exact

    exact = solve_exact(graph, limits[0], work_limit=limits[1], proving=True)
    if exact.proofs is None or exact.upper_bound > edges:
        return None
    return proof_steps(exact.proofs)


def _dual(graph: Graph, better: int, limits: Limits) -> list[Fraction] | None:
    """Prices that prove `better` edges to be the most, if the LP finds them within the limits.

    Prices with long denominators are rounded up, by less in all than takes them to `better` + 1.
    """
    from solvers.lp import certified_lp
    from solvers.reduction import MAX_EDGES

    lp = certified_lp(graph, *limits) if graph.m <= MAX_EDGES else None
    if lp is None or not better <= lp.value < better + 1:
        return None
    scale = 10 ** len(str(ceil(graph.n / (better + 1 - lp.value))))
    if lcm(*(price.denominator for price in lp.dual)) <= scale:
        return lp.dual
    return [Fraction(ceil(price * scale), scale) for price in lp.dual]
