"""Uniform permutations with a bounded longest decreasing subsequence.

Robinson–Schensted pairs these with two standard tableaux of one shape with at most `rows` rows.
So draw the shape with probability proportional to its squared number of tableaux, draw two
uniform tableaux, and invert the correspondence.
"""

from bisect import bisect_left
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def _orthonormal_polynomials(n: int, rows: int, rate: float) -> Floats:
    """The first `rows` of them for the weight `(rate^h / h!)^2`, times its root, by Lanczos."""
    heights = np.arange(n + rows)
    logs = heights * np.log(rate) - np.cumsum(np.log(np.maximum(heights, 1)))
    basis, vector = np.zeros((rows, n + rows)), np.exp(logs - logs.max())
    for k in range(rows):
        for _ in range(2):
            vector = vector - basis.T @ (basis @ vector)
        basis[k] = vector / np.linalg.norm(vector)
        vector = heights * basis[k]
    return basis


@lru_cache(maxsize=8)
def _tuned_basis(n: int, rows: int) -> Floats:
    """The basis whose shapes have `n` cells on average. Tuning affects only the speed."""
    low, high = np.sqrt(n) / 2, 2.0 * n
    for _ in range(24):
        rate = np.sqrt(low * high)
        basis = _orthonormal_polynomials(n, rows, rate)
        cells = (basis**2).sum(axis=0) @ np.arange(n + rows) - rows * (rows - 1) / 2
        low, high = (rate, high) if cells < n else (low, rate)
    return basis


def _random_shape(n: int, rows: int, rng: np.random.Generator) -> list[int]:
    """By Frobenius's formula, the first-column hook lengths are a determinantal process.

    A draw has exactly `n` cells about once in `sqrt(3n)` tries, however rare the bound is.
    """
    basis = _tuned_basis(n, rows)
    while True:
        density, found, heights = (basis**2).sum(axis=0), np.zeros_like(basis), []
        for k in range(rows):
            totals = np.cumsum(np.maximum(density, 0))
            height = int(np.searchsorted(totals, rng.random() * totals[-1], side="right"))
            column = basis[:, height] @ basis - found[:k, height] @ found[:k]
            found[k] = column / np.sqrt(density[height])
            density = density - found[k] ** 2
            density[height] = 0
            heights.append(height)
        shape = [height - k for k, height in enumerate(sorted(heights))][::-1]
        if sum(shape) == n:
            return shape


def _random_tableau(shape: list[int], rng: np.random.Generator) -> list[int]:
    """The row of each of `n, n-1, ..., 1`, by the hook walk of Greene, Nijenhuis and Wilf."""
    lengths, rows = list(shape), []
    for cells in range(sum(shape), 0, -1):
        i, j = 0, int(rng.random() * cells)
        while j >= lengths[i]:
            i, j = i + 1, j - lengths[i]
        while True:
            arm, leg = lengths[i] - j - 1, sum(length > j for length in lengths[i + 1 :])
            if arm + leg == 0:
                break
            step = int(rng.random() * (arm + leg))
            i, j = (i, j + step + 1) if step < arm else (i + step - arm + 1, j)
        lengths[i] -= 1
        rows.append(i)
    return rows


def bounded_permutation(n: int, rows: int, rng: np.random.Generator) -> list[int]:
    """A uniform word on `1..n` among those with no decreasing subsequence longer than `rows`."""
    shape = _random_shape(n, rows, rng)
    tableau: list[list[int]] = [[] for _ in shape]
    for value, row in enumerate(reversed(_random_tableau(shape, rng)), 1):
        tableau[row].append(value)
    word = []
    for row in _random_tableau(shape, rng):
        value = tableau[row].pop()
        for above in reversed(tableau[:row]):
            place = bisect_left(above, value) - 1
            above[place], value = value, above[place]
        word.append(value)
    return word[::-1]
