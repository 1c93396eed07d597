"""Random row sizes for tables of any size, with a bias to those whose columns come out even.

A shape is the width of each level: `widths[h]` rows have at least h vertices.
"""

import numpy as np
from numpy.random import Generator

from solvers.extremal import clear_level
from solvers.graph import Ints


def draw_shapes(
    rng: Generator, n: int, omega: int, edmonds: bool, count: int
) -> tuple[Ints, Ints, Ints]:
    """Distinct shapes on at most n vertices, and the edges that the rows and the run keep.

    Every number of rows of size `omega` is among them, with no shorter rows.
    """
    most = n // omega
    width = np.r_[np.arange(1, most + 1), rng.integers(1, most + 1, count)]
    evenness = np.r_[np.zeros(most), rng.choice([0.3, 0.7, 1], count)]
    widths = np.zeros((len(width), omega + 1), np.int64)
    ahead, rows, run = (np.zeros_like(width) for _ in range(3))
    widths[:, omega] = width
    for level in range(omega, 0, -1):
        size = 1 if edmonds and level == 2 else level
        even = width + (ahead - width) % size
        fits = widths[:, level + 1 :].sum(axis=1) + even * level <= n
        width = np.where(fits & (rng.random(len(width)) < evenness), even, width)
        edges, ahead = clear_level(level, width, ahead, edmonds)
        widths[:, level] = width
        rows += (level - 1) * width
        run += edges
    distinct = np.unique(widths, axis=0, return_index=True)[1]
    return widths[distinct], rows[distinct], np.maximum(run[distinct], 1)


def row_sizes(widths: Ints) -> list[int]:
    """
    >>> row_sizes(np.array([0, 3, 3, 1]))
    [3, 2, 2]
    """
    return [int((widths > row).sum()) for row in range(widths[1])]
