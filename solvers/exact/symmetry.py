"""Automorphisms of a small graph, by colour refinement and individualisation."""

from collections.abc import Callable

import numpy as np

from solvers.budget import Budget
from solvers.graph import Ints
from solvers.lp.restrictions import Clique
from solvers.reduction import Core
from solvers.sparse import component_labels

REFINEMENTS = 600
"""A search gives up after so many, with the generators that it has."""
LARGEST_ORBIT = 5000
MOST_VERTICES = 300


def _mixed(numbers: Ints) -> Ints:
    """A hash of each number. Products wrap round."""
    numbers = (numbers + 1) * 6364136223846793005
    numbers = (numbers ^ numbers >> 29) * 2685821657736338717
    return numbers ^ numbers >> 32


class _Search:
    """Colours are hashes that do not depend on the numbering, so equal ones correspond."""

    def __init__(self, matrix: Ints, accept: Callable[[Ints], bool], budget: Budget) -> None:
        self.matrix, self.accept, self.budget = matrix, accept, budget
        self.links, self.left = _mixed(matrix), REFINEMENTS
        self.path: list[Ints] = []
        self.cells: list[int] = []

    def refined(self, colours: Ints, v: int | None = None) -> Ints:
        """Give `v` a colour of its own, and split colours by their neighbours' until none does."""
        self.left -= 1
        colours = colours.copy()
        if v is not None:
            colours[v] ^= 1
        before, count = 0, len(set(colours.tolist()))
        while before < count:
            colours = _mixed(colours + self.links @ _mixed(colours))
            before, count = count, len(set(colours.tolist()))
            self.budget.charge(2e-5 + 1e-9 * self.matrix.size)
        return colours

    def generators(self) -> list[Ints]:
        """Fix vertices until all differ. Then, from the last, try to move each in its colour."""
        self.path, fixed = [self.refined(self.matrix.diagonal())], []
        while self.left > 0:
            colours, counts = np.unique(self.path[-1], return_counts=True)
            if counts.max() == 1:
                break
            self.cells.append(colours[counts.argmax()])
            fixed.append(int((self.path[-1] == self.cells[-1]).argmax()))
            self.path.append(self.refined(self.path[-1], fixed[-1]))
        found, orbits = list[Ints](), np.arange(n := len(self.matrix))
        for level, v in reversed(list(enumerate(fixed))):
            tried = [v]
            for w in np.flatnonzero(self.path[level] == self.cells[level]).tolist():
                if orbits[w] not in orbits[tried]:
                    tried.append(w)
                    if (image := self._matching(level, self.path[level], w)) is not None:
                        found.append(image)
                        orbits = component_labels(n, np.column_stack((orbits, orbits[image])))[
                            orbits
                        ]
        return found

    def _matching(self, level: int, colours: Ints, w: int) -> Ints | None:
        """An automorphism that takes the vertex fixed at this level to `w`."""
        if self.left <= 0 or self.budget.spent:
            return None
        ours, theirs = self.path[level + 1], self.refined(colours, w)
        if ours.sum() != theirs.sum():
            return None
        if level + 1 == len(self.cells):
            image = np.empty(len(ours), np.int64)
            image[np.argsort(ours)] = np.argsort(theirs)
            same = (self.matrix[image][:, image] == self.matrix).all()
            return image if same and self.accept(image) else None
        for other in np.flatnonzero(theirs == self.cells[level + 1]).tolist():
            if (found := self._matching(level + 1, theirs, other)) is not None:
                return found
        return None


def symmetries(matrix: Ints, alive: Ints, family: list[Clique], budget: Budget) -> list[list[int]]:
    """Permutations that keep a matrix on the vertices `alive`, and a family of sets among those.

    They fix the other vertices. Each is checked exactly, but they may not generate all there are.

    >>> path = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    >>> [symmetries(path, np.arange(3), family, Budget()) for family in ([], [(0,)])]
    [[[2, 1, 0]], []]
    """
    inside = np.zeros((len(family), len(matrix)))
    for row, members in zip(inside, family, strict=True):
        row[list(members)] = 1
    inside = inside[:, alive]
    shared = (inside.T @ inside).astype(np.int64)
    sets = sorted(map(bytes, inside.astype(np.uint8)))
    budget.charge(1e-4 + 3e-6 * len(family))

    def keeps_family(image: Ints) -> bool:
        budget.charge(1e-6 * len(family))
        return sorted(map(bytes, inside[:, image].astype(np.uint8))) == sets

    coloured = matrix[alive][:, alive] * (len(family) + 1) + shared
    found = []
    for image in _Search(coloured, keeps_family, budget).generators():
        whole = np.arange(len(matrix))
        whole[alive] = alive[image]
        found.append(whole.tolist())
    return found


def weighted_matrix(core: Core) -> Ints:
    """The adjacency matrix, with the weights on its diagonal."""
    matrix = np.diag(core.weight)
    matrix[core.edges, core.edges[:, ::-1]] = 1
    return matrix


def very_symmetric(core: Core, budget: Budget) -> bool:
    """Whether the orbits of a core that is not too large have three vertices on average."""
    if core.n > MOST_VERTICES:
        return False
    vertices = np.arange(core.n)
    found = symmetries(weighted_matrix(core), vertices, [], budget)
    moves = np.array([pair for image in found for pair in enumerate(image)], np.int64)
    orbits = np.count_nonzero(component_labels(core.n, moves.reshape(-1, 2)) == vertices)
    return bool(3 * orbits <= core.n)


def orbit(clique: Clique, generators: list[list[int]], budget: Budget) -> list[Clique] | None:
    """The images of a clique under a group, or None if they are too many."""
    found, seen = [clique], {clique}
    for known in found:
        for image in generators:
            if (other := tuple(sorted(image[v] for v in known))) not in seen:
                seen.add(other)
                found.append(other)
        budget.charge(1.5e-6 * len(generators))
        if len(found) > LARGEST_ORBIT:
            return None
    return found
