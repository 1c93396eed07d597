"""Pivoting by ratio, from Balmaseda, Xu, Cao and Veldt.

In the graph of the strong edges, a pivot takes its neighbours. It is the vertex with the least
quotient of the edges that this cuts, by the pairs inside the part that are not edges. That is at
most 2, as it is for a vertex of largest degree, so the ratios of pivoting by degree hold.
"""

import heapq
from math import inf

import numpy as np

from solvers.algorithms.degree_pivot import Bools
from solvers.algorithms.incidence import Incidence
from solvers.budget import Budget, spend
from solvers.choices.rules import Masks, members
from solvers.compiled import compiled
from solvers.graph import Ints
from solvers.partition import Partition
from solvers.sparse import groups

DEGREE, ONWARD, INSIDE, MARK = range(4)
"""A vertex's neighbours, the paths on two edges from it, and those that end at a neighbour."""


@compiled(nogil=True)
def _ratio(degree: int, onward: int, inside: int) -> float:
    cut, missing = onward - inside, (degree * (degree - 1) - inside) // 2
    return 0.0 if not cut else cut / missing if missing else inf


@compiled(nogil=True)
def _count(start: Ints, heads: Ints, present: Bools, counts: Ints, v: int, sign: int) -> int:
    """Add or take away what `v` adds to the counts among the vertices present. Gives its steps."""
    near = [u for u in heads[start[v] : start[v + 1]] if present[u]]
    steps, present[v] = 0, False
    for u in near:
        counts[u, MARK] = 1
    for u in near:
        steps += start[u + 1] - start[u]
        for end in (u, v):
            counts[end, DEGREE] += sign
        counts[u, ONWARD] += sign * (len(near) - 1)
        for w in heads[start[u] : start[u + 1]]:
            if present[w]:
                counts[v, ONWARD] += sign
                counts[w, ONWARD] += sign
                counts[v, INSIDE] += sign * counts[w, MARK]
                counts[w, INSIDE] += 2 * sign * counts[w, MARK]
    for u in near:
        counts[u, MARK] = 0
    present[v] = sign > 0
    return steps


@compiled(nogil=True)
def _pivots(start: Ints, heads: Ints, pivot: Ints, meter: Ints) -> None:
    """A part changes the ratios only within two steps of it. The heap keeps outdated entries."""
    n = len(pivot)
    present, counts, ratio = np.zeros(n, np.bool_), np.zeros((n, 4), np.int64), np.zeros(n)
    for v in range(n):
        if spend(meter, 4 * _count(start, heads, present, counts, v, 1)):
            return
    for v in range(n):
        ratio[v] = _ratio(counts[v, DEGREE], counts[v, ONWARD], counts[v, INSIDE])
    heap = [(ratio[v], v) for v in range(n)]
    heapq.heapify(heap)
    while heap:
        least, v = heapq.heappop(heap)
        if not present[v] or least != ratio[v]:
            continue
        part = [u for u in heads[start[v] : start[v + 1]] if present[u]]
        part.append(v)
        for u in part:
            pivot[u] = v
            if spend(meter, 200 + 12 * _count(start, heads, present, counts, u, -1)):
                return
        for u in part:
            for w in heads[start[u] : start[u + 1]]:
                for arc in range(start[w], start[w + 1] + 1 if present[w] else 0):
                    x = heads[arc] if arc < start[w + 1] else w
                    now = _ratio(counts[x, DEGREE], counts[x, ONWARD], counts[x, INSIDE])
                    if present[x] and now != ratio[x]:
                        ratio[x] = now
                        heapq.heappush(heap, (now, x))


def pivot_by_ratio(lists: Incidence, weak: Bools, budget: Budget) -> Partition | None:
    """Keep taking the first vertex of least ratio, with its strong neighbours."""
    strong, pivot = ~weak[lists.edge], np.full(len(lists.start) - 1, -1)
    _pivots(np.append(0, strong.cumsum())[lists.start], lists.heads[strong], pivot, budget.meter)
    return None if budget.spent else groups(pivot)


def least_ratio(strong: Masks) -> list[int]:
    """The parts of the best pivots. A vertex with no strong neighbour ends up alone anyway."""
    ratios = {}
    for v, row in enumerate(strong):
        if near := [strong[u] ^ 1 << v for u in members(row)]:
            paths = sum(map(int.bit_count, near)), sum((x & row).bit_count() for x in near)
            ratios[v] = _ratio(len(near), *paths)
    least = min(ratios.values())
    return [strong[v] | 1 << v for v, ratio in ratios.items() if ratio == least]
