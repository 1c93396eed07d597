"""`+merge`: afterwards, join two parts whose union is a clique, until there are none.

Balmaseda, Xu, Cao and Veldt apply it to their algorithms. It only adds edges to the parts, so every
proven ratio still holds. By default, the largest part that can grow takes the largest that fits.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from solvers.algorithms.algorithm import Algorithm, Answer
from solvers.algorithms.incidence import incidence
from solvers.budget import Budget
from solvers.chains import positions
from solvers.choices.recursion import Process
from solvers.choices.rules import members, squeezed
from solvers.graph import Graph, Ints
from solvers.partition import Partition

SUFFIX = "+merge"


def _neighbours(graph: Graph) -> Callable[[int], Ints]:
    if graph.permutation is None:
        start, heads, _ = incidence(graph)
        return lambda v: heads[start[v] : start[v + 1]]
    at, vertices = positions(graph.permutation), np.arange(graph.n)
    return lambda v: np.flatnonzero((vertices - v) * (at - at[v]) < 0)


def merge(graph: Graph, partition: Partition, budget: Budget) -> Partition | None:
    """One pass is enough, as two parts that cannot be joined never can.

    >>> merge(Graph(4, [(0, 1), (0, 2), (1, 2), (2, 3)]), [[3], [2], [0, 1]], Budget())
    [[0, 1, 2], [3]]
    """
    parts, around = sorted(partition, key=lambda part: (-len(part), part)), _neighbours(graph)
    label = {v: index for index, part in enumerate(parts) for v in part}

    def narrowed(common: set[int], more: list[int]) -> set[int]:
        for v in more:
            if common:
                budget.charge(2e-6 + 4e-8 * len(near := around(v)))
                common = common.intersection(near.tolist())
        return common

    for index, part in enumerate(parts):
        if budget.spent:
            return None
        common = narrowed(set(around(part[0]).tolist()), part[1:]) if part else set()
        for other in sorted({label[v] for v in common if label[v] > index}):
            if common.issuperset(parts[other]):
                common = narrowed(common, parts[other])
                parts[index], parts[other] = sorted(parts[index] + parts[other]), []
    return [part for part in parts if part]


class _State(NamedTuple):
    """Vertices and parts are bits. `inner` is the algorithm's own state, and None once it ends."""

    inner: Any
    left: int
    parts: tuple[int, ...]


def _in_order(parts: Iterable[int]) -> tuple[int, ...]:
    return tuple(sorted(parts, key=lambda part: (-part.bit_count(), part & -part)))


class _Merging(Process):
    """The algorithm's choices, and then which two parts to join. Parts are given out at the end."""

    def __init__(self, graph: Graph, inner: Process) -> None:
        self._masks, self._inner = graph.masks, inner

    def _fits(self, part: int, other: int) -> bool:
        return all(self._masks[v] & part == part for v in members(other))

    def _after(self, state: _State, option: int) -> _State:
        part, inner = self._inner.take(state.inner, option)
        vertices = members(state.left)
        taken = sum(1 << vertices[v] for v in members(part))
        return _State(inner, state.left ^ taken, _in_order(filter(None, (*state.parts, taken))))

    def options(self, state: _State) -> list[Any]:
        inner, left, parts = state
        if inner is not None:
            ended = _State(None, 0, _in_order([*parts, *(1 << v for v in members(left))]))
            return [self._after(state, own) for own in self._inner.options(inner)] or [ended]
        joined = [
            _State(None, 0, _in_order({*parts, a | b} - {a, b}))
            for a, b in combinations(parts, 2)
            if self._fits(a, b)
        ]
        return joined or ([_State(None, 0, parts[1:])] if parts else [])

    def take(self, state: _State, option: Any) -> tuple[int, _State]:
        held = sum(state.parts) | state.left
        return squeezed(held ^ (sum(option.parts) | option.left), held), option


def _run(inner: Algorithm, graph: Graph, budget: Budget, *seed: int) -> Answer | None:
    answer = inner.function(graph, budget, *seed)
    partition = answer and merge(graph, answer.partition, budget)
    return None if partition is None else replace(answer, partition=partition)


def _ties(inner: Algorithm, graph: Graph, budget: Budget) -> tuple[Process, _State] | None:
    assert inner.ties
    start = inner.ties(graph, budget)
    return start and (_Merging(graph, start[0]), _State(start[1], (1 << graph.n) - 1, ()))


def merged(inner: Algorithm) -> Algorithm:
    """A built-in algorithm, followed by merging."""
    ties = partial(_ties, inner) if inner.ties else None
    return replace(inner, name=inner.name + SUFFIX, function=partial(_run, inner), ties=ties)
