"""The edges of a clique, C(k, 2), as the largest of a few linear functions of its size k.

For one such function, the most profitable chain at given prices is a heaviest path.
"""

from typing import NamedTuple

import numpy as np

from solvers.graph import Ints

_EXACT_BELOW = 64


class Chords(NamedTuple):
    """Lines through two points of C(k, 2), doubled: each is `slopes * k - costs`.

    A chord is above the parabola only between its two points. For small sizes those are next to
    each other. For large sizes the largest chord is too high by less than one part in 2,000.
    """

    slopes: Ints
    costs: Ints


def chords(longest: int, multiple: int = 1) -> Chords:
    """For the sizes from 2 to `longest`, or a little beyond if they must be a `multiple` in number.

    >>> lines = chords(5)
    >>> [int(max(lines.slopes * k - lines.costs)) // 2 for k in range(2, 6)]
    [1, 3, 6, 10]
    """
    starts = [2]
    while starts[-1] <= longest or (len(starts) - 1) % multiple:
        starts.append(starts[-1] + 2 + 2 * (starts[-1] // _EXACT_BELOW))
    low, high = np.array(starts[:-1], np.int64), np.array(starts[1:], np.int64) - 1
    return Chords(low + high - 1, low * high)
