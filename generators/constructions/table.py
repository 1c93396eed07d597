"""Graphs whose cliques are the rows and the columns of a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, pairwise

from solvers.extremal import extremal_table
from solvers.extremal_best import extremal_forced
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
    rows = _rows(sizes)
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
    return _overlaid(rows, run, name)


def forced_table(sizes: Sequence[int], stubs: Sequence[int], omega: int, name: str = "") -> Table:
    """Rows of these sizes, of which every run keeps only the stubs together.

    The vertices above the stubs go into columns, from the top level down. A column has one vertex
    more than its highest level, but the first has `omega` unless a row has. They must come out
    even. The run has the columns and the stubs, the largest first.

    >>> forced_table([3, 3, 3, 3], [2, 2, 2, 2], omega=4).run
    [[2, 5, 8, 11], [0, 1], [3, 4], [6, 7], [9, 10]]
    """
    rows = _rows(sizes)
    queue = [
        (level, row[level - 1])
        for level in range(omega, 0, -1)
        for row, stub in zip(rows, stubs, strict=True)
        if stub < level <= len(row)
    ]
    run: Partition = []
    taken = 0
    while taken < len(queue):
        size = queue[taken][0] + 1 if taken or omega in sizes else omega
        run.append(sorted(v for _, v in queue[taken : taken + size]))
        taken += size
    run += [row[:stub] for row, stub in zip(rows, stubs, strict=True) if stub]
    return _overlaid(rows, sorted(run, key=len, reverse=True), name)


def extremal_graph(n: int, omega: int, objective: str) -> Table:
    """The table whose ratio is the objective's extremal value."""
    if objective == "edmonds-best":
        _, rows, stubs = extremal_forced(n, omega)
        return forced_table(rows, stubs, omega)
    edmonds = objective == "edmonds-worst"
    return table_graph(extremal_table(n, omega, edmonds).rows, omega, edmonds)


def _rows(sizes: Sequence[int]) -> Partition:
    return [list(range(*ends)) for ends in pairwise(accumulate(sizes, initial=0))]


def _overlaid(rows: Partition, run: Partition, name: str) -> Table:
    edges = [pair for part in rows + run for pair in combinations(part, 2)]
    return Table(Graph(sum(map(len, rows)), edges, name=name), rows, run)
