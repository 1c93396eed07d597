"""The set of vertices that shows, by the Tutte–Berge formula, that a matching is maximum."""

from collections.abc import Sequence

import numpy as np

from solvers.graph import Ints
from solvers.matching import LABEL, MATE, ODD, RETIRED, SEEN, grow_tree
from solvers.sparse import neighbours


def tutte_set(n: int, edges: Ints, maximum: Sequence[Sequence[int]]) -> list[int]:
    """The odd vertices of the alternating trees that grow from the unmatched ones.

    >>> tutte_set(4, np.array([(0, 1), (0, 2), (0, 3)]), [(0, 2)])
    [0]
    """
    start, heads = neighbours(n, edges)
    tree, base, odd = np.zeros((6, n), np.int64), np.arange(n), []
    tree[MATE] = -1
    for u, v in maximum:
        tree[MATE, u], tree[MATE, v] = v, u
    for root in np.flatnonzero(tree[MATE] < 0).tolist():
        seen = tree[SEEN, : grow_tree(start, heads, tree, base, root)[1]]
        odd += seen[tree[LABEL, seen] == ODD].tolist()
        tree[LABEL, seen] = RETIRED
    return odd
