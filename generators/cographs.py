"""All cographs up to isomorphism, by numbering their cotrees.

A cograph on two or more vertices is a disjoint union of connected cographs, or the complement of
such a union. So a cotree is a multiset of smaller cotrees, and multisets can be numbered.
"""

from functools import cache, lru_cache
from math import comb

import numpy as np

from generators.batch import Batch

Masks = tuple[int, ...]


@cache
def _connected_count(n: int) -> int:
    return _union_count(n, n - 1) if n > 1 else 1


@cache
def _choices(size: int, copies: int) -> int:
    """Multisets of `copies` connected cographs on `size` vertices each."""
    return comb(_connected_count(size) + copies - 1, copies) if copies else 1


@cache
def _union_count(n: int, largest: int) -> int:
    """Cographs on `n` vertices with no component above `largest`."""
    if n == 0 or largest == 0:
        return int(n == 0)
    return sum(
        _choices(largest, copies) * _union_count(n - copies * largest, largest - 1)
        for copies in range(n // largest + 1)
    )


def count_cographs(n: int) -> int:
    """The number of cographs on `n` vertices, up to isomorphism.

    >>> [count_cographs(n) for n in range(1, 7)]
    [1, 2, 4, 10, 24, 66]
    """
    return [_union_count(k, k) for k in range(n + 1)][-1]  # Upwards, to keep the recursion shallow.


def _multiset(index: int, copies: int) -> list[int]:
    """The multiset with this number in the combinatorial number system."""
    members = []
    for k in range(copies, 1, -1):
        member = 0
        while comb(member + k, k) <= index:
            member += 1
        index -= comb(member + k - 1, k)
        members.append(member)
    return [*members, index]


@lru_cache(maxsize=1 << 14)
def _connected(n: int, index: int) -> Masks:
    union = _union(n, n - 1, index) if n > 1 else (0,)
    return tuple(mask ^ ((1 << n) - 1) ^ (1 << v) for v, mask in enumerate(union))


def _union(n: int, largest: int, index: int) -> Masks:
    masks: list[int] = []
    for size in range(largest, 0, -1):
        copies = 0
        while True:
            rests = _union_count(n - len(masks) - copies * size, size - 1)
            if index < _choices(size, copies) * rests:
                break
            index -= _choices(size, copies) * rests
            copies += 1
        choice, index = divmod(index, rests)
        for member in _multiset(choice, copies) if copies else ():
            offset = len(masks)
            masks += [mask << offset for mask in _connected(size, member)]
    return tuple(masks)


def cographs(n: int, start: int, stop: int) -> Batch:
    """The cographs on `n` vertices numbered `start` to `stop - 1`."""
    return Batch.of(np.array([_union(n, n, index) for index in range(start, stop)], np.int64))
