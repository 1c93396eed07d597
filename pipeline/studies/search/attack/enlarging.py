"""Growing a good graph into a larger one, by copying what it is made of."""

from random import Random

import numpy as np

from pipeline.studies.search.attack.numbering import padded
from pipeline.studies.search.attack.overlay import Overlay, has_clique, side_by_side
from pipeline.studies.search.spec import SearchSpec
from solvers.search.overlays import bit_rows

_MOST_COPYING = 6


def _only(overlay: Overlay, marked: np.ndarray) -> Overlay:
    part = overlay.copy()
    if marked.any():
        part.reorder(marked.nonzero()[0])
    return part


def _piece(overlay: Overlay, rng: Random) -> np.ndarray:
    """A vertex, its row, its column, its row with the columns that end there, or its component."""
    v, kind = rng.randrange(overlay.n), rng.randrange(5)
    row, column = overlay.rows == overlay.rows[v], overlay.columns == overlay.columns[v]
    if kind < 3:
        return (np.arange(overlay.n) == v, row, column)[kind]
    if kind == 3:
        return row | np.isin(overlay.rows, overlay.rows[column])
    while (reached := row | overlay.adjacent[row].any(0)).sum() > row.sum():
        row = reached
    return row


def _with_copy(overlay: Overlay, piece: np.ndarray, rng: Random) -> Overlay:
    """The copy of the piece has the same neighbours outside it, or none.

    Each copy is numbered after its original, and perhaps joined to it.
    """
    if rng.random() < 0.25:
        return side_by_side([overlay, _only(overlay, piece)])
    order = np.repeat(np.arange(overlay.n), 1 + piece)
    new, inside, grown = np.r_[False, order[1:] == order[:-1]], piece[order], overlay.copy()
    grown.reorder(order)
    across = np.outer(new, inside & ~new)
    twins = (order[:, None] == order) & (rng.random() < 0.5)
    grown.adjacent = np.where(across | across.T, twins, grown.adjacent)
    if grown.places is not None and twins.any():
        copies = new.nonzero()[0]
        grown.places[copies], grown.places[copies - 1] = (
            grown.places[copies - 1],
            grown.places[copies],
        )
    grown.mend()
    return grown


def enlarged(overlay: Overlay, spec: SearchSpec, rng: Random) -> Overlay:
    """A graph on the cell's vertices. One that has no room to grow first loses a piece."""
    grown = _only(overlay, overlay.adjacent.max(axis=0))
    if grown.n > spec.n - 2 or rng.random() < 0.2:
        grown = _only(grown, ~_piece(grown, rng))
    for _ in range(rng.randint(1, _MOST_COPYING) + spec.n - overlay.n):
        if (piece := _piece(grown, rng)).sum() <= spec.n - grown.n:
            larger = _with_copy(grown, piece, rng)
            if has_clique(bit_rows(larger.adjacent), spec.omega + 1) is False:
                grown = larger
    return padded(grown, spec.n)
