"""The largest unions of chains and of antichains, by Frank's primal-dual method.

Let g(j) be the largest sum of `size - j` over families of disjoint chains. As j falls from the
longest chain's size, flow is added along paths of cost -j. Then the flow is a family that attains
g(j) and g(j - 1), and the potentials name g(j) elements without which no chain is longer than j.
"""

from typing import NamedTuple

import numpy as np

from solvers.budget import Budget, spend
from solvers.compiled import compiled
from solvers.graph import Ints
from solvers.orders.network import COST, HEAD, NEXT, ROOM, SINK, SOURCE, Network, Small, network
from solvers.orders.order import Order


class Flow(NamedTuple):
    """The outcome of a flow down to some j.

    Attributes:
        chains: Disjoint chains, each longer than j, that attain g(j) and g(j + 1).
        shape: The parts of the order's shape that are above j.
        prices: For j = 1, prices at which each chain costs at least its edges. Their sum is the
            sum of C(r, 2) over the shape.
    """

    chains: list[Ints]
    shape: Ints
    prices: Ints


@compiled(nogil=True)
def _augment(net: Network, seen: Small, stamp: int, cursor: Small, path: Small) -> tuple[int, int]:
    """One depth-first search along arcs of reduced cost 0. Gives the paths found, and its steps."""
    first, arcs, potential = net
    found, steps, depth, node = 0, 0, 0, SOURCE
    seen[node], cursor[node] = stamp, first[node]
    while depth or cursor[node] >= 0:
        arc, steps = cursor[node], steps + 1
        if arc < 0:
            depth -= 1
            node = arcs[path[depth] ^ 1, HEAD]
            continue
        head, cursor[node] = arcs[arc, HEAD], arcs[arc, NEXT]
        tight = arcs[arc, ROOM] and arcs[arc, COST] + potential[node] == potential[head]
        if tight and seen[head] != stamp:
            path[depth], depth, node = arc, depth + 1, head
            if node == SINK:
                for arc in path[:depth]:
                    arcs[arc, ROOM] -= 1
                    arcs[arc ^ 1, ROOM] += 1
                found, depth, node = found + 1, 0, SOURCE
            else:
                seen[node], cursor[node] = stamp, first[node]
    return found, steps


@compiled(nogil=True)
def _fill(net: Network, j: int, most: int, shape: Ints, prices: Ints, meter: Ints) -> int:
    """Add flow until paths cost -j, or there are `most`. Gives their number."""
    potential, count, stamp = net.potential, 0, 0
    seen, cursor, path = np.zeros_like(potential), potential.copy(), potential.copy()
    while -potential[SINK] > j and count < most:
        stamp += 1
        found, steps = _augment(net, seen, stamp, cursor, path)
        for _ in range(found):
            shape[count], count = -potential[SINK], count + 1
        if not found:
            for node in range(len(potential)):
                potential[node] += seen[node] != stamp
            for v in range(len(prices)):
                prices[v] += max(0, 1 + potential[3 + 2 * v] - potential[2 + 2 * v])
        if spend(meter, 12 * steps + len(potential)):
            break
    return count


@compiled(nogil=True)
def _follow(net: Network, n: int, count: int) -> Ints:
    """Take the flow apart. Gives each element the number of its chain, or -1."""
    cursor, arcs, label = net.first, net.arcs, np.full(n, -1)
    for chain in range(count):
        node = SOURCE
        while node != SINK:
            while cursor[node] & 1 or not arcs[cursor[node] ^ 1, ROOM]:
                cursor[node] = arcs[cursor[node], NEXT]
            arc = cursor[node]
            arcs[arc ^ 1, ROOM] -= 1
            if arc < 2 * n:
                label[arc >> 1] = chain
            node = arcs[arc, HEAD]
    return label


def chains_of(label: Ints) -> list[Ints]:
    """The elements of each label from 0 up, in increasing order."""
    elements = np.argsort(label, kind="stable")
    return np.split(
        elements, np.searchsorted(label[elements], np.arange(label.max(initial=-1) + 1))
    )[1:]


def flow(order: Order, j: int, budget: Budget, count: int | None = None) -> Flow:
    """It ends sooner if it is told the `count` of its chains. Void if the budget runs out.

    >>> found = flow(Order(np.arange(6), rank=np.array([2, 0, 3, 1, 4, 5])), 1, Budget())
    >>> found.shape.tolist(), int(found.prices.sum()), sorted(map(len, found.chains))
    ([4, 2], 7, [2, 4])
    """
    net, (shape, prices) = network(order.links), np.zeros((2, order.n), np.int64)
    budget.charge(5e-5 + 2e-8 * len(net.arcs))
    found = _fill(net, j, order.n if count is None else count, shape, prices, budget.meter)
    return Flow(chains_of(_follow(net, order.n, found)), shape[:found], prices)
