"""A numbered graph with two clique partitions: the state of a walk against a black box."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from pipeline.studies.search.candidate import Candidate
from solvers.budget import Budget
from solvers.cliques import list_cliques
from solvers.graph import Graph, Ints
from solvers.partition import Partition
from solvers.search.overlays import Matrix, bit_rows, repair

_CLIQUE_WORK = 0.02


def labels_of(partition: Partition | None, n: int) -> Ints:
    """Each vertex's part, named for its first vertex. A vertex that is in none is alone."""
    labels = list(range(n))
    for part in partition or ():
        for v in part:
            labels[v] = part[0]
    return np.array(labels, np.int64)


def parts_of(labels: Ints) -> Partition:
    parts: dict[int, list[int]] = {}
    for v, label in enumerate(labels.tolist()):
        parts.setdefault(label, []).append(v)
    return list(parts.values())


def matrix_of(graph: Graph) -> Matrix:
    adjacent = np.zeros((graph.n, graph.n), bool)
    adjacent[graph.edges[:, 0], graph.edges[:, 1]] = True
    return adjacent | adjacent.T


def has_clique(rows: Ints, size: int) -> bool | None:
    """Of a graph given as `bit_rows`. None if that is too hard to decide."""
    meter = Budget(None, _CLIQUE_WORK).meter
    found = list_cliques(rows, rows[-1], size, np.empty(size, np.int64), meter)
    return None if found < 0 else found > 0


@dataclass
class Overlay:
    """The `rows` are a good partition, and the `columns` the run that the solver makes, or should.

    The rows bound the optimum from below, so no exact solve is needed. Edges in neither partition
    may be there too. In a permutation, `places` has each vertex's place in the word, and decides
    the edges. `choices` are the options that the solver is asked to take, where it states any.
    """

    adjacent: Matrix
    rows: Ints
    columns: Ints
    places: Ints | None = None
    choices: tuple[int, ...] = ()

    @classmethod
    def of(cls, graph: Graph, rows: Partition | None, columns: Partition | None) -> Self:
        places = np.argsort(graph.permutation) if graph.permutation else None
        return cls(matrix_of(graph), labels_of(rows, graph.n), labels_of(columns, graph.n), places)

    @classmethod
    def rated_as(cls, candidate: Candidate) -> Self:
        overlay = cls.of(candidate.graph, candidate.better, candidate.run)
        overlay.choices = tuple(candidate.origin.get("choices", ()))
        return overlay

    @property
    def n(self) -> int:
        return len(self.rows)

    @property
    def linked(self) -> list[int]:
        """The vertices that have an edge."""
        return self.adjacent.max(axis=0).nonzero()[0].tolist()

    @property
    def graph(self) -> Graph:
        if self.places is not None:
            return Graph.from_permutation(np.argsort(self.places) + 1)
        return Graph(self.n, np.argwhere(self.adjacent))

    def copy(self) -> Self:
        places = None if self.places is None else self.places.copy()
        arrays = self.adjacent.copy(), self.rows.copy(), self.columns.copy()
        return type(self)(*arrays, places, self.choices)

    def reorder(self, order: Sequence[int] | Ints) -> None:
        """Vertex `order[i]` gets the number i. Those that are not listed are dropped."""
        order = np.asarray(order, np.int64)
        self.adjacent = self.adjacent.take(order, 0).take(order, 1)
        self.rows, self.columns = self.rows[order], self.columns[order]
        if self.places is not None:
            self.places = self.places[order].argsort(kind="stable").argsort()
        if len(order) != len(set(order.tolist())) or max(*self.rows, *self.columns) >= len(order):
            self.rows, self.columns = (
                np.unique(labels, return_inverse=True)[1] for labels in (self.rows, self.columns)
            )

    def mend(self) -> None:
        """After a change: take a permutation's edges from its word, and make all parts cliques."""
        if self.places is not None:
            inversions = np.triu(self.places[:, None] > self.places)
            self.adjacent = inversions | inversions.T
        repair(self.adjacent, self.rows)
        repair(self.adjacent, self.columns)

    def has_omega(self, omega: int) -> bool:
        rows = bit_rows(self.adjacent)
        return has_clique(rows, omega + 1) is False and bool(has_clique(rows, omega))


def side_by_side(overlays: Sequence[Overlay]) -> Overlay:
    """The disjoint union, numbered in this order."""
    starts = np.cumsum([0] + [overlay.n for overlay in overlays]).tolist()
    whole = Overlay.of(Graph(starts[-1]), None, None)
    if all(overlay.places is not None for overlay in overlays):
        whole.places = np.arange(whole.n)
    for start, overlay in zip(starts, overlays, strict=False):
        own = slice(start, start + overlay.n)
        whole.adjacent[own, own] = overlay.adjacent
        whole.rows[own], whole.columns[own] = overlay.rows + start, overlay.columns + start
        if whole.places is not None and overlay.places is not None:
            whole.places[own] = overlay.places + start
    return whole


def isolated(n: int) -> Overlay:
    return Overlay(np.zeros((n, n), bool), np.arange(n), np.arange(n), np.arange(n))
