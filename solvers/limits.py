"""The least proven limit on an objective among the graphs of one size and clique number.

What is not the paper's is proved in docs/mathematics.md, docs/theorems.md and docs/ladder.md.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import comb
from typing import NamedTuple

from solvers.bounds import ladder_bound
from solvers.extremal import extremal_ratio
from solvers.objectives import objective_named

_ONE = Fraction(1)
_SMALLEST_PERMUTATION_WITH_A_GAP = 9


class Limit(NamedTuple):
    """No graph has a larger ratio. The reason is a clause, to follow "because"."""

    ratio: Fraction
    reason: str


def proven_limit(objective: str, n: int, omega: int, permutations: bool) -> Limit | None:
    """The limit on graphs, or permutation graphs, with n vertices and clique number `omega`.

    None where nothing is proved, as for a solver. The limit need not be attained.

    >>> proven_limit("edmonds-best", 80, 5, permutations=False).ratio
    Fraction(4, 3)
    >>> proven_limit("edmonds-best", 80, 4, permutations=True).reason
    'some run is optimal on every permutation graph with omega at most 4'
    """
    if not (objective == "lp-gap" or objective_named(objective).theorem):
        return None
    best = Limit(Fraction(3), "")
    for limit in _limits(objective, n, omega, permutations):
        best = min(best, limit, key=lambda known: known.ratio)
        if best.ratio == 1:
            break
    return best


def _limits(objective: str, n: int, omega: int, permutations: bool) -> Iterator[Limit]:
    """Each limit that applies, the cheap ones first."""
    if omega <= 1 or omega >= n - 1:
        yield Limit(_ONE, "every such graph is a cograph, on which Greedy and the LP are exact")
    if objective == "lp-gap":
        yield from _lp_limits(n, omega, permutations)
        return
    if omega == 2 and objective != "greedy-worst":
        yield Limit(_ONE, "a maximum matching is optimal where there is no triangle")
    if objective == "edmonds-best" and omega == 3:
        yield Limit(_ONE, "some run is optimal on every graph with omega at most 3")
    if objective == "edmonds-best" and omega == 4 and permutations:
        yield Limit(_ONE, "some run is optimal on every permutation graph with omega at most 4")
    entry = objective_named(objective)
    if entry.theorem and (bound := entry.bound(omega)):
        yield Limit(bound, f"that is {entry.theorem.name}")
    if objective == "deletion-worst" and extremal_ratio(n, omega, "edmonds-worst") == 1:
        yield Limit(_ONE, "every run is optimal on every such graph")
    if extremal := extremal_ratio(n, omega, objective):
        yield Limit(extremal, f"that is the extremal value over all graphs on {n} vertices")


def _lp_limits(n: int, omega: int, permutations: bool) -> Iterator[Limit]:
    priced = "the prices of a Greedy Edmonds run allow no larger gap"
    if omega == 2 and n <= 4:
        yield Limit(_ONE, "every such graph is bipartite")
    if not permutations:
        pairs = comb(omega, 2)
        yield Limit(Fraction(10 * pairs, 5 * pairs + 3), priced)
        return
    if omega <= 3:
        yield Limit(_ONE, "the LP is exact on every permutation graph with omega at most 3")
    if n < _SMALLEST_PERMUTATION_WITH_A_GAP:
        yield Limit(_ONE, "no permutation graph on at most 8 vertices has an LP gap")
    yield Limit(ladder_bound(omega), "Ladder keeps that share of an upper bound on the LP")
