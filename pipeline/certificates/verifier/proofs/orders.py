"""The steps for comparability graphs, whose cliques are chains. Both take polynomial time."""

from typing import Literal

from pipeline.certificates.verifier.plain.bitsets import bitset, members
from pipeline.certificates.verifier.plain.shape import schensted_bound
from pipeline.certificates.verifier.proofs.bounds import Positive, check_at_most
from pipeline.certificates.verifier.proofs.problem import Naturals, Problem, Step
from solvers.errors import CheckError


class Shape(Step):
    """A leaf for a permutation: no partition keeps more than cliques of its Schensted shape.

    By Greene's theorem, j increasing subsequences can hold the first j rows' worth of values. They
    meet a clique in at most j, and a clique keeps the sum over j of what it has beyond j.
    """

    step: Literal["shape"]

    def apply(self, problem: Problem) -> list[Problem]:
        if problem.word is None or problem.size(problem.weight) != len(problem.weight):
            raise CheckError("it needs a permutation's graph, in which no vertices are merged")
        check_at_most(schensted_bound(problem.word, problem.effort), problem)
        return []


def _covers(problem: Problem, order: list[int]) -> list[list[int]]:
    """For each place, earlier neighbours from which paths lead down to all the others."""
    place = {v: index for index, v in enumerate(order)}
    in_place, covers, reached = order == list(range(len(order))), [], list[int]()
    for index, v in enumerate(order):
        around = problem.adjacent[v]
        if not in_place:
            problem.spend(6 * around.bit_count())
            around = bitset(place[u] for u in members(around))
        left, below, own = around & (1 << index) - 1, 1 << index, []
        while left:
            own.append(left.bit_length() - 1)
            below |= reached[own[-1]]
            left &= ~below
        problem.spend(5 + 5 * len(own))
        covers.append(own)
        reached.append(below)
    return covers


def _heaviest(problem: Problem, covers: list[list[int]], weights: list[int]) -> int:
    """The most that some of the vertices of one path weigh."""
    problem.effort.spend(4 * len(covers) + sum(map(len, covers)) // 2)
    best: list[int] = []
    for below, weight in zip(covers, weights, strict=True):
        best.append(max(map(best.__getitem__, below), default=0) + max(weight, 0))
    return max(best, default=0)


class Chains(Step):
    """A leaf: every chain costs at least its edges, and the total is below `target + 1` edges.

    Edges point along `order`, so each clique lies on a path. C(k, 2) is the largest value of
    tk - C(t + 1, 2) over even t, and for one t the most profitable chain is a heaviest path.
    """

    step: Literal["chains"]
    scale: Positive
    prices: Naturals
    order: Naturals | None = None

    def apply(self, problem: Problem) -> list[Problem]:
        vertices = list(problem.weight)
        order = vertices if self.order is None else self.order
        problem.spend(len(order) + len(self.prices))
        if sorted(order) != vertices or len(self.prices) != len(vertices):
            raise CheckError(f"it needs a place and a price for each of {len(vertices)} vertices")
        price = dict(zip(vertices, self.prices, strict=True))
        sizes, covers = [problem.weight[v] for v in order], _covers(problem, order)
        for t in range(2, _heaviest(problem, covers, sizes) + 1, 2):
            gains = [problem.weight[v] * (t * self.scale - price[v]) for v in order]
            if _heaviest(problem, covers, gains) > self.scale * t * (t + 1) // 2:
                raise CheckError(f"it is infeasible: for t = {t}, a chain costs too little")
        check_at_most(sum(price[v] * problem.weight[v] for v in order) // self.scale, problem)
        return []
