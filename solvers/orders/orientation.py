"""A transitive orientation of a graph, by Golumbic's decomposition into implication classes.

Two edges of an induced path must both leave its centre, or both enter it. Orient any edge, follow
what that forces, and delete those edges. Repeat until none is left. The graph has a transitive
orientation unless some edge is forced both ways, and then the arcs are one.

A vertex's neighbours are a bitset, of which only the words that are not zero are stored.
"""

import numpy as np

from solvers.bits import lowest
from solvers.budget import Budget, spend
from solvers.compiled import compiled
from solvers.graph import Ints

LEAVING, ENTERING, PRESENT, PLACE = range(4)
"""The columns of a word: three sets of neighbours, and which 64 vertices they are among."""


@compiled(nogil=True)
def _words(n: int, edges: Ints) -> tuple[Ints, Ints]:
    """The edges are in lexicographic order, so each vertex meets its neighbours in order."""
    start, last = np.zeros(n + 2, np.int64), np.full(n, -1)
    for e in range(len(edges)):
        for end in range(2):
            v, place = edges[e, end], edges[e, 1 - end] >> 6
            start[v + 2] += last[v] != place
            last[v] = place
    for v in range(n):
        start[v + 2] += start[v + 1]
        last[v] = -1
    words = np.zeros((start[n + 1], 4), np.int64)
    for e in range(len(edges)):
        for end in range(2):
            v, u = edges[e, end], edges[e, 1 - end]
            start[v + 1] += last[v] != u >> 6
            last[v] = words[start[v + 1] - 1, PLACE] = u >> 6
            words[start[v + 1] - 1, PRESENT] |= 1 << (u & 63)
    return start, words


@compiled(nogil=True, inline="always")
def _seek(words: Ints, low: int, high: int, place: int) -> int:
    """The first of the words `low:high` that is at this place or later."""
    if low < high and words[low, PLACE] >= place:
        return low
    while low < high:
        middle = (low + high) >> 1
        if words[middle, PLACE] < place:
            low = middle + 1
        else:
            high = middle
    return low


@compiled(nogil=True)
def _orient(start: Ints, words: Ints, arcs: Ints, at: int, v: int, u: int, side: int) -> None:
    """Let the edge to `u` leave or enter `v`, and note it in `arcs[at]`."""
    words[_seek(words, start[v], start[v + 1], u >> 6), side] |= 1 << (u & 63)
    words[_seek(words, start[u], start[u + 1], v >> 6), 1 - side] |= 1 << (v & 63)
    arcs[at, side], arcs[at, 1 - side] = v, u


@compiled(nogil=True)
def _force(start: Ints, words: Ints, arcs: Ints, count: int, v: int, u: int, side: int) -> int:
    """Orient like `vu` the edges from `v` to strangers of `u`. Gives the new count, or -1."""
    other, stop = start[u], start[u + 1]
    for word in range(start[v], start[v + 1]):
        place, forced = words[word, PLACE], words[word, PRESENT] & ~words[word, side]
        other = _seek(words, other, stop, place) if forced else other
        if other < stop and words[other, PLACE] == place:
            forced &= ~words[other, PRESENT]
            other += 1
        if forced & words[word, 1 - side]:
            return -1
        while forced:
            _orient(start, words, arcs, count, v, 64 * place + lowest(forced), side)
            count, forced = count + 1, forced & (forced - 1)
    return count


@compiled(nogil=True)
def _decompose(edges: Ints, start: Ints, words: Ints, arcs: Ints, meter: Ints) -> bool:
    count = 0
    for e in range(len(edges)):
        v, u, first = edges[e, 0], edges[e, 1], count
        if not words[_seek(words, start[v], start[v + 1], u >> 6), PRESENT] >> (u & 63) & 1:
            continue
        _orient(start, words, arcs, count, v, u, LEAVING)
        done, count = count, count + 1
        while done < count:
            for side in range(2):
                v, u = arcs[done, side], arcs[done, 1 - side]
                count = _force(start, words, arcs, count, v, u, side)
                if count < 0 or spend(meter, 60 + 2 * (start[v + 1] - start[v])):
                    return False
            done += 1
        for arc in range(first, count):
            for side in range(2):
                v, u = arcs[arc, side], arcs[arc, 1 - side]
                words[_seek(words, start[v], start[v + 1], u >> 6), PRESENT] ^= 1 << (u & 63)
    return True


def transitive_orientation(n: int, edges: Ints, budget: Budget) -> Ints | None:
    """Each edge as a tail and a head. None if there is no such orientation, or time ran out.

    The edges are as a `Graph` has them.

    >>> transitive_orientation(3, np.array([(0, 1), (1, 2)]), Budget()).tolist()
    [[0, 1], [2, 1]]
    """
    edges = np.ascontiguousarray(edges)
    arcs = np.empty_like(edges)
    return arcs if _decompose(edges, *_words(n, edges), arcs, budget.meter) else None
