"""The STC LP and the metric LP. Floats only suggest solutions, which are checked in fractions."""

from collections import Counter
from fractions import Fraction

from pipeline.certificates.verifier.plain.effort import OutOfEffortError
from pipeline.certificates.verifier.plain.graph import PlainGraph
from pipeline.certificates.verifier.plain.invariants import Edge, paths

Row = tuple[Edge, Edge, Edge | None]
"""The first two edges are together as long as the third, or as 1 if there is none."""


def _proven(rows: list[Row], x: dict[Edge, Fraction], y: list[Fraction]) -> Fraction | None:
    """The value of lengths and prices that are both feasible, if it is the same."""
    load, value = Counter[Edge](), Fraction(0)
    for (first, second, third), price in zip(rows, y, strict=True):
        if price < 0 or x[first] + x[second] < (x[third] if third else 1):
            return None
        load.update({first: price, second: price} | ({third: -price} if third else {}))  # type: ignore[arg-type]
        value += 0 if third else price
    value -= sum(max(0, each - 1) for each in load.values())
    feasible = all(0 <= length <= 1 for length in x.values())
    return value if feasible and value == sum(x.values()) else None


def _least_length(graph: PlainGraph, rows: list[Row]) -> Fraction:
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    if all(third for *_, third in rows):
        return Fraction(0)
    column = {edge: j for j, edge in enumerate({e for row in rows for e in row if e})}
    cells = [
        (sign, i, column[edge])
        for i, row in enumerate(rows)
        for sign, edge in zip((-1, -1, 1), row, strict=True)
        if edge
    ]
    graph.effort.spend(20_000 + 200 * len(rows))
    (signs, *places), pivot = zip(*cells, strict=True), 100 + len(cells) // 50
    result = linprog(
        [1] * len(column),
        coo_array((signs, tuple(places)), (len(rows), len(column))),
        [0 if third else -1 for *_, third in rows],
        bounds=(0, 1),
        method="highs-ds",
        options={"maxiter": int(min(graph.effort.left / pivot + 1, 10**9))},
    )
    graph.effort.spend(pivot * result.nit)
    for most in (10**3, 10**6) if result.success else ():
        x = [Fraction(length).limit_denominator(most) for length in result.x]
        y = [Fraction(-price).limit_denominator(most) for price in result.ineqlin.marginals]
        if (value := _proven(rows, dict(zip(column, x, strict=True)), y)) is not None:
            return value
    raise OutOfEffortError


def stc_lp(graph: PlainGraph) -> Fraction:
    return _least_length(graph, [row for row in paths(graph) if not row[2]])


def metric_lp(graph: PlainGraph) -> Fraction:
    return _least_length(graph, paths(graph))
