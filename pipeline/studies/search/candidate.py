"""What a search method proposes."""

from dataclasses import dataclass, field
from typing import Any

from solvers.graph import Graph
from solvers.partition import Partition, kept


@dataclass(frozen=True)
class Candidate:
    """A graph and its ratio, not yet certified, with the partitions if the method has them.

    `origin` has the seed, choices and numbering with which a solver gave `run` on this graph.
    `terms` are the edges above and below the line of a solver's ratio.
    """

    graph: Graph
    ratio: float
    run: Partition | None = None
    better: Partition | None = None
    origin: dict[str, Any] = field(default_factory=dict)
    terms: tuple[int, int] | None = None


def pair_candidate(graph: Graph, run: Partition, better: Partition) -> Candidate:
    """The ratio that a run and a better partition prove."""
    return Candidate(graph, kept(better) / max(kept(run), 1), run, better)
