"""Safe bounds from any duals, and the cliques that violate them.

Floating-point duals are only a proposal. They are rounded to integers, and prices are raised
until an exact search finds no clique with a profit. Weak duality then gives the bound.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from solvers.budget import NEVER, Budget
from solvers.graph import Ints
from solvers.lp.branch_and_bound import search_roots
from solvers.lp.chain_pricing import search_chains
from solvers.lp.restrictions import Clique, Restrictions
from solvers.reduction import Core
from solvers.sparse import compress, orient

Floats = NDArray[np.float64]

SCALE = 720720 * 2**10
"""One edge, in the integers of pricing. Small denominators divide it."""
MAX_DUAL = 2.0**22
MAX_TABLE = 2**24


@dataclass(frozen=True)
class Prices:
    """Integer duals, with what they charge every partition in all: `total`."""

    vertex: Ints
    worth: Ints
    total: int = 0
    cuts: dict[Clique, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Priced:
    """`bound` is scaled and always valid. If `complete`, no clique profits at `prices`."""

    cliques: list[Clique]
    prices: Prices
    bound: int
    complete: bool


class Pricer:
    """Searches the cliques that some restrictions allow.

    Duals come as one vector: a value for each vertex, and then for each cut.
    """

    def __init__(self, core: Core, restrictions: Restrictions, budget: Budget) -> None:
        self.core, self.budget = core, budget
        self.groups, self.group, edges = restrictions.quotient(core)
        n = len(self.groups)
        self.weight = np.bincount(self.group, core.weight).astype(np.int64)
        self.oriented = orient(n, edges)
        self.smaller = None
        if core.transitive and edges is core.edges and n * core.largest <= MAX_TABLE:
            self.smaller = compress(n, edges[:, 1], edges[:, 0], edges[:, 0])
        budget.charge(2e-4 + 2e-7 * len(core.edges))

    def round(self, duals: Floats, cuts: Sequence[Clique]) -> Prices:
        """The nearest integer duals of the right signs."""
        n, sizes = self.core.n, np.arange(self.core.largest + 1)
        duals = np.clip(np.nan_to_num(duals), -MAX_DUAL, MAX_DUAL) * SCALE
        vertex = np.rint(np.bincount(self.group, duals[:n]).clip(0) / self.weight).astype(np.int64)
        cut = np.rint(duals[n:]).astype(np.int64)
        penalties = {cuts[i]: int(cut[i]) for i in np.flatnonzero(cut > 0).tolist()}
        total = _dot(vertex, self.weight)
        total += sum(len(cut) // 2 * penalty for cut, penalty in penalties.items())
        return Prices(vertex, sizes * (sizes - 1) // 2 * SCALE, total, penalties)

    def price(self, prices: Prices, nodes: int = NEVER) -> Priced:
        """Find each root's most profitable clique, looking at `nodes` nodes a root."""
        raised = replace(prices, vertex=prices.vertex.copy())
        out = np.empty(len(self.weight) * 2 + len(self.core.edges), np.int64)
        if self.smaller and not prices.cuts:
            problem = (*self.smaller, self.weight, raised.vertex, raised.worth)
            used, doubt = search_chains(*problem, out, self.budget.meter)
        else:
            used, doubt = self._search(raised, 0, False, nodes, out)
        total = prices.total + _dot(raised.vertex - prices.vertex, self.weight)
        bound = total + doubt if doubt >= 0 else NEVER
        return Priced(self._read(out[:used]), replace(raised, total=total), bound, not doubt)

    def within(self, prices: Prices, loss: int, space: int) -> list[Clique] | None:
        """Every clique that loses at most `loss`, or None past `space` numbers or the budget."""
        out = np.empty(space, np.int64)
        used, doubt = self._search(prices, -loss - 1, True, NEVER, out)
        return None if doubt else self._read(out[:used])

    def _search(
        self, prices: Prices, floor: int, listing: bool, nodes: int, out: Ints
    ) -> tuple[int, int]:
        pairs = [(v, index) for index, cut in enumerate(prices.cuts) for v in cut]
        vertices, ids = np.array(pairs, np.int64).reshape(-1, 2).T
        incidence = compress(len(self.weight), self.group[vertices], ids, 0 * ids)
        cuts = np.array([list(prices.cuts.values()), [0] * len(prices.cuts)], np.int64)
        problem = (*self.oriented, self.weight, prices.vertex, prices.worth, *incidence, cuts)
        return search_roots(*problem, floor, listing, nodes, out, self.budget.meter)

    def _read(self, written: Ints) -> list[Clique]:
        numbers, cliques, at = written.tolist(), [], 0
        while at < len(numbers):
            found = numbers[at + 1 : at + 1 + numbers[at]]
            cliques.append(tuple(sorted(v for group in found for v in self.groups[group])))
            at += len(found) + 1
        self.budget.charge(2e-4 + 4e-7 * len(numbers))
        return cliques


def _dot(left: Ints, right: Ints) -> int:
    """In Python's integers, which cannot overflow."""
    return sum(map(int.__mul__, left.tolist(), right.tolist()))
