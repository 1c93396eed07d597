"""The paper's graphs G(ℓ, m), on which Greedy Edmonds can meet its bound."""

from generators.constructions.table import Table, table_graph
from solvers.errors import InputError

MAX_VERTICES = 5000
MAX_OMEGA = 30


def tight_graph(omega: int, m: int) -> Table:
    """G(ℓ, m) for ℓ = `omega`: m disjoint ℓ-cliques, which are optimal, and a bad run across them.

    If 3, ..., ℓ all divide m, the run's ratio is the bound and its deletion ratio is 2.

    >>> [len(part) for part in tight_graph(6, 6).run if len(part) > 2]
    [6, 5, 5, 4, 3, 3]
    """
    if not 3 <= omega <= MAX_OMEGA:
        raise InputError(f"the tight graphs are built for omega 3..{MAX_OMEGA}, not {omega}")
    if m < omega:
        raise InputError(f"G({omega}, m) needs m >= {omega} rows, not {m}")
    if omega * m > MAX_VERTICES:
        raise InputError(
            f"G({omega}, {m}) has {omega * m:,} vertices, and the limit is {MAX_VERTICES:,}"
        )
    return table_graph([omega] * m, omega, name=f"G({omega},{m})")


def tight_graphs(n: int) -> list[Table]:
    """Every G(ℓ, m) on exactly n vertices, for ℓ up to the limit.

    >>> [table.graph.name for table in tight_graphs(36)]
    ['G(3,12)', 'G(4,9)', 'G(6,6)']
    """
    omegas = [omega for omega in range(3, MAX_OMEGA + 1) if n % omega == 0 and omega * omega <= n]
    return [tight_graph(omega, n // omega) for omega in omegas]
