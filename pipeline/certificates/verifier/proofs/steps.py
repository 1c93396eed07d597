"""A proof is a tree of steps, listed with each step before those that prove what it leaves."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Annotated

from pydantic import Field

from pipeline.certificates.verifier.plain.graph import PlainGraph
from pipeline.certificates.verifier.plain.lp import common_denominator
from pipeline.certificates.verifier.plain.permutation import PermutationGraph
from pipeline.certificates.verifier.proofs.bounds import Bound, Largest, Narrow
from pipeline.certificates.verifier.proofs.branchings import Pair, Part
from pipeline.certificates.verifier.proofs.orders import Chains, Shape
from pipeline.certificates.verifier.proofs.problem import Problem
from pipeline.certificates.verifier.proofs.reductions import Components, Maximal, Twins
from solvers.errors import CheckError

AnyStep = Bound | Chains | Components | Largest | Maximal | Narrow | Pair | Part | Shape | Twins
Steps = Annotated[list[Annotated[AnyStep, Field(discriminator="step")]], Field(fail_fast=True)]
MOST_BYTES = 2 * 10**9
"""What the problems that wait for their proofs may take."""


def whole_problem(graph: PlainGraph, bound: int) -> Problem:
    """The claim that no partition of the graph keeps more than `bound` edges."""
    graph.effort.spend_on(graph.n, graph.n)
    adjacent = {v: closed ^ 1 << v for v, closed in enumerate(graph.closed)}
    word = tuple(graph.word) if isinstance(graph, PermutationGraph) else None
    return Problem(adjacent, dict.fromkeys(adjacent, 1), bound, graph.effort, word=word)


def check_steps(graph: PlainGraph, bound: int, steps: Sequence[AnyStep], field: str) -> None:
    """No partition keeps more than `bound` edges, or a `CheckError` names the step at fault."""
    waiting = [whole_problem(graph, bound)]
    memory = waiting[0].bytes
    for index, step in enumerate(steps):
        if not waiting:
            raise CheckError(f"{field}.{index}: the proof is complete before this step")
        problem = waiting.pop()
        problem.spend(50 + len(problem.weight) + len(problem.options or ()))
        try:
            left = step.apply(problem)
        except CheckError as error:
            raise CheckError(f"{field}.{index} ({step.step}): {error}") from None
        waiting += reversed(left)
        memory += sum(other.bytes for other in left) - problem.bytes
        if memory > MOST_BYTES:
            raise MemoryError
    if waiting:
        raise CheckError(f"{field}: they end with {len(waiting)} of their claims unproven")


def check_dual(graph: PlainGraph, bound: int, dual: Sequence[Fraction], field: str) -> None:
    """A fraction for each vertex is short for one `bound` step, after `twins` if they agree."""
    problem, (prices, scale) = whole_problem(graph, bound), common_denominator(dual, graph.effort)
    if len(prices) == graph.n:
        graph.effort.spend_on(3 * graph.n, (graph.n + scale.bit_length()) // 3)
        if len(set(zip(graph.closed, prices, strict=True))) == len(graph.twins):
            (problem,) = Twins(step="twins").apply(problem)
            prices = [prices[v] for v in problem.weight]
    try:
        Bound.model_construct(step="bound", scale=scale, prices=prices, cuts=[]).apply(problem)
    except CheckError as error:
        raise CheckError(f"{field}: {error}") from None
