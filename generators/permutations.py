"""All permutations, one per symmetry orbit.

Inverse and reverse-complement keep a permutation's graph up to isomorphism, so an orbit of up to
four words needs one solve. Words here are on `0..n-1`.
"""

from dataclasses import dataclass

import numpy as np

from generators.batch import Batch, Bytes
from generators.classes import patterns
from solvers.bits import inner
from solvers.compiled import compiled
from solvers.graph import Graph, Ints

ROOT = np.zeros((1, 0), np.int8)


@compiled()
def insert_largest(words: Bytes, max_omega: int) -> Bytes:
    """Each word with a new largest value at every place that keeps ω within the bound."""
    count, n = words.shape
    children, size = np.empty((count * (n + 1), n + 1), np.int8), 0
    longest_from = np.zeros(n + 1, np.int64)
    for word in words:
        for place in range(n, -1, -1):
            if place < n and max_omega <= n:
                longest_from[place] = 1
                for j in range(place + 1, n):
                    if word[j] < word[place]:
                        longest_from[place] = max(longest_from[place], longest_from[j] + 1)
                if longest_from[place] >= max_omega:
                    break
            for j in range(n):
                children[size, j + (j >= place)] = word[j]
            children[size, place] = n
            size += 1
    return children[:size]


@inner
def _image_codes(word: Bytes) -> tuple[int, int, int, int]:
    """The word, its inverse, and their reverse-complements, at four bits a letter."""
    last = len(word) - 1
    plain = inverse = turned = turned_inverse = 0
    for place in range(last + 1):
        value = int(word[place])
        plain |= value << 4 * (last - place)
        inverse |= place << 4 * (last - value)
        turned |= (last - value) << 4 * place
        turned_inverse |= (last - place) << 4 * value
    return plain, inverse, turned, turned_inverse


@compiled()
def _representatives(words: Bytes, barred: Bytes) -> tuple[Ints, Bytes]:
    """The neighbour bitsets and the views' weights of the words that represent their orbits.

    Bit `view` of `barred[i]` says that this view of word `i` is outside the family.
    """
    count, n = words.shape
    masks, weights = np.empty((count, n), np.int64), np.empty((count, 4), np.int8)
    size = 0
    for i in range(count):
        a, b, c, d = _image_codes(words[i])
        second, third, fourth = not barred[i] & 2, not barred[i] & 4, not barred[i] & 8
        # Each view goes by the code of its inverse, which keeps siblings together.
        if second & (b > a) | third & (b > d) | fourth & (b > c):
            continue
        weights[size, 0], weights[size, 1] = 1, second and b != a
        weights[size, 2] = third and c != a and c != b
        weights[size, 3] = fourth and d != a and d != b and d != c
        earlier = 0
        for place in range(n):
            v = int(words[i, place])
            masks[size, v] = earlier ^ ((1 << v) - 1)  # larger and earlier, or smaller and later
            earlier |= 1 << v
        size += 1
    return masks[:size], weights[:size]


@dataclass(frozen=True)
class OrbitBatch(Batch):
    """Orbit representatives. The views are the word, its inverse and their reverse-complements."""

    def graph(self, i: int, view: int = 0) -> Graph:
        n = self.masks.shape[1]
        places = np.bitwise_count(self.masks[i] ^ (1 << np.arange(n)) - 1).astype(int)
        word = places if view & 1 else np.argsort(places)
        return Graph.from_permutation(n - word[::-1] if view & 2 else word + 1)

    def viewed(self, rows: Ints, views: Ints) -> Ints:
        n = self.masks.shape[1]
        places = np.bitwise_count(self.masks[rows] ^ (1 << np.arange(n)) - 1).astype(np.int64)
        words = np.where(views[:, None] & 1, places, np.argsort(places, axis=1))
        return patterns.inversion_masks(np.where(views[:, None] & 2, n - 1 - words[:, ::-1], words))


def orbits(words: Bytes, avoid: tuple[str, ...] = ()) -> OrbitBatch:
    """Those of `words` that represent their orbit, weighted by its size.

    The words must avoid the patterns in `avoid`. Their images need not, and those that do not are
    left out of the orbit: they get the weight 0, and never represent it.

    >>> words = insert_largest(insert_largest(insert_largest(ROOT, 3), 3), 3)
    >>> batch = orbits(words)
    >>> len(words), len(batch), int(batch.weights.sum())
    (6, 4, 6)
    """
    barred = np.zeros(len(words), np.int8)
    for pattern in avoid:
        images = patterns.images(pattern)
        for image in set(images).difference(avoid):
            views = sum(1 << view for view in range(4) if images[view] == image)
            barred[patterns.search(words, image) == patterns.FOUND] |= views
    return OrbitBatch(*_representatives(words, barred))
