"""What each attempt tries. It depends on the seed and on earlier attempts, never on the clock."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from pydantic import BaseModel, ConfigDict, Field

from pipeline.studies.search.choice import METHODS
from pipeline.studies.search.portfolio.elites import Elite, Foothold, unbeaten
from pipeline.studies.search.spec import SearchSpec
from pipeline.studies.search.walker import log_uniform

_FIRST_BUDGET, _LARGEST_BUDGET = 2**13, 2**20
_SMALLER_CELL_RATE = {
    "existence": 0.3,
    "pairs": 0.5,
    "anneal": 0.6,
    "growing": 0.3,
    "templates": 0.1,
}
"""How often a method works on a smaller cell, whose results are only there to be built on."""
_FIRST_CALLS, _MOST_CALLS = 64, 4096
_FOOTHOLDS, _PATIENCE = 6, 3
_OTHER_ELITES = 24
_PAIRS_REACH = 64


class Attempt(BaseModel):
    """One method on one cell. It may use the results of the attempts before number `seen`.

    It ends after about `budget` evaluations, or at the ratio `limit`. Against a black box it may
    go on from a `foothold`.
    """

    number: int
    seen: int
    method: str
    n: int
    omega: int
    budget: int
    limit: float | None
    foothold: Foothold | None = None

    def generator(self, seed: int) -> Generator:
        return np.random.default_rng([seed, self.number, 1])

    def parents(self, elites: Sequence[Elite], spec: SearchSpec) -> list[Elite]:
        """The best elite that fits for each clique number, and a sample of the others."""
        known = (elite for elite in elites if elite.attempt < self.seen)
        if not (spec.monotone_in_n or spec.black_box):
            return [p for p in unbeaten(known, False) if (p.n, p.omega) == (self.n, self.omega)]
        fitting = (p for p in known if p.n <= self.n and p.omega <= self.omega)
        front = unbeaten(fitting, spec.monotone_in_n)
        chosen = {*{elite.omega: i for i, elite in enumerate(front)}.values()}
        order = np.random.default_rng([spec.seed, self.number, 2]).permutation(len(front))
        return [front[i] for i in sorted(chosen | {*order[:_OTHER_ELITES].tolist()})]


class Plan(BaseModel):
    """The queue of attempts, and the counts that steer it. A cell's key is `"n,omega"`.

    Attempts are settled in order, and each settled one lets the queue be filled up again.
    `tries` counts a cell's attempts, and `stale` those since it last improved. `uses` counts a
    method's attempts, and `wins` those that improved a cell. `infinite` is the first graph with an
    infinite ratio, and `proven` has what CP-SAT has shown to be impossible.

    Against a black box, `footholds` has for each cell the best graphs at which attempts ended, one
    for each ratio, and the first attempt of the queue has been taken in for `ahead` evaluations.
    `refuting` has, by a claim's condition, the first instance on which it was false.
    """

    model_config = ConfigDict(serialize_by_alias=True)

    settled: int = 0
    evaluations: int = 0
    queue: list[Attempt] = []
    elites: list[Elite] = Field(default=[], alias="pieces")
    tries: Counter[str] = Counter()
    stale: Counter[str] = Counter()
    uses: Counter[str] = Counter()
    wins: Counter[str] = Counter()
    infinite: str | None = None
    proven: list[str] = []
    footholds: dict[str, list[Foothold]] = {}
    ahead: int = 0
    refuting: dict[str, str] = {}

    @property
    def is_consistent(self) -> bool:
        numbers = [attempt.number - self.settled for attempt in self.queue]
        return numbers == list(range(len(numbers))) and all(a.method in METHODS for a in self.queue)

    def fill(self, spec: SearchSpec, open_cells: Sequence[SearchSpec]) -> None:
        """The queue grows with the work done, so that it comes to occupy any number of cores."""
        length = max(2 * spec.islands, len(open_cells) // 2, self.settled // 8)
        if spec.black_box:  # Its attempts build on each other, so they must not be planned early.
            length = max(spec.islands, len(open_cells) // 2, self.settled // 32)
        while open_cells and len(self.queue) < length:
            number = self.settled + len(self.queue)
            rng = np.random.default_rng([spec.seed, number, 0])
            self.queue.append(self._attempt(number, self._cell(open_cells, rng), rng))

    def _cell(self, cells: Sequence[SearchSpec], rng: Generator) -> SearchSpec:
        """Each cell once, the largest first; then mostly those that have improved of late."""
        if untried := [cell for cell in cells if not self.tries[cell.key]]:
            return untried[-1]
        return cells[_drawn(rng, [(1 + self.stale[cell.key]) ** -2 for cell in cells])]

    def _method(self, cell: SearchSpec, rng: Generator) -> str:
        """Each method once; then by its share, which grows with its rate of success."""
        methods = list(cell.shares)
        if self.tries[cell.key] < len(methods):
            return methods[self.tries[cell.key]]
        rates = (self.wins[method] / (4 + self.uses[method]) for method in methods)
        weights = zip(cell.shares.values(), rates, strict=True)
        return methods[_drawn(rng, [share * (1 + 8 * rate) for share, rate in weights])]

    def _attempt(self, number: int, cell: SearchSpec, rng: Generator) -> Attempt:
        method, tries, n, omega = self._method(cell, rng), self.tries[cell.key], cell.n, cell.omega
        if (
            cell.monotone_in_n
            and tries >= len(cell.shares)
            and rng.random() < _SMALLER_CELL_RATE.get(method, 0)
        ):
            n, omega = _smaller(cell, method, rng)
        if method == "pairs":
            n = min(n, max(_PAIRS_REACH, 4 * omega))
        self.tries[cell.key] += 1
        self.stale[cell.key] += 1
        self.uses[method] += 1
        budget = min(_LARGEST_BUDGET, round(_FIRST_BUDGET * (1 + tries) ** 0.5))
        if cell.black_box:
            budget = min(_MOST_CALLS, round(_FIRST_CALLS * (1 + tries) ** 0.6))
        return Attempt(
            number=number,
            seen=self.settled,
            method=method,
            n=n,
            omega=omega,
            budget=budget,
            limit=float(cell.maximum) if cell.maximum and omega == cell.omega else None,
            foothold=self._foothold(cell, rng),
        )

    def _foothold(self, cell: SearchSpec, rng: Generator) -> Foothold | None:
        if not (held := self.footholds.get(cell.key)):
            return None
        return held[_drawn(rng, [1 / (rank + one.stale) for rank, one in enumerate(held, 1)])]

    def add_foothold(self, elite: Elite, start: Foothold | None) -> None:
        """It takes the place of the one that it comes from, so that no one line fills the list.

        It also replaces any with the same ratio, so that walks go on across a plateau.
        """
        held = self.footholds.get(key := f"{elite.n},{elite.omega}", [])
        new = Foothold(**dict(elite), line=start.line if start else elite.attempt)
        if old := next((one for one in held if one.line == new.line), None):
            stale = 0 if new.ratio > old.ratio else old.stale + 1
            new = (old if old.ratio > new.ratio else new).model_copy(update={"stale": stale})
        held = [new, *(one for one in held if one is not old and one.ratio != new.ratio)]
        best, *others = sorted(held, key=lambda one: -one.ratio)
        self.footholds[key] = [best, *(one for one in others if one.stale < _PATIENCE)][:_FOOTHOLDS]

    def forget(self, monotone_in_n: bool) -> None:
        """Drop the elites that every attempt still to come knows to be beaten."""
        seen = self.queue[0].seen if self.queue else self.settled
        known = unbeaten((elite for elite in self.elites if elite.attempt < seen), monotone_in_n)
        self.elites = known + [elite for elite in self.elites if elite.attempt >= seen]


def _drawn(rng: Generator, weights: Sequence[float]) -> int:
    return int(rng.choice(len(weights), p=np.divide(weights, sum(weights))))


def _smaller(cell: SearchSpec, method: str, rng: Generator) -> tuple[int, int]:
    """A smaller cell: what one largest clique leaves over, or a size that suits annealing."""
    if method in ("existence", "templates"):
        most = min(cell.omega, 8) if method == "existence" else cell.omega
        n, omega = cell.n - cell.omega, round(log_uniform(rng, max(1, most / 2), most))
    else:
        omega = round(cell.omega * min(1, rng.uniform(0.5, 1.2)))
        n = round(min(cell.n, 5 * omega) * rng.uniform(0.4, 1))
    return (n, omega) if min(3, cell.omega) <= omega <= n - 3 else (cell.n, cell.omega)
