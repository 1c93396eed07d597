"""Certificates about expressions: a counterexample to a claim, and a value that a graph reaches."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from pipeline.certificates.building import (
    Limits,
    UncertifiableError,
    check_size,
    linear_program,
)
from pipeline.certificates.certificate import Certificate
from pipeline.certificates.proving.optimality import optimality_fields
from pipeline.certificates.verifier.formulas import CLAIM
from pipeline.certificates.verifier.verdict import UnfinishedError
from pipeline.certificates.verifier.verification import verify
from solvers.budget import Budget
from solvers.graph import Graph
from solvers.partition import Partition, kept
from solvers.quantities import EXTREME_RUNS, PARTS, RUNS

_CHECK_LIMIT, _DRAWING_LIMIT = 10.0, 0.5


def _runs(graph: Graph, names: list[str], limits: Limits) -> dict[str, Partition]:
    """The greedy runs behind these quantities."""
    from solvers.greedy import default_runs
    from solvers.ties import explore_ties

    found = {}
    if extreme := [name for name in names if name in EXTREME_RUNS]:
        ties = explore_ties(graph, *limits, wanted=extreme)
        found = {name: getattr(ties, name) for name in extreme}
    if others := [name for name in names if name not in found]:
        budget = Budget(*limits)
        runs = budget.finish(lambda: default_runs(graph, budget))
        found |= {name: getattr(runs, name.removesuffix(PARTS)) for name in others if runs.finished}
    return found


def certify_expression(
    graph: Graph,
    objective: str,
    text: str,
    value: Fraction,
    evidence: Mapping[str, Any],
    limits: Limits,
    source: str = "",
) -> Certificate:
    """`evidence` has the `values` that settle it, and any known `partitions` and `better`."""
    from solvers.exact import solve_exact
    from solvers.greedy import clique_number

    check_size(graph)
    values, partitions = evidence["values"], evidence["partitions"]
    runs = [name for name in values if name.removesuffix(PARTS) in RUNS and name not in partitions]
    own = limits if "optimum" in values else (None, _DRAWING_LIMIT)
    better = evidence["better"] or solve_exact(graph, own[0], work_limit=own[1]).partition
    lp = None
    with suppress(UncertifiableError):
        lp = linear_program(graph, limits[0]) if isinstance(values.get("lp"), str) else None
    partitions = partitions | _runs(graph, runs, limits)
    proof = optimality_fields(graph, kept(better), limits) if "optimum" in values else {}
    return Certificate(
        objective=objective,
        expression=text,
        ratio=value,
        n=graph.n,
        omega=clique_number(graph),
        graph6=graph.graph6,
        permutation=list(graph.permutation) if graph.permutation else None,
        values=values,
        partitions={name: [sorted(map(int, p)) for p in own] for name, own in partitions.items()},
        better=sorted((sorted(map(int, part)) for part in better), key=lambda p: (-len(p), p)),
        lp=lp,
        source=source,
        **proof,
    )


def certify_claim(
    graph: Graph, text: str, evidence: Mapping[str, Any], limits: Limits, source: str
) -> Certificate | None:
    """The verifier must agree, if it can finish soon. None if the graph is too large for a file."""
    try:
        found = certify_expression(graph, CLAIM, text, Fraction(0), evidence, limits, source)
    except UncertifiableError:
        return None
    with suppress(UnfinishedError):
        verify(found, _CHECK_LIMIT)
    return found
