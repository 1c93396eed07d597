"""Invariants of many graphs on the same n ≤ 16 vertices, given as rows of neighbour bitsets."""

from collections.abc import Callable

import numpy as np

from solvers.bits import inner, lowest, popcount
from solvers.compiled import compiled
from solvers.graph import Ints

Invariant = Callable[[Ints], Ints]
_SCRATCH = 1024


def _of_each(invariant: Callable[[Ints, Ints], int], subsets: bool = False) -> Invariant:
    """The invariant gets scratch space, with a further zeroed word for each of the `subsets`."""

    def rows(masks: Ints, scratch: Ints, values: Ints) -> None:
        for i in range(len(masks)):
            values[i] = invariant(masks[i], scratch)

    rows.__qualname__ = f"rows{invariant.__name__}"
    kernel = compiled()(rows)

    def of_each(masks: Ints) -> Ints:
        values = np.empty(len(masks), np.int64)
        scratch = np.zeros(_SCRATCH + (subsets << masks.shape[1]), np.int64)
        kernel(np.ascontiguousarray(masks, np.int64), scratch, values)
        return values

    return of_each


def _complements(masks: Ints) -> Ints:
    n = masks.shape[1]
    return masks ^ ((1 << n) - 1 ^ 1 << np.arange(n))


@inner
def _reach(masks: Ints, v: int, through: int) -> int:
    """The vertices at the end of a path from `v` whose inner vertices are all in `through`."""
    seen, fresh = 1 << v, 1 << v
    while fresh:
        new = masks[lowest(fresh)] & ~seen
        seen, fresh = seen | new, fresh & fresh - 1 | new & through
    return seen


@inner
def _components(masks: Ints, scratch: Ints) -> int:
    left, count = (1 << len(masks)) - 1, 0
    while left:
        left, count = left & ~_reach(masks, lowest(left), left), count + 1
    return count


@inner
def _triangles(masks: Ints, scratch: Ints) -> int:
    count = 0
    for v in range(len(masks)):
        earlier = masks[v] & (1 << v) - 1
        while earlier:
            u, earlier = lowest(earlier), earlier & earlier - 1
            count += popcount(masks[u] & earlier)
    return count


@inner
def _degeneracy(masks: Ints, scratch: Ints) -> int:
    left, most = (1 << len(masks)) - 1, 0
    while left:
        before = left
        for v in range(len(masks)):
            if popcount(masks[v] & left) <= most:
                left &= ~(1 << v)
        most += left == before
    return most


@inner
def _independence(masks: Ints, stack: Ints) -> int:
    """A vertex with at most one neighbour left is in some largest independent set."""
    stack[0], stack[1], top, best = (1 << len(masks)) - 1, 0, 2, 0
    while top:
        top -= 2
        left, size = stack[top], stack[top + 1]
        while size + popcount(left) > best:
            if not left:
                best = size
                break
            v, left = lowest(left), left & left - 1
            if popcount(masks[v] & left) > 1:
                stack[top], stack[top + 1], top = left, size, top + 2
            left, size = left & ~masks[v], size + 1
    return best


@inner
def _maximal_cliques(masks: Ints, stack: Ints) -> int:
    """Bron and Kerbosch's search. A frame has its candidates and its excluded vertices."""
    stack[0], stack[1], top, count = (1 << len(masks)) - 1, 0, 2, 0
    while top:
        top -= 2
        candidates, excluded = stack[top], stack[top + 1]
        count += not candidates | excluded
        branches = candidates & ~masks[lowest(excluded or candidates or 1)]
        while branches:
            v, branches = lowest(branches), branches & branches - 1
            stack[top], stack[top + 1], top = candidates & masks[v], excluded & masks[v], top + 2
            candidates, excluded = candidates ^ 1 << v, excluded | 1 << v
    return count


@inner
def _chromatic(masks: Ints, scratch: Ints) -> int:
    """Vertices take colours in order, never skipping one, and fewer than the best so far."""
    n = best = len(masks)
    colour, used, members = scratch[:17], scratch[17:34], scratch[34:51]
    v, colour[0], used[0] = 0, -1, 0
    while v >= 0:
        c = colour[v]
        if c >= 0:
            members[c] ^= 1 << v
        c += 1
        while c < used[v] and members[c] & masks[v]:
            c += 1
        if c > used[v] or max(c + 1, used[v]) >= best:
            v -= 1
            continue
        colour[v], used[v + 1] = c, max(used[v], c + 1)
        members[c] |= 1 << v
        if v + 1 == n:
            best = used[n]
        else:
            v += 1
            colour[v] = -1
    return best


@inner
def _eliminates(masks: Ints, width: int, scratch: Ints) -> bool:
    """Whether some elimination order has this width. What is left depends only on what has gone."""
    n, stack, seen = len(masks), scratch[1:], scratch[_SCRATCH:]
    scratch[0] = stamp = scratch[0] + 1
    stack[0], top = 0, 1
    while top:
        top -= 1
        gone = stack[top]
        if n - popcount(gone) <= width + 1:
            return True
        for v in range(n):
            after = gone | 1 << v
            fresh = after != gone and seen[after] != stamp
            if fresh and popcount(_reach(masks, v, gone) & ~after) <= width:
                seen[after], stack[top], top = stamp, after, top + 1
    return False


@inner
def _treewidth(masks: Ints, scratch: Ints) -> int:
    width = _degeneracy(masks, scratch)
    while not _eliminates(masks, width, scratch):
        width += 1
    return width


@inner
def _augment(masks: Ints, root: int, scratch: Ints) -> bool:
    """Match the left copy of an edge, which is 16u + v with u < v, along a path of open wedges."""
    mate_of_right, mate_of_left, parent = scratch[:256], scratch[256:512], scratch[512:768]
    queue, seen = scratch[768:1000], scratch[1000:1016]
    for v in range(len(masks)):
        seen[v] = 0
    queue[0], head, tail = root, 0, 1
    while head < tail:
        edge, head = queue[head], head + 1
        for centre, end in (edge >> 4, edge & 15), (edge & 15, edge >> 4):
            others = masks[centre] & ~masks[end] & ~(1 << end) & ~seen[centre]
            while others:
                w, others = lowest(others), others & others - 1
                seen[centre], seen[w] = seen[centre] | 1 << w, seen[w] | 1 << centre
                right = 16 * min(centre, w) + max(centre, w)
                parent[right] = edge
                if mate_of_right[right]:
                    queue[tail], tail = mate_of_right[right], tail + 1
                    continue
                while right:
                    left = mate_of_right[right] = parent[right]
                    mate_of_left[left], right = right, mate_of_left[left]
                return True
    return False


@inner
def _doubled_stc_lp(masks: Ints, scratch: Ints) -> int:
    """A largest matching between two copies of the edges, joined where they form an open wedge."""
    for i in range(512):
        scratch[i] = 0
    size = 0
    for v in range(len(masks)):
        for u in range(v):
            size += masks[v] >> u & 1 == 1 and _augment(masks, 16 * u + v, scratch)
    return size


@inner
def _first_largest_clique(masks: Ints, within: int, stack: Ints) -> int:
    """Cliques come up in lexicographic order, and only a larger one replaces the best."""
    stack[0], stack[1], top, best = within, 0, 2, 0
    while top:
        top -= 2
        left, clique = stack[top], stack[top + 1]
        while popcount(clique | left) > popcount(best):
            if not left:
                best = clique
                break
            v, left = lowest(left), left & left - 1
            stack[top], stack[top + 1], top = left, clique, top + 2
            left, clique = left & masks[v], clique | 1 << v
    return best


@inner
def _matching_number(masks: Ints, within: int, stack: Ints) -> int:
    """A vertex that has a neighbour is covered by some maximum matching."""
    stack[0], stack[1], top, best = within, 0, 2, 0
    while top:
        top -= 2
        left, size = stack[top], stack[top + 1]
        best = max(best, size)
        while left and not masks[lowest(left)] & left:
            left &= left - 1
        mates = masks[lowest(left)] & left if size + popcount(left) // 2 > best else 0
        while mates:
            stack[top], stack[top + 1] = left & left - 1 & ~(mates & -mates), size + 1
            mates, top = mates & mates - 1, top + 2
    return best


@inner
def _parts(masks: Ints, matching: bool, stack: Ints) -> int:
    left, parts = (1 << len(masks)) - 1, 0
    while left:
        clique = _first_largest_clique(masks, left, stack)
        if matching and popcount(clique) <= 2:
            return parts + popcount(left) - _matching_number(masks, left, stack)
        left, parts = left ^ clique, parts + 1
    return parts


@inner
def _greedy_parts(masks: Ints, stack: Ints) -> int:
    return _parts(masks, False, stack)


@inner
def _edmonds_parts(masks: Ints, stack: Ints) -> int:
    return _parts(masks, True, stack)


def max_degree(masks: Ints) -> Ints:
    return np.bitwise_count(masks).max(axis=1, initial=0).astype(np.int64)


def min_degree(masks: Ints) -> Ints:
    return np.bitwise_count(masks).min(axis=1, initial=masks.shape[1]).astype(np.int64)


def clique_cover(masks: Ints) -> Ints:
    return chromatic(_complements(masks))


components, triangles, degeneracy = map(_of_each, (_components, _triangles, _degeneracy))
independence, maximal_cliques = _of_each(_independence), _of_each(_maximal_cliques)
chromatic, treewidth = _of_each(_chromatic), _of_each(_treewidth, subsets=True)
doubled_stc_lp = _of_each(_doubled_stc_lp)
greedy_parts, edmonds_parts = _of_each(_greedy_parts), _of_each(_edmonds_parts)
