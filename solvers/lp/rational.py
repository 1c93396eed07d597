"""The exact rational solution behind GLOP's floating-point basis, checked on both sides."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import comb, lcm

import numpy as np

from solvers.budget import Budget
from solvers.lp.box import GRID
from solvers.lp.master import Master
from solvers.lp.pricing import SCALE, Floats, Pricer, Prices
from solvers.lp.restrictions import Restrictions
from solvers.partition import Partition, kept
from solvers.reduction import Core

STEP_BITS = 24
MAX_BITS = 2**13


@dataclass(frozen=True)
class RationalLP:
    """A fractional packing of cliques and vertex prices that cover every clique, of equal value."""

    value: Fraction
    primal: list[tuple[list[int], Fraction]]
    dual: list[Fraction]


def _reconstruct(scaled: list[int], bits: int) -> tuple[list[int], int]:
    """Numerators and a small common denominator that come close to `scaled / 2**bits`."""
    denominator, limit = 1, 1 << (bits // 2 - 4)
    for value in set(scaled):
        if value * denominator % (1 << bits):
            near = Fraction(value * denominator, 1 << bits).limit_denominator(limit // denominator)
            denominator *= near.denominator
    return [(value * denominator + (1 << bits - 1)) >> bits for value in scaled], denominator


def _approximations(
    rows: Sequence[Sequence[int]], right: list[int], guess: Floats, budget: Budget
) -> Iterator[tuple[list[int], int]]:
    """Ever more bits of the solution of a square 0/1 system, by iterative refinement."""
    yield [round(value * 2**36) for value in guess.tolist()], 36
    solve = _factorise(rows)
    scaled, residual = [0] * len(rows), right
    for bits in range(STEP_BITS, MAX_BITS, STEP_BITS):
        residual = [value << STEP_BITS for value in residual]
        step = [round(value) for value in solve(np.array(residual, float)).tolist()]
        residual = [r - sum(step[j] for j in row) for r, row in zip(residual, rows, strict=True)]
        scaled = [(value << STEP_BITS) + more for value, more in zip(scaled, step, strict=True)]
        budget.charge(2e-6 * len(rows))
        if budget.spent or max(map(abs, residual)) >> STEP_BITS:
            return
        if (bits // STEP_BITS).bit_count() == 1:
            yield scaled, bits


def _factorise(rows: Sequence[Sequence[int]]) -> Callable[[Floats], Floats]:
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    entries = np.array([(i, j) for i, row in enumerate(rows) for j in row], np.int32).T
    return splu(csc_array((np.ones(entries.shape[1]), entries), (len(rows), len(rows)))).solve


def solve_exactly(
    rows: Sequence[Sequence[int]], right: list[int], guess: Floats, budget: Budget
) -> tuple[list[int], int] | None:
    """Numerators and denominator of the `z` with `sum(z[j] for j in rows[i]) == right[i]`.

    >>> solve_exactly([[0, 1], [1, 2], [0, 2]], [1, 1, 1], np.zeros(3), Budget())
    ([1, 1, 1], 2)
    """
    for scaled, bits in _approximations(rows, right, guess, budget):
        top, bottom = _reconstruct(scaled, bits)
        if all(sum(top[j] for j in row) == b * bottom for row, b in zip(rows, right, strict=True)):
            return top, bottom
    return None


def _covers_every_clique(master: Master, dual: list[int], denominator: int) -> bool:
    """Prices are rounded down, so only cliques that then show a profit need an exact look."""
    weight = master.weight
    sizes = np.arange(master.core.largest + 1)
    scale = denominator * lcm(*set(weight))
    scale = scale if scale <= SCALE else SCALE
    vertex = np.array([y * scale // (denominator * w) for y, w in zip(dual, weight, strict=True)])
    prices = Prices(vertex, sizes * (sizes - 1) // 2 * scale)
    suspects = Pricer(master.core, Restrictions(), master.budget).within(prices, -1, 2**22)
    return suspects is not None and all(
        sum(dual[v] for v in clique) >= comb(sum(weight[v] for v in clique), 2) * denominator
        for clique in suspects
    )


def certify(master: Master) -> RationalLP | None:
    """Certify a converged master that has no cuts or branches, in the vertices of its core."""
    columns, tight = master.basis()
    sides, grid = (master.box.basic(), GRID) if master.box else ([], 1)
    if len(columns) + len(sides) != len(tight):
        return None
    place = {v: i for i, v in enumerate(tight)}
    by_column = [[place[v] for v in master.cliques[j] if v in place] for j in columns]
    by_column += [[place[v]] for v, _ in sides]
    by_row: list[list[int]] = [[] for _ in tight]
    for j, rows in enumerate(by_column):
        for i in rows:
            by_row[i].append(j)
    values = [comb(master.sizes[j], 2) for j in columns]
    amounts = np.pad(master.x[columns], (0, len(sides)))
    primal = solve_exactly(by_row, [1] * len(tight), amounts, master.budget)
    right = [grid * value for value in values] + [side for _, side in sides]
    dual = solve_exactly(by_column, right, grid * master.duals[tight], master.budget)
    if primal is None or dual is None:
        return None
    primal, dual = (primal[0][: len(columns)], primal[1]), (dual[0], grid * dual[1])
    load, prices = [0] * master.core.n, [0] * master.core.n
    for v, y in zip(tight, dual[0], strict=True):
        prices[v] = y
    for j, x in zip(columns, primal[0], strict=True):
        for u in master.cliques[j]:
            load[u] += x
    value = Fraction(sum(map(int.__mul__, values, primal[0])), primal[1])
    feasible = min(primal[0] + prices) >= 0 and max(load) <= primal[1]
    if not (
        feasible
        and value * dual[1] == sum(prices)
        and _covers_every_clique(master, prices, dual[1])
    ):
        return None
    used = [
        (list(master.cliques[j]), Fraction(x, primal[1]))
        for j, x in zip(columns, primal[0], strict=True)
        if x
    ]
    return RationalLP(value, used, [Fraction(y, dual[1]) for y in prices])


def assemble(n: int, cliques: Partition, solved: Iterable[tuple[Core, RationalLP]]) -> RationalLP:
    """The LP of a whole graph, from its components that are cliques and its cores."""
    value, dual = Fraction(kept(cliques)), [Fraction(0)] * n
    primal = [(clique, Fraction(1)) for clique in cliques if len(clique) > 1]
    for clique in cliques:
        for v in clique:
            dual[v] = Fraction(len(clique) - 1, 2)
    for core, lp in solved:
        value += lp.value
        primal += [(core.expand(clique), x) for clique, x in lp.primal]
        for twins, price in zip(core.members, lp.dual, strict=True):
            for v in twins:
                dual[v] = price / len(twins)
    return RationalLP(value, primal, dual)
