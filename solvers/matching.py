"""Maximum matchings, by Edmonds' blossom algorithm."""

import numpy as np

from solvers.budget import Budget, spend
from solvers.compiled import compiled
from solvers.graph import Ints
from solvers.sparse import find, neighbours

NETWORKX_EDGES = 32
"""NetworkX takes cubic time, so anything larger goes to the compiled search."""

UNSEEN, EVEN, ODD, RETIRED = range(4)
MATE, LABEL, PARENT, STAMP, QUEUE, SEEN = range(6)


@compiled(nogil=True)
def _common_base(tree: Ints, base: Ints, u: int, v: int, stamp: int) -> int:
    """Walk from both vertices towards the root in turn, until the walks meet."""
    while True:
        if u >= 0:
            u = find(base, u)
            if tree[STAMP, u] == stamp:
                return u
            tree[STAMP, u] = stamp
            u = tree[PARENT, tree[MATE, u]] if tree[MATE, u] >= 0 else -1
        u, v = v, u


@compiled(nogil=True)
def _shrink(tree: Ints, base: Ints, u: int, v: int, top: int, queued: int) -> int:
    """Merge one side of a blossom into `top`. Its odd vertices become even and join the queue."""
    while find(base, u) != top:
        tree[PARENT, u] = v
        v = tree[MATE, u]
        if tree[LABEL, v] == ODD:
            tree[LABEL, v], tree[QUEUE, queued] = EVEN, v
            queued += 1
        for end in (u, v):
            if base[end] == end:
                base[end] = top
        u = tree[PARENT, v]
    return queued


@compiled(nogil=True)
def grow_tree(start: Ints, heads: Ints, tree: Ints, base: Ints, root: int) -> tuple[int, int]:
    """Grow an alternating tree. Returns a free vertex it reached, or -1, and its size."""
    tree[LABEL, root], tree[QUEUE, 0], tree[SEEN, 0] = EVEN, root, root
    done, queued, seen = 0, 1, 1
    while done < queued:
        v = tree[QUEUE, done]
        done += 1
        for arc in range(start[v], start[v + 1]):
            u = heads[arc]
            if tree[LABEL, u] == UNSEEN:
                tree[PARENT, u], mate = v, tree[MATE, u]
                if mate < 0:
                    return u, seen
                tree[LABEL, u], tree[LABEL, mate], tree[QUEUE, queued] = ODD, EVEN, mate
                tree[SEEN, seen], tree[SEEN, seen + 1] = u, mate
                queued, seen = queued + 1, seen + 2
            elif tree[LABEL, u] == EVEN and find(base, u) != find(base, v):
                top = _common_base(tree, base, u, v, root * len(heads) + arc + 1)
                queued = _shrink(tree, base, v, u, top, _shrink(tree, base, u, v, top, queued))
    return -1, seen


@compiled(nogil=True)
def mates(start: Ints, heads: Ints, roots: Ints, meter: Ints) -> Ints:
    tree, base = np.zeros((6, len(roots)), np.int64), np.arange(len(roots))
    for v in roots:
        tree[MATE, v] = -1
    for root in roots:
        if tree[MATE, root] >= 0:
            continue
        end, seen = grow_tree(start, heads, tree, base, root)
        # No later augmenting path enters a tree that has none, so its vertices retire.
        for v in tree[SEEN, :seen]:
            tree[LABEL, v], base[v] = RETIRED if end < 0 else UNSEEN, v
        while end >= 0:
            v = tree[PARENT, end]
            following = tree[MATE, v]
            tree[MATE, v], tree[MATE, end] = end, v
            end = following
        if spend(meter, 50 * seen):
            break
    return tree[MATE]


def blossom_matching(n: int, edges: Ints, budget: Budget) -> list[list[int]]:
    """A matching from the compiled search: maximum, unless the budget runs out."""
    start, heads = neighbours(n, edges)
    mate = mates(start, heads, np.argsort(np.diff(start), kind="stable"), budget.meter)
    low = np.flatnonzero(mate > np.arange(n))
    return np.column_stack((low, mate[low])).tolist()


def match_edges(n: int, edges: Ints, budget: Budget) -> list[list[int]]:
    """A sorted matching among `edges`: maximum, unless the budget runs out."""
    if not 0 < len(edges) <= NETWORKX_EDGES:
        return blossom_matching(n, edges, budget)
    import networkx as nx

    graph = nx.Graph()
    graph.add_edges_from(edges.tolist())
    return sorted(sorted(edge) for edge in nx.max_weight_matching(graph))
