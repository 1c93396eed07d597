"""Both sides of the optimum of a comparability graph, with no list of cliques or of edges."""

from collections.abc import Iterator

import numpy as np

from solvers.budget import NEVER, Budget
from solvers.graph import Ints
from solvers.orders.dive import dive
from solvers.orders.flow import flow
from solvers.orders.ladder import ladder
from solvers.orders.order import Order
from solvers.orders.paths import SCALE, Floats
from solvers.orders.proof import OrderProof
from solvers.orders.relaxation import Relaxation
from solvers.orders.shape import pairs, shape
from solvers.partition import Partition, kept

_FIRST_PASSES = 300
_FEWEST_IN_WINDOW = 8


class Bracket:
    """The best `parts` found, of two or more vertices, and an upper `bound` on the optimum.

    At the elements' `prices`, in units of 1/`SCALE`, each chain costs at least its edges. The bound
    is their sum. Until there are any, a word has its shape's bound, and another order none.
    """

    def __init__(
        self, order: Order, parts: Partition, budget: Budget, seed: int, word: bool
    ) -> None:
        """Only an order that was given as a `word` has a shape that a checker can repeat."""
        self.order, self._budget, self._rng = order, budget, np.random.default_rng(seed)
        self.parts = [part for part in parts if len(part) > 1]
        self.bound = pairs(shape(order, budget)) if word else NEVER
        self.prices: Ints | None = None

    def proof(self) -> OrderProof | None:
        """None if there is no bound yet."""
        vertices = self.order.vertices
        prices = None if self.prices is None else self.prices[np.argsort(vertices)].tolist()
        return (
            None
            if self.bound == NEVER
            else OrderProof(self.bound, vertices.tolist(), prices, SCALE)
        )

    @property
    def _is_over(self) -> bool:
        return kept(self.parts) >= self.bound or self._budget.spent

    def _offer(self, parts: Partition | None) -> None:
        if parts and kept(parts) > kept(self.parts):
            self.parts = parts

    def _limit(self, prices: Ints) -> None:
        if (bound := int(prices.sum()) // SCALE) < self.bound:
            self.bound, self.prices = bound, prices

    def steps(self, most_passes: int) -> Iterator[None]:
        """Take the shape's bound and Ladder's partition, and improve them in rounds.

        The passes of a round triple, for as long as they are at most `most_passes`.
        """
        order, budget, improve = self.order, self._budget, most_passes >= _FIRST_PASSES
        if not self._is_over:
            with budget.portion(0.3):
                self._offer(ladder(order, budget))
            yield
        if self._is_over or not (improve or self.bound == NEVER):
            return
        prices = flow(order, 1, budget).prices
        if not budget.spent:
            self._limit(SCALE * prices)
            yield
        if improve and not self._is_over:
            yield from self._rounds(
                Relaxation(order, prices.astype(np.float64), budget), most_passes
            )

    def _rounds(self, relaxation: Relaxation, most_passes: int) -> Iterator[None]:
        """Cool the prices, dive, and spend as much again on windows."""
        budget, wanted, hot, cold = self._budget, _FIRST_PASSES, 1.0, 0.15
        while wanted <= most_passes and not self._is_over:
            passes = int(min(wanted, budget.left / relaxation.pass_work / 3))
            if passes >= wanted / 3 or wanted == _FIRST_PASSES:
                relaxation.cool(hot, cold, passes)
                self._limit(relaxation.exact_prices())
                yield
                if not self._is_over:
                    self._offer(
                        dive(self.order, relaxation.prices, min(4 + passes // 60, 40), budget)
                    )
                    yield
            end = budget.work + (wanted - _FIRST_PASSES) * relaxation.pass_work
            while budget.work < end and not self._is_over:
                self._solve_window(relaxation.prices)
                yield
            wanted, hot, cold = 3 * wanted, 0.5, max(cold / 2, 0.02)

    def _window(self) -> set[int]:
        """Some parts whose sizes are near that of a random vertex's, by their places."""
        self.parts.sort(key=len)
        sizes, rng = np.array([len(part) for part in self.parts]), self._rng
        centre = rng.choice(len(sizes), p=sizes / sizes.sum())
        distance = abs(np.arange(len(sizes)) - centre) * rng.random(len(sizes))
        count = _FEWEST_IN_WINDOW + int(len(sizes) * rng.uniform(0.1, 0.4))
        return set(np.argsort(distance)[:count].tolist())

    def _solve_window(self, prices: Floats) -> None:
        """Partition a window anew, with the single vertices. Keep that unless it is worse."""
        window = self._window()
        others = [part for place, part in enumerate(self.parts) if place not in window]
        fixed = np.isin(self.order.vertices, [v for part in others for v in part])
        order = self.order.among(np.flatnonzero(~fixed))
        relaxation = Relaxation(order, prices[~fixed], self._budget)
        relaxation.cool(0.5, 0.1, 100)
        parts = dive(order, relaxation.prices, 10, self._budget)
        if parts and kept(parts) + kept(others) >= kept(self.parts):
            self.parts = others + parts
