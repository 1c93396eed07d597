"""The proven bounds on the algorithms' ratios in edges kept, by clique number."""

from fractions import Fraction
from functools import cache
from math import ceil, comb

LADDER_BOUNDS = {
    3: Fraction(1),
    4: Fraction(7, 6),
    6: Fraction(6, 5),
    7: Fraction(101, 84),
    8: Fraction(135, 112),
    9: Fraction(73, 60),
    10: Fraction(128, 105),
    20: Fraction(123, 100),
    100: Fraction(1237, 1000),
}
"""Each holds up to its clique number. tests/test_ladder_theorems.py finds and checks its proof."""
_EXACT_UP_TO, _ROUNDED_TO = 10, 10_000


def edmonds_bound(omega: int) -> Fraction:
    """Largest ratio of the optimum to any Greedy Edmonds run, at this clique number.

    >>> edmonds_bound(4)
    Fraction(12, 7)
    """
    pairs = comb(omega, 2)
    return Fraction(2 * pairs, pairs + 1) if pairs else Fraction(1)


def greedy_bound(omega: int) -> Fraction:
    """Largest ratio of the optimum to any Greedy run. It is the same at every clique number."""
    return Fraction(2)


def best_run_bound(omega: int) -> Fraction:
    """Largest ratio of the optimum to the best run, at this clique number. It is not the paper's.

    >>> best_run_bound(2), best_run_bound(3), best_run_bound(4)
    (Fraction(1, 1), Fraction(1, 1), Fraction(6, 5))
    """
    return Fraction(2 * (omega - 1), omega + 1) if omega >= 3 else Fraction(1)


def ladder_bound(omega: int) -> Fraction:
    """On a comparability graph, the most that the shape's bound can be over a run of Ladder.

    So it also limits Ladder's ratio, and the LP gap. It is not the paper's.

    >>> ladder_bound(5), ladder_bound(1000)
    (Fraction(6, 5), Fraction(5, 4))
    """
    return next((bound for most, bound in LADDER_BOUNDS.items() if omega <= most), Fraction(5, 4))


@cache
def swap_greedy_bound(omega: int) -> Fraction:
    """No run of Swap Greedy has a larger ratio. It is not the paper's.

    The vertex that a part of the optimum loses when it has h left is `worth` so many edges to the
    run. Past a clique number of 10 the fraction is long, and is rounded up to four decimals.

    >>> swap_greedy_bound(3), swap_greedy_bound(4), swap_greedy_bound(20)
    (Fraction(3, 2), Fraction(30, 19), Fraction(3823, 2000))
    """
    worth = total = ratio = Fraction(1)
    for h in range(3, omega + 1):
        worth += Fraction(2 * h, h + 1) * (Fraction(h - 1, 2) - worth)
        total += worth
        if h > _EXACT_UP_TO:
            total = Fraction(int(total * _ROUNDED_TO**3), _ROUNDED_TO**3)
        ratio = max(ratio, comb(h, 2) / total)
    if omega > _EXACT_UP_TO:
        ratio = Fraction(ceil(ratio * _ROUNDED_TO), _ROUNDED_TO)
    return min(ratio, edmonds_bound(omega))
