"""The exact worst ratio over all graphs with n vertices and a given clique number.

A worst case can be taken to be a table: the rows are an optimal partition, and the run removes
vertices one at a time from a longest row, in cliques as small as it may. So only the row sizes are
left to choose. Level h of the table holds one vertex of each row of size at least h; it adds
h - 1 edges a vertex to the rows, and the run clears it in cliques of size h. The proof is in
docs/mathematics.md.
"""

from fractions import Fraction
from functools import cache
from math import comb
from typing import NamedTuple

import numpy as np

from solvers.extremal_best import extremal_forced
from solvers.graph import Ints

TABLE_OBJECTIVES = ("edmonds-worst", "greedy-worst")
EXTREMAL_OBJECTIVES = (*TABLE_OBJECTIVES, "edmonds-best")
MAX_N = 500
MAX_OMEGA = 30

_IMPOSSIBLE = -(2**60)


class Extremal(NamedTuple):
    """The largest ratio, and the row sizes of a table that has it."""

    ratio: Fraction
    rows: tuple[int, ...]


def extremal_ratio(n: int, omega: int, objective: str) -> Fraction | None:
    """The objective's maximum over all graphs with n vertices and clique number exactly `omega`.

    None if there is no such graph, the objective has no table, or n > 500 or omega > 30.

    >>> extremal_ratio(16, 4, "edmonds-worst"), extremal_ratio(8, 3, "greedy-worst")
    (Fraction(12, 7), Fraction(7, 4))
    """
    if objective not in EXTREMAL_OBJECTIVES or not 1 <= omega <= n <= MAX_N or omega > MAX_OMEGA:
        return None
    if objective == "edmonds-best":
        return extremal_forced(n, omega).ratio
    return extremal_table(n, omega, objective == "edmonds-worst").ratio


@cache
def extremal_table(n: int, omega: int, edmonds: bool) -> Extremal:
    """Dinkelbach's method: a table beats the ratio p/q exactly if q·rows - p·run is positive."""
    best = Extremal(Fraction(1), (omega,) + (1,) * (n - omega))
    if omega <= (2 if edmonds else 1):
        return best
    while (table := _best_against(best.ratio, n, omega, edmonds)).ratio > best.ratio:
        best = table
    return best


def clear_level(level: int, width: Ints, ahead: Ints, edmonds: bool) -> tuple[Ints, Ints]:
    """The edges the run keeps on a level of `width` vertices, and how far it runs into the next.

    Earlier cliques have already taken the first `ahead` vertices from this level on.
    """
    left = width - ahead
    size = 1 if edmonds and level == 2 else level  # the matching leaves no row of two unmatched
    steps = np.maximum(-(-left // size), 0)
    return steps * comb(level, 2), steps * size - left


def _margins(target: Fraction, n: int, omega: int, edmonds: bool) -> list[Ints]:
    """`margins[h - 1][ahead, width, count]`: the largest q·rows - p·run on the levels 1..h.

    These levels hold `count` vertices, and level h holds at least `width` of them.
    """
    ahead, width, count = np.ogrid[: omega + 1, : n // 2 + 1, : n + 1]
    bottom = np.where(width <= count, 0, _IMPOSSIBLE)
    margins = [np.broadcast_to(bottom, (omega + 1, *bottom.shape[1:]))]
    for level in range(2, omega + 1):
        width = width[:, : n // level + 1]
        run, carried = clear_level(level, width, ahead, edmonds)
        gain = target.denominator * (level - 1) * width - target.numerator * run
        exactly = gain + margins[-1][carried, width, np.maximum(count - width, 0)]
        margins.append(np.maximum.accumulate(exactly[:, ::-1], axis=1)[:, ::-1])
    return margins


def _best_against(target: Fraction, n: int, omega: int, edmonds: bool) -> Extremal:
    """Read the best table off the margins, from the top. The run's first clique has size omega."""
    margins = _margins(target, n, omega, edmonds)
    rows: list[int] = []
    ahead, count, run = omega, n, comb(omega, 2)
    for level in range(omega, 1, -1):
        choices = margins[level - 1][ahead, len(rows) :, count]
        width = len(rows) + int(np.flatnonzero(choices == choices[0])[-1])
        edges, carried = clear_level(level, np.array(width), np.array(ahead), edmonds)
        rows += [level] * (width - len(rows))
        ahead, count, run = int(carried), count - width, run + int(edges)
    rows += [1] * (count - len(rows))
    return Extremal(Fraction(sum(comb(size, 2) for size in rows), run), tuple(rows))
