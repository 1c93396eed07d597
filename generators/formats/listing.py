"""From the edges that a file lists to a simple graph, counting what is dropped on the way."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from generators.formats.source import Source, shown
from solvers.graph import Graph

INTEGER = re.compile("0|-?[1-9][0-9]{0,99}")


@dataclass
class Dropped:
    """What a simple undirected graph cannot hold."""

    loops: int = 0
    repeats: int = 0
    directions: int = 0
    weights: int = 0
    zeros: int = 0
    extras: int = 0

    def simplify(self, labels: Sequence[Hashable], ends: ArrayLike, name: str) -> Graph:
        """The graph of a list of 0-based ends, two for each edge."""
        pairs = np.asarray(ends, dtype=np.int64).reshape(-1, 2)
        graph = Graph(len(labels), pairs, labels, name)
        loops = int(np.count_nonzero(pairs[:, 0] == pairs[:, 1]))
        self.loops += loops
        self.repeats += len(pairs) - loops - graph.m
        return graph

    def report(self, source: Source) -> None:
        """Warn once, if anything was dropped."""
        counts = {
            "loop": self.loops,
            "repeated edge": self.repeats,
            "direction": self.directions,
            "weight": self.weights,
            "explicit zero": self.zeros,
            "extra value": self.extras,
        }
        if parts := [f"{k} {what}{'s' * (k > 1)}" for what, k in counts.items() if k]:
            source.warn(None, "dropped " + ", ".join(parts))

    def finish(self, source: Source, labels: Sequence[Hashable], ends: ArrayLike) -> Graph:
        """Check the size, simplify and report."""
        ends = np.asarray(ends, dtype=np.int64)
        source.check_size(None, len(labels), ends.size // 2)
        graph = self.simplify(labels, ends, source.title)
        self.report(source)
        return graph


def ordered(names: Sequence[str], ends: ArrayLike) -> tuple[Sequence[Hashable], ArrayLike]:
    """Labels and ends in vertex order: integers ascending, any other names as they come.

    >>> ordered(["10", "9"], [0, 0])
    ([9, 10], array([1, 1]))
    """
    if not all(map(INTEGER.fullmatch, names)):
        return names, ends
    values = [int(name) for name in names]
    order = sorted(range(len(values)), key=values.__getitem__)
    return [values[v] for v in order], np.argsort(order)[np.asarray(ends, dtype=np.int64)]


def names_or_ids(source: Source, ids: Sequence[str], names: Sequence[str | None]) -> list[str]:
    """The names if they tell all vertices apart, and else the ids."""
    given = [name for name in names if name]
    if len(set(given)) == len(ids):
        return given
    if given:
        source.warn(None, "some labels are missing or repeated, so vertices go by their ids")
    return list(ids)


class Declared:
    """Vertices that are declared by id, and edges that refer to them, in any order."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.dropped = Dropped()
        self._names: dict[str, str | None] = {}
        self._ends: list[tuple[int, str]] = []

    def node(self, line: int, key: str | None, name: str | None = None) -> None:
        if key is None:
            raise self.source.refusal(line, "a node has no id")
        if key in self._names:
            raise self.source.refusal(line, f"a second node has the id {shown(key)}")
        self._names[key] = name

    def edge(self, line: int, tail: str | None, head: str | None) -> None:
        if tail is None or head is None:
            raise self.source.refusal(line, "an edge needs a source and a target")
        self._ends += (line, tail), (line, head)

    def graph(self) -> Graph:
        index = {key: v for v, key in enumerate(self._names)}
        for line, key in self._ends:
            if key not in index:
                raise self.source.refusal(line, f"no node has the id {shown(key)}")
        names = names_or_ids(self.source, list(index), list(self._names.values()))
        ends = [index[key] for _, key in self._ends]
        return self.dropped.finish(self.source, *ordered(names, ends))
