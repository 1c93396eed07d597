"""The graphs on which a bound is attained: the paper's G(ℓ, m), and two families beyond it."""

from math import lcm

from generators.constructions.linked import link_rows
from generators.constructions.table import Table, forced_table, table_graph
from solvers.errors import InputError

MAX_VERTICES = 5000
MAX_PERMUTATION = 10_000
MAX_OMEGA = 30
_LINKING_STEPS = 300_000


def check_size(name: str, n: int, limit: int) -> None:
    if n > limit:
        count = f"{n:,}" if n < 10**30 else "over 10^30"
        raise InputError(f"{name} has {count} vertices, and the limit is {limit:,}")


def _check_omega(family: str, omega: int, least: int) -> None:
    if not least <= omega <= MAX_OMEGA:
        raise InputError(f"{family} are built for omega {least}..{MAX_OMEGA}, not {omega}")


def fewest_rows(omega: int) -> int:
    """The fewest rows of a graph on which Greedy Edmonds meets its bound.

    >>> [fewest_rows(omega) for omega in range(3, 9)]
    [2, 4, 20, 60, 420, 840]
    """
    _check_omega("the tight graphs", omega, 3)
    return lcm(*range(4, omega + 1)) if omega > 3 else 2


def tight_graph(omega: int, m: int) -> Table:
    """G(ℓ, m) for ℓ = `omega`: m disjoint ℓ-cliques, which are optimal, and a bad run across them.

    If 4, ..., ℓ all divide m, the run's ratio is the bound. If 3 does too, its deletion ratio is 2.

    >>> [len(part) for part in tight_graph(6, 6).run if len(part) > 2]
    [6, 5, 5, 4, 3, 3]
    """
    _check_omega("the tight graphs", omega, 3)
    if m < omega:
        raise InputError(f"G({omega}, m) needs m >= {omega} rows, not {m}")
    check_size(f"G({omega}, {m})", omega * m, MAX_VERTICES)
    return table_graph([omega] * m, omega, name=f"G({omega},{m})")


def smallest_tight_graph(omega: int) -> Table:
    """A graph on the fewest vertices that meets the bound. For ℓ = 3 it has too few rows for G."""
    m = fewest_rows(omega)
    return tight_graph(omega, m) if m >= omega else table_graph([3, 3], 3, name="two triangles")


def tight_graphs(n: int) -> list[Table]:
    """Every G(ℓ, m) on exactly n vertices, for ℓ up to the limit.

    >>> [table.graph.name for table in tight_graphs(36)]
    ['G(3,12)', 'G(4,9)', 'G(6,6)']
    """
    omegas = [omega for omega in range(3, MAX_OMEGA + 1) if n % omega == 0 and omega * omega <= n]
    return [tight_graph(omega, n // omega) for omega in omegas]


def tight_permutation(omega: int, m: int) -> Table:
    """A permutation of m linked ℓ-cliques, whose run has columns of the sizes of G(ℓ, m)."""
    _check_omega("linked rows", omega, 3)
    if m < 1:
        raise InputError(f"--m must be at least 1, not {m}")
    check_size(f"a line of {m:,} rows of {omega}", omega * m, MAX_PERMUTATION)
    table, impossible, _ = link_rows([omega] * m, most_steps=_LINKING_STEPS)
    if table is None:
        verdict = "cannot be linked" if impossible else "were not linked within the work limit"
        raise InputError(f"{m:,} rows of {omega} {verdict}: try another --m")
    return table


def forced_graph(omega: int) -> Table:
    """A graph on the fewest vertices on which even the best run has the ratio 2(ℓ-1)/(ℓ+1).

    >>> forced_graph(5).graph.n
    80
    """
    _check_omega("the forced graphs", omega, 4)
    m = fewest_rows(omega)
    check_size(f"F({omega})", (omega - 1) * m, MAX_VERTICES)
    return forced_table([omega - 1] * m, [2] * m, omega, name=f"F({omega})")
