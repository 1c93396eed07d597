"""The approximation algorithms, by name. To add one, write its file and give it a line here."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf

from solvers.algorithms import (
    cgw,
    greedy,
    ladder,
    lp_pivot,
    match_flip_pivot,
    merging,
    metric_lp,
    pivots,
    stc_pivot,
    swap_choices,
    swap_greedy,
)
from solvers.algorithms.algorithm import Algorithm, Answer
from solvers.algorithms.all_ties import AllTies
from solvers.algorithms.numberings import Numberings
from solvers.bounds import edmonds_bound, greedy_bound, ladder_bound, swap_greedy_bound
from solvers.errors import InputError
from solvers.names import suggestion
from solvers.quantities import EXPLORED_RUNS

__all__ = [
    "ALGORITHMS",
    "Algorithm",
    "Answer",
    "Exploring",
    "algorithm_named",
    "built_in",
    "by_key",
]

_GREEDY = "Dessmark et al. (2007)"
_EDMONDS = "Galesi, Huynh, Patey and Ranjbar"
_CGW = "Charikar, Guruswami and Wirth (2005)"
_LP = "Veldt, Gleich and Wirth (2018)"
_STC = "Veldt (2022); Balmaseda, Xu, Cao and Veldt (2024)"
_OURS = "cliquegap, not peer-reviewed"

_lp = partial(Algorithm, excess=metric_lp.excess)
_stc = partial(Algorithm, source=_STC, excess=stc_pivot.excess, bound_key="stc_lp")
_match_flip = partial(Algorithm, source=_STC, excess=match_flip_pivot.excess)

ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm("greedy", greedy.greedy, _GREEDY, 2, greedy_bound, ties=greedy.greedy_ties),
        Algorithm("edmonds", greedy.edmonds, _EDMONDS, 2, edmonds_bound, ties=greedy.edmonds_ties),
        Algorithm(
            "swap-greedy", swap_greedy.run, _OURS, 2, swap_greedy_bound, ties=swap_choices.ties
        ),
        Algorithm(
            "ladder",
            ladder.run,
            _OURS,
            None,
            ladder_bound,
            ties=ladder.ties,
            objection=ladder.objection,
        ),
        _lp("cgw", cgw.run, _CGW, 4, ties=cgw.ties),
        _lp("lp-pivot", lp_pivot.run, _LP, 2, ties=lp_pivot.ties),
        _lp(
            "lp-random-pivot",
            partial(pivots.at_random, lp_pivot.long_edges),
            _LP,
            ties=partial(pivots.choices, lp_pivot.long_edges, "random"),
            seeded=True,
            expected_ratio=2,
        ),
        _stc(
            "stc-pivot",
            partial(pivots.by_degree, stc_pivot.weak_edges),
            deletion_ratio=3,
            ties=partial(pivots.choices, stc_pivot.weak_edges, "degree"),
        ),
        _stc(
            "stc-random-pivot",
            partial(pivots.at_random, stc_pivot.weak_edges),
            ties=partial(pivots.choices, stc_pivot.weak_edges, "random"),
            seeded=True,
            expected_ratio=3,
        ),
        _match_flip(
            "match-flip-pivot",
            partial(pivots.by_degree, match_flip_pivot.matched_edges),
            deletion_ratio=3,
            ties=partial(match_flip_pivot.choices, "degree"),
        ),
        _match_flip(
            "match-flip-forward-pivot",
            partial(pivots.by_degree, match_flip_pivot.matched_forward),
            deletion_ratio=3,
            ties=partial(match_flip_pivot.choices, "degree", forward=True),
        ),
        _match_flip(
            "match-flip-ratio-pivot",
            partial(pivots.by_ratio, match_flip_pivot.matched_forward),
            deletion_ratio=3,
            ties=partial(match_flip_pivot.choices, "ratio", forward=True),
        ),
        _match_flip(
            "match-flip-random-pivot",
            partial(pivots.at_random, match_flip_pivot.matched_edges),
            ties=partial(match_flip_pivot.choices, "random"),
            seeded=True,
            expected_ratio=3,
        ),
    )
}


@dataclass(frozen=True)
class Exploring:
    """Which hidden choices are explored: a built-in algorithm's ties, and the vertices' order."""

    ties: str | None = None
    numberings: int | str | None = None
    most_steps: float = inf

    def __bool__(self) -> bool:
        return bool(self.ties or self.numberings)

    def apply(self, algorithm: Algorithm) -> Algorithm:
        """A random pivot is explored with the numberings, since one seed proves nothing."""
        algorithm = replace(algorithm, most_steps=self.most_steps)
        if algorithm.ties and (self.ties or (self.numberings and algorithm.seeded)):
            algorithm = AllTies.around(algorithm)
        if self.numberings:
            algorithm = Numberings.around(
                algorithm, options={"count": self.numberings}, seeded=True
            )
        return algorithm


def built_in(name: str) -> Algorithm | None:
    """The entry of this name, or with `+merge` after it, that entry followed by merging.

    >>> built_in("cgw+merge").key, built_in("merge")
    ('cgw_merge', None)
    """
    entry = ALGORITHMS.get(name.removesuffix(merging.SUFFIX))
    return merging.merged(entry) if entry and name != entry.name else entry


def algorithm_named(name: str) -> Algorithm:
    """The algorithm of this name. An unknown name is refused with the nearest ones."""
    name = name.lower().replace("_", "-")
    if algorithm := built_in(name):
        return algorithm
    suffix = merging.SUFFIX if "+" in name else ""
    hint = suggestion(name, [known + suffix for known in ALGORITHMS])
    raise InputError(f"unknown algorithm {name!r}: {hint}")


def _with_runs(key: str) -> list[str]:
    return [key, *(f"{key}_{run}" for run in EXPLORED_RUNS)]


def by_key(algorithms: Sequence[Algorithm], taken: Container[str]) -> dict[str, Algorithm]:
    """The algorithms by their keys. A user's gets underscores until its key is not in use."""
    names = [algorithm.name for algorithm in algorithms]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(
            f"two solvers are called {twice[0]}: give each a label, as in mine=FILE.py:f"
        )
    ours = [one for one in algorithms if one.built_in and one.name == one.origin]
    used = {name for one in ours for name in (*_with_runs(one.key), one.bound_key)}
    keyed: dict[str, Algorithm] = {}
    for algorithm in algorithms:
        key = algorithm.key
        while algorithm not in ours and any(k in used or k in taken for k in _with_runs(key)):
            key += "_"
        keyed[key] = algorithm
        used.update(_with_runs(key))
    return keyed
