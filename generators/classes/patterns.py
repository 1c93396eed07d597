"""Permutation patterns. A word contains one if some entries are in the same relative order."""

from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from solvers.bits import kernel
from solvers.errors import InputError
from solvers.graph import Ints

ABSENT, FOUND, UNDECIDED = range(3)
_MOST_STEPS = 10**9
_BELOW, _ABOVE, _PLACE, _LAST = range(4)


def parse_pattern(text: str) -> str:
    if len(text) < 2 or sorted(text) != list("123456789"[: len(text)]):
        raise InputError(
            f"{text!r:.40} is not a pattern: order the digits 1..k, for k from 2 to 9, "
            "with commas between patterns, as in 2413,3142"
        )
    return text


def images(pattern: str) -> tuple[str, str, str, str]:
    """The pattern, its inverse, and their reverse-complements: the order of an orbit's views.

    >>> images("1342")
    ('1342', '1423', '3124', '2314')
    """
    inverse = "".join(str(pattern.index(value) + 1) for value in sorted(pattern))
    one, other = (
        "".join(str(len(word) + 1 - int(value)) for value in reversed(word))
        for word in (pattern, inverse)
    )
    return pattern, inverse, one, other


@cache
def _search_table(pattern: str) -> Ints:
    """For each entry, the earlier ones nearest below and above it in value, or -1."""
    table = np.full((4, len(pattern)), -1)
    for j, value in enumerate(pattern):
        for row, nearest in (
            (_BELOW, max((v for v in pattern[:j] if v < value), default="-")),
            (_ABOVE, min((v for v in pattern[:j] if v > value), default="-")),
        ):
            table[row, j] = pattern.find(nearest)
    return table


@kernel
def _search(words: Ints, table: Ints, top: int, verdicts: NDArray[np.int8]) -> None:
    """Look for the pattern in each word, by backtracking. Entry `top`, if any, is the largest."""
    n, k = words.shape[1], table.shape[1]
    for i in range(len(words)):
        peak = 0
        for place in range(n):
            peak = place if words[i, place] == n - 1 else peak
        for j in range(k):
            table[_LAST, j] = min(n - k + j, peak - top + j) if j <= top else n - k + j
        j, place, steps = 0, 0, 0
        while 0 <= j < k and steps < _MOST_STEPS:
            low = words[i, table[_PLACE, table[_BELOW, j]]] if table[_BELOW, j] >= 0 else -1
            high = words[i, table[_PLACE, table[_ABOVE, j]]] if table[_ABOVE, j] >= 0 else n
            place = max(place, peak) if j == top else place
            while place <= table[_LAST, j] and not low < words[i, place] < high:
                place, steps = place + 1, steps + 1
            if place <= table[_LAST, j]:
                table[_PLACE, j], j = place, j + 1
            else:
                j -= 1
                place = table[_PLACE, max(j, 0)]
            place, steps = place + 1, steps + 4
        verdicts[i] = ABSENT if j < 0 else FOUND if j == k else UNDECIDED


def search(words: NDArray[np.integer], pattern: str, newest: bool = False) -> NDArray[np.int8]:
    """A verdict for each word on `0..n-1`. With `newest`, only where the largest entry takes part.

    >>> search(np.array([[1, 4, 3, 0, 2], [0, 1, 4, 3, 2]]), "2413").tolist() == [FOUND, ABSENT]
    True
    """
    verdicts = np.empty(len(words), np.int8)
    top = pattern.index(max(pattern)) if newest else -1
    _search(np.ascontiguousarray(words, np.int64), _search_table(pattern).copy(), top, verdicts)
    return verdicts


def contains(word: str, pattern: str) -> bool:
    """Whether one pattern contains another. They are short enough to need no kernel.

    >>> contains("2413", "231"), contains("2413", "123")
    (True, False)
    """
    order = sorted(range(len(pattern)), key=pattern.__getitem__)
    return any(
        [entries[j] for j in order] == sorted(entries)
        for entries in combinations(word, len(pattern))
    )


def inversion_masks(words: NDArray[np.integer]) -> NDArray[np.int64]:
    """The neighbour bitsets of each word on `0..n-1`, by value."""
    bits = 1 << words.astype(np.int64)
    masks = np.empty_like(bits)
    np.put_along_axis(masks, words, (bits.cumsum(axis=1) - bits) ^ (bits - 1), 1)
    return masks
