"""Maximal cliques of a small graph, kept for each prefix of its vertices."""

from solvers.bits import kernel
from solvers.graph import Ints

MOST_CLIQUES = 324  # Moon and Moser's maximum at 16 vertices: 4 * 3^4


@kernel
def add_vertex(old: Ints, count: int, v: int, neighbours: int, new: Ints) -> int:
    """From the maximal cliques on `0..v-1`, list those on `0..v`. Returns how many.

    An old clique stays unless `v` extends it. The new ones are `v` with a maximal trace of an old
    clique on its neighbours.
    """
    size = 0
    for i in range(count):
        trace = old[i] & neighbours
        beaten = False
        for j in range(count):
            other = old[j] & neighbours
            beaten |= (trace & other == trace) & ((trace != other) | (j < i))
        new[size] = trace | 1 << v
        size += not beaten
        new[size] = old[i]
        size += trace != old[i]
    return size
