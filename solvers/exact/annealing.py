"""Simulated annealing on clique partitions.

Each part is a ring of vertices. A move puts a vertex in a neighbour's part, evicts the few members
it is not adjacent to, and settles each of those in the largest part that will have it.
"""

from collections.abc import Iterable
from copy import copy
from typing import Self

import numpy as np

from solvers.budget import SECOND, Budget, spend
from solvers.compiled import compiled
from solvers.graph import Ints
from solvers.lp.restrictions import Clique
from solvers.reduction import Core
from solvers.sparse import neighbours

NEXT, PREVIOUS, WEIGHT, MARK = range(4)
MOST_EVICTED = 2
COLDEST = 0.12


@compiled(nogil=True, inline="always")
def _others(rings: Ints, v: int) -> int:
    total, u = 0, rings[NEXT, v]
    while u != v:
        total, u = total + rings[WEIGHT, u], rings[NEXT, u]
    return total


@compiled(nogil=True)
def _move(rings: Ints, v: int, host: int) -> int:
    """Put `v` in the part of `host`, or alone if that is `v`. Returns the edges gained."""
    lost, before, after = _others(rings, v), rings[PREVIOUS, v], rings[NEXT, v]
    rings[NEXT, before], rings[PREVIOUS, after] = after, before
    rings[NEXT, v] = v
    after = rings[NEXT, host]
    rings[NEXT, v], rings[PREVIOUS, after] = after, v
    rings[NEXT, host], rings[PREVIOUS, v] = v, host
    return rings[WEIGHT, v] * (_others(rings, v) - lost)


@compiled(nogil=True, inline="always")
def _mark(start: Ints, heads: Ints, rings: Ints, v: int) -> None:
    for arc in range(start[v], start[v + 1]):
        rings[MARK, heads[arc]] = v


@compiled(nogil=True)
def _best_host(start: Ints, heads: Ints, rings: Ints, v: int) -> int:
    """A member of the largest part that the lone vertex `v` can join, else `v`."""
    _mark(start, heads, rings, v)
    host, most = v, 0
    for arc in range(start[v], start[v + 1]):
        u, size = heads[arc], 0
        while rings[MARK, u] == v:
            rings[MARK, u] = -1
            size, u = size + rings[WEIGHT, u], rings[NEXT, u]
        if u == heads[arc] and size > most:
            host, most = u, size
    return host


@compiled(nogil=True, inline="always")
def _attempt(
    start: Ints, heads: Ints, rings: Ints, v: int, host: int, least: float, log: Ints
) -> int:
    """Make the move if it gains at least `least`. `log` holds who moved, and from beside whom."""
    _mark(start, heads, rings, v)
    count, u = 0, rings[NEXT, host]
    while u != host:
        if rings[MARK, u] != v:
            if u == v or count == MOST_EVICTED:
                return 0
            log[0, count] = u
            count += 1
        u = rings[NEXT, u]
    log[0, count] = v
    gain, partner = 0, rings[NEXT, v]
    for i in range(count + 1):
        log[1, i] = rings[PREVIOUS, log[0, i]]
        gain += _move(rings, log[0, i], host if i == count else log[0, i])
    moves = count + 1
    for i in range(count + 1):
        u = log[0, i] if i < count else partner
        if rings[NEXT, u] == u:
            log[0, moves] = log[1, moves] = u
            gain += _move(rings, u, _best_host(start, heads, rings, u))
            moves += 1
    if gain >= least:
        return gain
    for i in range(moves - 1, -1, -1):
        _move(rings, log[0, i], log[1, i])
    return 0


@compiled(nogil=True, inline="always")
def _random(state: int) -> int:
    """The next state of Knuth's 64-bit linear congruential generator."""
    return state * 6364136223846793005 + 1442695040888963407


@compiled(nogil=True)
def _anneal(
    start: Ints, heads: Ints, rings: Ints, heat: float, sweeps: int, state: int, meter: Ints
) -> Ints:
    """Settle lone vertices, then cool from `heat`. Returns the best `NEXT` seen after a sweep."""
    n, log = rings.shape[1], np.empty((2, 2 * MOST_EVICTED + 2), np.int64)
    for v in range(n):
        if rings[NEXT, v] == v:
            _move(rings, v, _best_host(start, heads, rings, v))
    best, behind = rings[NEXT].copy(), 0
    for sweep in range(sweeps):
        if spend(meter, 60 * n + 3 * len(heads)):
            break
        temperature = heat * (COLDEST / heat) ** (sweep / sweeps)
        for v in range(n):
            state = _random(state)
            host = heads[start[v] + ((state >> 32 & 0xFFFFFFFF) * (start[v + 1] - start[v]) >> 32)]
            state = _random(state)
            least = temperature * np.log(((state >> 32 & 0xFFFFFFFF) + 1) / 2**32)
            behind -= _attempt(start, heads, rings, v, host, least, log)
        if behind <= 0:
            best, behind = rings[NEXT].copy(), 0
    return best


class Annealer:
    """Improves partitions of one core."""

    def __init__(self, core: Core, seed: int) -> None:
        self.core = core
        self.adjacency = neighbours(core.n, core.edges)
        self.rng = np.random.default_rng(seed)

    @property
    def sweep_work(self) -> float:
        return (60 * self.core.n + 6 * len(self.core.edges)) / SECOND

    def fork(self) -> Self:
        """An annealer for another thread, with random numbers of its own."""
        other = copy(self)
        other.rng = np.random.default_rng(self.rng.integers(2**62))
        return other

    def improve(
        self, cliques: Iterable[Clique], heat: float, sweeps: int, budget: Budget
    ) -> list[Clique]:
        """Start from these cliques, where a vertex stays in the first that holds it."""
        following, placed = list(range(self.core.n)), set[int]()
        for clique in cliques:
            part = [v for v in clique if v not in placed]
            placed.update(part)
            for index, v in enumerate(part):
                following[part[index - 1]] = v
        rings = np.array([following, np.argsort(following), self.core.weight, [-1] * self.core.n])
        state = int(self.rng.integers(2**62))
        best = _anneal(*self.adjacency, rings, heat, sweeps, state, budget.meter).tolist()
        budget.charge(5e-5 + 1.5e-6 * self.core.n)
        parts = []
        for v in range(self.core.n):
            part = []
            while best[v] >= 0:
                part.append(v)
                best[v], v = -1, best[v]
            if part:
                parts.append(tuple(sorted(part)))
        return parts
