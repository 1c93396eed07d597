"""A network in which a unit of flow is a chain, and costs minus its size."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.compiled import compiled
from solvers.orders.order import Links

Small = NDArray[np.int32]

SOURCE, SINK = 0, 1
HEAD, ROOM, COST, NEXT = range(4)


class Network(NamedTuple):
    """Arc `2v` is element `v`, and arc `a ^ 1` is the reverse of `a`.

    Attributes:
        first: For each node, the first of its arcs. The others follow by `NEXT`, until -1.
        arcs: A row for each arc. `ROOM` is the flow that it can still take.
        potential: Under these, no arc with room has a negative reduced cost.
    """

    first: Small
    arcs: Small
    potential: Small


@compiled(nogil=True)
def _join(net: Network, arc: int, tail: int, head: int, room: int, cost: int) -> int:
    """Add an arc and its reverse. All arcs into `tail` are there, so its distance is final."""
    first, arcs, potential = net
    arcs[arc, HEAD], arcs[arc, ROOM], arcs[arc, COST] = head, room, cost
    arcs[arc + 1, HEAD], arcs[arc + 1, ROOM], arcs[arc + 1, COST] = tail, 0, -cost
    arcs[arc, NEXT], arcs[arc + 1, NEXT] = first[tail], first[head]
    first[tail], first[head] = arc, arc + 1
    potential[head] = min(potential[head], potential[tail] + cost)
    return arc + 2


@compiled(nogil=True)
def network(links: Links) -> Network:
    """Each element is an arc with room for one. A cell is a new node whenever it has been read."""
    read_start, reads, write_start, writes = links
    n = len(read_start) - 1
    most, pairs = 2 + 2 * n + len(writes), 3 * n + len(reads) + 2 * len(writes)
    net = Network(
        np.full(most, -1, np.int32), np.empty((2 * pairs, 4), np.int32), np.zeros(most, np.int32)
    )
    node, was_read = np.full(n, -1), np.ones(n, np.bool_)
    nodes, arc = 2 + 2 * n, 2 * n
    for v in range(n):
        entry = 2 + 2 * v
        arc = _join(net, arc, SOURCE, entry, n, 0)
        for cell in reads[read_start[v] : read_start[v + 1]]:
            if node[cell] >= 0:
                arc, was_read[cell] = _join(net, arc, node[cell], entry, n, 0), True
        _join(net, 2 * v, entry, entry + 1, 1, -1)
        for cell in writes[write_start[v] : write_start[v + 1]]:
            if was_read[cell]:
                if node[cell] >= 0:
                    arc = _join(net, arc, node[cell], nodes, n, 0)
                node[cell], was_read[cell], nodes = nodes, False, nodes + 1
            arc = _join(net, arc, entry + 1, node[cell], n, 0)
        arc = _join(net, arc, entry + 1, SINK, n, 0)
    return Network(net.first[:nodes], net.arcs[:arc], net.potential[:nodes])
