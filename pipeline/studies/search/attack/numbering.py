"""Numberings that steer an algorithm's ties, on the guess that it prefers low or high numbers."""

from random import Random

import numpy as np

from pipeline.studies.search.attack.overlay import Overlay, isolated, side_by_side


def _steering_order(overlay: Overlay, rng: Random) -> list[int]:
    """Mostly column by column, the largest first; or by rows, by degree, or at random."""
    kind, noise = rng.random(), np.array([rng.random() for _ in range(overlay.n)])
    labels = overlay.columns if kind < 0.8 else overlay.rows
    sizes, degrees = np.bincount(labels)[labels], overlay.adjacent.sum(0)
    if kind > 0.9:
        return np.lexsort((noise, degrees * (kind > 0.95))).tolist()
    among = labels if rng.random() < 0.5 else np.take(noise, labels)
    within = np.arange(overlay.n) if rng.random() < 0.5 else noise
    return np.lexsort((within, among, -sizes)).tolist()


def _mirrored(overlay: Overlay, rng: Random) -> None:
    """A permutation's numbering is its values. Its inverse and half turn have the same graph."""
    assert overlay.places is not None
    if rng.random() < 0.5:
        word = overlay.places.argsort()
        overlay.reorder(word)
        overlay.places = word
    if rng.random() < 0.5:
        overlay.reorder(range(overlay.n - 1, -1, -1))
        overlay.places = overlay.n - 1 - overlay.places


def padded(overlay: Overlay, n: int) -> Overlay:
    """A copy, with isolated vertices added up to `n`."""
    whole = side_by_side([overlay, isolated(n - overlay.n)])
    whole.choices = overlay.choices
    return whole


def steered(overlay: Overlay, n: int, rng: Random) -> Overlay:
    """A copy on `n` vertices, under a numbering that may make the columns the algorithm's run."""
    overlay = padded(overlay, n)
    if overlay.places is not None:
        _mirrored(overlay, rng)
    else:
        order = _steering_order(overlay, rng)
        overlay.reorder(order if rng.random() < 0.65 else order[::-1])
    return overlay
