"""Prices on vertices and cuts: a dual solution, in units of `1 / scale` edges."""

from math import comb

from pipeline.certificates.verifier.plain.bitsets import members
from pipeline.certificates.verifier.proofs.problem import Clique, Problem
from solvers.errors import CheckError


class Tariff:
    """A clique pays each vertex's price times its weight, and a cut's for every two vertices in it.

    Disjoint cliques hold at most half of a cut's vertices in pairs, so no partition pays more than
    `total`. A clique's slack is what it pays beyond the edges that it keeps.
    """

    def __init__(
        self, problem: Problem, scale: int, prices: list[int], cuts: list[tuple[list[int], int]]
    ) -> None:
        if len(prices) != len(problem.weight):
            raise CheckError(f"it has {len(prices)} prices for {len(problem.weight)} vertices")
        self.problem, self.scale = problem, scale
        self.bits = max([scale, *prices]).bit_length() + len(cuts)
        problem.effort.spend_on(3 * len(prices), self.bits)
        self.price = dict(zip(problem.weight, prices, strict=True))
        self.charge = {v: price * problem.weight[v] for v, price in self.price.items()}
        self.total = sum(self.charge.values())
        self.cut_prices = [price for _, price in cuts]
        self.odd_in = dict.fromkeys(problem.weight, 0)
        """The cuts that name a vertex an odd number of times, as bits."""
        for index, (vertices, price) in enumerate(cuts):
            problem.check_vertices(vertices)
            problem.effort.spend_on(2 + 3 * len(vertices), self.bits)
            self.total += len(vertices) // 2 * price
            for v in vertices:
                self.charge[v] += (self.odd_in[v] >> index & 1) * price
                self.odd_in[v] ^= 1 << index

    def joining(self, v: int, odd: int) -> int:
        """What `v` adds to the cost of a clique that has an unpaired vertex in the cuts `odd`."""
        if not (paired := odd & self.odd_in[v]):
            return self.charge[v]
        self.problem.effort.spend_on(2 + 2 * paired.bit_count(), self.bits)
        return self.charge[v] + sum(self.cut_prices[index] for index in members(paired))

    def slack(self, clique: Clique) -> int:
        self.problem.effort.spend_on(4 + len(clique), self.bits)
        cost = odd = 0
        for v in clique:
            cost += self.joining(v, odd)
            odd ^= self.odd_in[v]
        return cost - self.scale * comb(self.problem.size(clique), 2)
