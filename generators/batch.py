"""Small graphs in bulk, as the batched kernels take them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers.graph import Graph, Ints

Bytes = NDArray[np.int8]


@dataclass(frozen=True)
class Batch:
    """Graphs of one order, as rows of neighbour bitsets.

    A row may stand for several instances, its views, that differ only in how the vertices are
    numbered. View 0 is the row itself. `weights[i, view]` is 1, or 0 where the view repeats an
    earlier one or is outside the family.
    """

    masks: Ints
    weights: Bytes

    @classmethod
    def of(cls, masks: Ints) -> "Batch":
        """A batch with one view of each graph."""
        return cls(masks, np.ones((len(masks), 1), np.int8))

    def __len__(self) -> int:
        return len(self.masks)

    @property
    def views(self) -> int:
        return self.weights.shape[1]

    def graph(self, i: int, view: int = 0) -> Graph:
        return Graph.from_masks(self.masks[i])

    def viewed(self, rows: Ints, views: Ints) -> Ints:
        """The neighbour bitsets of these rows, each in the numbering of its view."""
        return self.masks[rows]
