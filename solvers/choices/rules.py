"""Rules: algorithms that list the parts which may be taken next from the graph that is left."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from solvers.choices.recursion import Memo, Process

Masks = tuple[int, ...]
"""A graph: each vertex's neighbours, as the bits of an integer."""

_SHARED_UP_TO, _MOST_SHARED = 10, 200_000


def members(bits: int) -> list[int]:
    """
    >>> members(0b1101)
    [0, 2, 3]
    """
    found = []
    while bits:
        low = bits & -bits
        found.append(low.bit_length() - 1)
        bits ^= low
    return found


def masks_of(n: int, edges: Iterable[Sequence[int]]) -> Masks:
    rows = [0] * n
    for u, v in edges:
        rows[u] |= 1 << v
        rows[v] |= 1 << u
    return tuple(rows)


def edges_of(masks: Masks) -> list[tuple[int, int]]:
    """In lexicographic order."""
    return [(u, v) for u, row in enumerate(masks) for v in members(row >> u << u)]


def without(masks: Masks, part: int) -> Masks:
    """The graph that is left, with its vertices numbered from 0 in their old order.

    >>> edges_of(without(masks_of(4, [(0, 1), (0, 3), (2, 3)]), 0b0010))
    [(0, 2), (1, 2)]
    """
    rows = list(masks)
    while part:
        v = part.bit_length() - 1
        below, part = (1 << v) - 1, part ^ 1 << v
        del rows[v]
        rows = [row & below | row >> 1 & ~below for row in rows]
    return tuple(rows)


def squeezed(part: int, left: int) -> int:
    """A part of the vertices `left`, once those are numbered from 0.

    >>> bin(squeezed(0b10010, 0b11010))
    '0b101'
    """
    return sum(1 << (left & (1 << v) - 1).bit_count() for v in members(part))


class Rule(Process):
    """`parts` lists cliques of a graph that has an edge. It is called once for each small graph.

    A remainder keeps the order of its vertices, so a rule may depend on that.
    """

    def __init__(self, parts: Callable[[Masks], Sequence[int]]) -> None:
        self._parts = parts
        self._memo: Memo = {}

    def options(self, state: Masks) -> Sequence[int]:
        return self._parts(state) if any(state) else ()

    def take(self, state: Masks, option: int) -> tuple[int, Masks]:
        return option, without(state, option)

    def shared(self, state: Any) -> Memo | None:
        if len(self._memo) > _MOST_SHARED:
            self._memo = {}
        return self._memo if len(state) <= _SHARED_UP_TO else None
