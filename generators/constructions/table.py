"""Graphs whose cliques are the rows and the columns of a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, pairwise

from solvers.graph import Graph
from solvers.partition import Partition


@dataclass(frozen=True)
class Table:
    """A graph, its good partition `rows`, and a `run` that cuts across them."""

    graph: Graph
    rows: Partition
    run: Partition


def table_graph(sizes: Sequence[int], omega: int, edmonds: bool = True, name: str = "") -> Table:
    """Cliques of these sizes, overlaid with the run that does them most harm.

    The first step has `omega` vertices, and each later one as many as the longest remaining row.
    Vertices are taken one at a time, each from a longest row. Greedy Edmonds stops when no row has
    three left, and matches within the rows. Needs `max(sizes) <= omega <= sum(sizes)`.

    >>> table_graph([3, 3], omega=3).run
    [[1, 2, 5], [3, 4], [0]]
    """
    rows = [list(range(*ends)) for ends in pairwise(accumulate(sizes, initial=0))]
    levels = range(omega, 0, -1)
    queue = [(level, row[level - 1]) for level in levels for row in rows if len(row) >= level]
    run: Partition = []
    taken, size = 0, omega
    while size > (2 if edmonds else 1):
        run.append(sorted(v for _, v in queue[taken : taken + size]))
        taken += size
        size = queue[taken][0] if taken < len(queue) else 0
    left = {v for _, v in queue[taken:]}
    rests = ([v for v in row if v in left] for row in rows)
    run += sorted(filter(None, rests), key=len, reverse=True)
    edges = [pair for part in rows + run for pair in combinations(part, 2)]
    return Table(Graph(len(queue), edges, name=name), rows, run)
