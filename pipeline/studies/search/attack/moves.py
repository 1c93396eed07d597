"""The moves on an overlay. Each changes it in place at a vertex v, and leaves it to be mended."""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from pipeline.studies.search.attack.overlay import Overlay
from solvers.graph import Ints

Move = Callable[[Overlay, int, Random], None]

_MOST_OPTIONS = 2**16


def _any(marked: np.ndarray, otherwise: int, rng: Random) -> int:
    found = marked.nonzero()[0]
    return int(found[rng.randrange(len(found))]) if len(found) else otherwise


def _partner(overlay: Overlay, v: int, rng: Random) -> int:
    """A neighbour, a neighbour's neighbour, any vertex with an edge, or any at all."""
    kind, adjacent = rng.random(), overlay.adjacent
    if kind < 0.45:
        u = _any(adjacent[v], rng.randrange(overlay.n), rng)
        return u if kind < 0.2 else _any(adjacent[u], u, rng)
    return _any(adjacent.max(axis=0), v, rng) if kind < 0.85 else rng.randrange(overlay.n)


def _unused(labels: Ints, v: int) -> int:
    sizes = np.bincount(labels, minlength=len(labels))
    sizes[labels[v]] -= 1
    return int(sizes.argmin())


def _set_neighbours(overlay: Overlay, v: int, near: np.ndarray) -> None:
    overlay.adjacent[v] = overlay.adjacent[:, v] = near
    overlay.adjacent[v, v] = False


def _enter(overlay: Overlay, of_rows: bool, v: int, label: int, tidy: bool) -> None:
    """v changes its row or its column. If `tidy`, the edges that only the old one needed go."""
    own, other = (overlay.rows, overlay.columns) if of_rows else (overlay.columns, overlay.rows)
    near = overlay.adjacent[v].copy()
    if tidy:
        near &= (own != own[v]) | (other == other[v])
    own[v] = label
    _set_neighbours(overlay, v, near | (own == label))


def _join(of_rows: bool, overlay: Overlay, v: int, rng: Random) -> None:
    labels = overlay.rows if of_rows else overlay.columns
    label = _unused(labels, v) if rng.random() < 0.15 else labels[_partner(overlay, v, rng)]
    _enter(overlay, of_rows, v, label, rng.random() < 0.8)


def _exchange(of_rows: bool, overlay: Overlay, v: int, rng: Random) -> None:
    labels, u = overlay.rows if of_rows else overlay.columns, _partner(overlay, v, rng)
    first, second = labels[v], labels[u]
    _enter(overlay, of_rows, v, _unused(labels, v), True)
    _enter(overlay, of_rows, u, first, True)
    _enter(overlay, of_rows, v, second, True)


def _transplant(overlay: Overlay, v: int, rng: Random) -> None:
    """v loses all its edges, and enters any row and any column."""
    _set_neighbours(overlay, v, np.zeros(overlay.n, bool))
    for of_rows, labels in (True, overlay.rows), (False, overlay.columns):
        alone = rng.random() < 0.3
        label = _unused(labels, v) if alone else labels[_partner(overlay, v, rng)]
        _enter(overlay, of_rows, v, label, False)


def _add_edge(overlay: Overlay, v: int, rng: Random) -> None:
    u = _partner(overlay, v, rng)
    overlay.adjacent[u, v] = overlay.adjacent[v, u] = u != v


def _drop_edge(overlay: Overlay, v: int, rng: Random) -> None:
    """Mostly one that is in no row."""
    near = overlay.adjacent[v]
    u = _any(near & (overlay.rows != overlay.rows[v]) if rng.random() < 0.8 else near, v, rng)
    overlay.adjacent[u, v] = overlay.adjacent[v, u] = False


def _turn_edge(overlay: Overlay, v: int, rng: Random) -> None:
    _drop_edge(overlay, v, rng)
    _add_edge(overlay, v, rng)


def _bare(overlay: Overlay, v: int, rng: Random) -> None:
    """Drop the edges that are in neither partition: those at v, or all."""
    needed = (overlay.rows[:, None] == overlay.rows) | (overlay.columns[:, None] == overlay.columns)
    if rng.random() < 0.3:
        overlay.adjacent &= needed
    else:
        _set_neighbours(overlay, v, overlay.adjacent[v] & needed[v])


def _twin(overlay: Overlay, v: int, rng: Random) -> None:
    u = _partner(overlay, v, rng)
    near = overlay.adjacent[u].copy()
    near[u] = rng.random() < 0.6
    _set_neighbours(overlay, v, near)
    overlay.rows[v], overlay.columns[v] = overlay.rows[u], overlay.columns[u]


def _shifted(order: list[int], moved: list[int], place: int) -> list[int]:
    rest = [u for u in order if u not in moved]
    return rest[:place] + moved + rest[place:]


def _renumber(overlay: Overlay, v: int, rng: Random) -> None:
    """v changes numbers with another vertex, or goes beside one, or first, or last."""
    order, u, kind = list(range(overlay.n)), _partner(overlay, v, rng), rng.random()
    if kind < 0.3:
        order[u], order[v] = v, u
    else:
        order = _shifted(order, [v], u if kind < 0.8 else rng.choice([0, overlay.n]))
    overlay.reorder(order)


def _renumber_part(overlay: Overlay, v: int, rng: Random) -> None:
    labels = overlay.rows if rng.random() < 0.3 else overlay.columns
    part, place = (labels == labels[v]).nonzero()[0].tolist(), rng.randrange(overlay.n)
    overlay.reorder(_shifted(list(range(overlay.n)), part, rng.choice([0, place, overlay.n])))


def _move_place(overlay: Overlay, v: int, u: int, rng: Random) -> None:
    assert overlay.places is not None
    keys = 2 * overlay.places
    keys[v] = keys[u] + rng.choice([-1, 1])
    overlay.places = keys.argsort().argsort()


def _shift_place(overlay: Overlay, v: int, rng: Random) -> None:
    """v goes beside another entry of the word: one that is near, or a partner."""
    assert overlay.places is not None
    near = abs(overlay.places - overlay.places[v]) <= 2
    u = _any(near, v, rng) if rng.random() < 0.4 else _partner(overlay, v, rng)
    _move_place(overlay, v, u, rng)


def _shift_value(overlay: Overlay, v: int, rng: Random) -> None:
    place = max(0, v + rng.choice([-2, -1, 1, 2]))
    overlay.reorder(_shifted(list(range(overlay.n)), [v], place))


def _shift_both(overlay: Overlay, v: int, rng: Random) -> None:
    """v goes beside one entry in place, and in value beside the same one or a partner of it."""
    u = _partner(overlay, v, rng)
    _move_place(overlay, v, u, rng)
    u = u if rng.random() < 0.4 else _partner(overlay, u, rng)
    overlay.reorder(_shifted(list(range(overlay.n)), [v], u))


def _choose_again(overlay: Overlay, v: int, rng: Random) -> None:
    """Another option at one choice. The later ones stay, or are the first, or are drawn anew."""
    choices = list(overlay.choices) or [0]
    at, kind = rng.randrange(len(choices)), rng.random()
    end = at + 1 if kind < 0.85 else len(choices)
    choices[at:end] = (rng.randrange(_MOST_OPTIONS) for _ in range(at, end))
    overlay.choices = tuple(choices[: at + 1] if kind < 0.2 else choices)


Moves = dict[Move, float]
"""Moves, and how often each is made."""

ON_PARTS: Moves = {
    partial(_join, True): 3,
    partial(_join, False): 3,
    partial(_exchange, True): 1,
    partial(_exchange, False): 2,
    _transplant: 2,
    _twin: 1,
    _bare: 0.5,
}
ON_EDGES: Moves = {_add_edge: 3, _drop_edge: 2, _turn_edge: 2}
ON_NUMBERS: Moves = {_renumber: 3, _renumber_part: 1}
ON_WORDS: Moves = {_shift_place: 4, _shift_value: 2, _renumber: 2, _shift_both: 3}
ON_CHOICES: Moves = {_choose_again: 4}
