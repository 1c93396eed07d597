"""Sizes of the exhaustive families, without enumerating them."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from math import comb, factorial, gcd, prod


def _partitions(n: int, largest: int) -> Iterator[tuple[int, ...]]:
    if n == 0:
        yield ()
    for first in range(min(n, largest), 0, -1):
        for rest in _partitions(n - first, first):
            yield first, *rest


def count_permutations(n: int, max_omega: int) -> int:
    """Permutations with no decreasing subsequence above `max_omega`, by the hook length formula.

    >>> count_permutations(5, 2), count_permutations(5, 5)
    (42, 120)
    """
    if max_omega >= n:
        return factorial(n)
    total = 0
    for shape in _partitions(n, max_omega):
        heights = [sum(row > j for row in shape) for j in range(shape[0])]
        hooks = (row - j + heights[j] - i - 1 for i, row in enumerate(shape) for j in range(row))
        total += (factorial(n) // prod(hooks)) ** 2
    return total


def count_graphs(n: int) -> int:
    """Graphs up to isomorphism, by Burnside's lemma over cycle types.

    >>> count_graphs(10)
    12005168
    """
    total = 0
    for cycles in _partitions(n, n):
        edge_orbits = sum(c // 2 for c in cycles) + sum(gcd(*c) for c in combinations(cycles, 2))
        centraliser = prod(c**k * factorial(k) for c, k in Counter(cycles).items())
        total += factorial(n) // centraliser << edge_orbits
    return total // factorial(n)


def fewest_graphs(n: int, max_omega: int) -> int:
    """A lower bound on the classes with ω at most `max_omega`: subgraphs of the Turán graph."""
    small, larger = divmod(n, max_omega)
    edges = comb(n, 2) - larger * comb(small + 1, 2) - (max_omega - larger) * comb(small, 2)
    return max(1, (1 << edges) // factorial(n))
