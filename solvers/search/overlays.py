"""Clique partitions of a graph that keeps changing. A partition is a label in 0..n-1 a vertex."""

import numpy as np
from numpy.typing import NDArray

from solvers.compiled import compiled
from solvers.graph import Ints

Matrix = NDArray[np.bool_]


@compiled()
def edges_kept(labels: Ints) -> int:
    sizes, total = np.zeros(len(labels), np.int64), 0
    for label in labels:
        total += sizes[label]
        sizes[label] += 1
    return total


@compiled()
def _sizes(labels: Ints) -> Ints:
    sizes = np.zeros(len(labels), np.int64)
    for label in labels:
        sizes[label] += 1
    return sizes


@compiled()
def _relabel(labels: Ints, sizes: Ints, v: int, label: int) -> None:
    """The label -1 stands for one that is not in use."""
    sizes[labels[v]] -= 1
    if label < 0:
        label = 0
        while sizes[label]:
            label += 1
    labels[v] = label
    sizes[label] += 1


@compiled()
def repair(adjacent: Matrix, labels: Ints) -> None:
    """Make every part a clique, by leaving alone the vertices that miss most of their part."""
    n, sizes = len(labels), _sizes(labels)
    while True:
        worst = most = 0
        for v in range(n):
            missed = 0
            for u in range(n):
                missed += u != v and labels[u] == labels[v] and not adjacent[v, u]
            if missed > most:
                worst, most = v, missed
        if not most:
            return
        _relabel(labels, sizes, worst, -1)


@compiled(inline="always")
def _next(state: int) -> int:
    """Park and Miller's generator."""
    return state * 48271 % 2147483647


@compiled()
def _settle(near: Ints, degree: Ints, labels: Ints, sizes: Ints, count: Ints, first: int) -> None:
    """Move single vertices for as long as that keeps more edges. `count` is all zeros."""
    n, v, calm = len(labels), first, 0
    while calm < n:
        best, most = -1, sizes[labels[v]] - 1
        for i in range(degree[v]):
            label = labels[near[v, i]]
            count[label] += 1
            if count[label] == sizes[label] > most:
                best, most = label, sizes[label]
        for i in range(degree[v]):
            count[labels[near[v, i]]] = 0
        calm += 1
        if best >= 0:
            _relabel(labels, sizes, v, best)
            calm = 0
        v = v + 1 if v + 1 < n else 0


@compiled()
def _carve(
    adjacent: Matrix, near: Ints, labels: Ints, sizes: Ints, clique: Ints, state: int
) -> int:
    """Make a part of a random maximal clique at `clique[0]`, whose neighbours are `near`."""
    size = 1
    _relabel(labels, sizes, clique[0], -1)
    for i in range(len(near)):
        state = _next(state)
        j = i + state % (len(near) - i)
        near[i], near[j] = near[j], near[i]
        fits = True
        for k in range(1, size):
            fits &= adjacent[near[i], clique[k]]
        if fits:
            clique[size] = near[i]
            size += 1
            _relabel(labels, sizes, near[i], labels[clique[0]])
    return state


@compiled()
def improve(adjacent: Matrix, labels: Ints, rounds: int, seed: int) -> None:
    """Iterated local search: carve out a clique, let vertices settle, and undo any loss."""
    n, state = len(labels), seed % 2147483646 + 1
    near, degree = np.empty((n, n), np.int64), np.zeros(n, np.int64)
    for v in range(n):
        for u in range(n):
            near[v, degree[v]] = u
            degree[v] += adjacent[v, u]
    trial, sizes, best = labels.copy(), _sizes(labels), -1
    count, clique = np.zeros(n, np.int64), np.empty(n, np.int64)
    for step in range(rounds + 1):
        state = _next(state)
        clique[0] = v = state % n
        if step and not degree[v]:
            continue
        if step:
            state = _carve(adjacent, near[v, : degree[v]], trial, sizes, clique, state)
        _settle(near, degree, trial, sizes, count, v)
        total = 0
        for size in sizes:
            total += size * (size - 1) // 2
        for u in range(n):
            if total >= best:
                labels[u] = trial[u]
            elif trial[u] != labels[u]:
                _relabel(trial, sizes, u, labels[u])
        best = max(best, total)


@compiled()
def bit_rows(adjacent: Matrix) -> Ints:
    """Each vertex's neighbours in words of 64 bits, and in a last row all vertices."""
    n = len(adjacent)
    rows = np.zeros((n + 1, (n + 63) // 64), np.int64)
    for v in range(n):
        rows[n, v >> 6] |= 1 << (v & 63)
        for u in range(n):
            rows[v, u >> 6] |= np.int64(adjacent[v, u]) << (u & 63)
    return rows
