"""Twins that leave Greedy no choice but one run."""

from generators.constructions.table import Table
from generators.constructions.tight import MAX_PERMUTATION, check_size
from generators.operations import inflate, inflate_parts
from solvers.errors import InputError

MAX_VERTICES = 2000
"""Of a graph that is no permutation. It is dense, and its edges are listed."""


def force_run(table: Table, weight: int) -> Table:
    """Replace each vertex of the run's last part by `weight` twins, and by one more a step before.

    The run must be Greedy's once its parts are sorted by size, as Greedy Edmonds' runs are.

    >>> from generators.constructions import table_graph
    >>> [len(part) for part in force_run(table_graph([3, 3], 3), weight=1).run]
    [9, 4, 1]
    """
    if weight < 1:
        raise InputError(f"--weight must be at least 1, not {weight}")
    run, pattern = sorted(table.run, key=len, reverse=True), table.graph
    twins = {v: weight + later for later, part in enumerate(reversed(run)) for v in part}
    weights = [twins[v] for v in range(pattern.n)]
    limit = MAX_VERTICES if pattern.permutation is None else MAX_PERMUTATION
    check_size("with its twins the graph", sum(weights), limit)
    rows, run = (inflate_parts(parts, weights) for parts in (table.rows, run))
    return Table(inflate(pattern, weights), rows, run)
