"""Whether any permutation has a run and a clique partition with given part sizes, by CP-SAT.

The rows are fixed chains, and the variables say how they interleave in two linear orders and which
part of the run each vertex is in. Nothing else is assumed, so a failure is a proof.
"""

from functools import cmp_to_key, partial
from itertools import combinations, permutations
from typing import Any, NamedTuple

from generators.constructions.linked import chain_cover
from generators.constructions.table import Table
from solvers.budget import Budget
from solvers.cpsat import lean_solver, solve_within
from solvers.graph import Graph
from solvers.partition import Partition


class Existence(NamedTuple):
    """The table, if one was found, and whether it is proven that there is none."""

    table: Table | None
    impossible: bool


class _Model:
    """An order that is the intersection of two linear ones, in which the rows are chains."""

    def __init__(self, rows: Partition) -> None:
        from ortools.sat.python import cp_model

        self.model = model = cp_model.CpModel()
        self.vertices = range(sum(map(len, rows)))
        together = {pair for row in rows for pair in combinations(row, 2)}
        self.orders = self._linear_order(together), self._linear_order(together)
        self.below = {pair: model.new_bool_var("") for pair in permutations(self.vertices, 2)}
        for pair, below in self.below.items():
            model.add_min_equality(below, [order[pair] for order in self.orders])
        for row, other in combinations(rows, 2):
            if len(row) == len(other):
                model.add_bool_or([self.orders[0][row[0], other[0]]])

    def _linear_order(self, fixed: set[tuple[int, int]]) -> dict[tuple[int, ...], Any]:
        before: dict[tuple[int, ...], Any] = {}
        for u, v in combinations(self.vertices, 2):
            before[u, v] = self.model.new_int_var(int((u, v) in fixed), 1, "")
            before[v, u] = ~before[u, v]
        for u, v, w in combinations(self.vertices, 3):
            self.model.add_bool_or([before[u, v], before[v, w], before[w, u]])
            self.model.add_bool_or([before[v, u], before[w, v], before[u, w]])
        return before

    def _flags(self) -> list[Any]:
        return [self.model.new_bool_var("") for _ in self.vertices]

    def chain(self, size: int) -> list[Any]:
        """Whether each vertex is in a new chain of this size."""
        member = self._flags()
        self.model.add(sum(member) == size)
        for u, v in combinations(self.vertices, 2):
            self.model.add_bool_or([~member[u], ~member[v], self.below[u, v], self.below[v, u]])
        return member

    def limit_height(self, taken: list[list[Any]], height: int) -> None:
        """No chain has more than `height` vertices outside the `taken` chains."""
        left = [1 - sum(member[v] for member in taken) for v in self.vertices]
        heights = [self.model.new_int_var(0, height, "") for _ in self.vertices]
        for v in self.vertices:
            self.model.add(heights[v] >= left[v])
        for (u, v), below in self.below.items():
            self.model.add(heights[v] >= heights[u] + left[v]).only_enforce_if(below)

    def limit_matching(self, taken: list[list[Any]], size: int) -> None:
        """By König's theorem, so many vertices cover the edges outside the `taken` chains."""
        cover = self._flags()
        self.model.add(sum(cover) <= size)
        for (u, v), below in self.below.items():
            gone = [member[end] for member in taken for end in (u, v)]
            self.model.add_bool_or([~below, cover[u], cover[v], *gone])


def _compare(solver: Any, before: dict[tuple[int, ...], Any], u: int, v: int) -> int:
    return -1 if solver.boolean_value(before[u, v]) else 1


def realise_table(table: Table, edmonds: bool, seed: int, budget: Budget) -> Existence:
    """A permutation with the table's part sizes. Its final matching may be smaller."""
    from ortools.sat.python import cp_model

    lowest, grid = 2 if edmonds else 1, _Model(table.rows)
    sizes = [len(part) for part in table.run if len(part) > lowest]
    columns = [grid.chain(size) for size in sizes]
    for v in grid.vertices:
        grid.model.add_at_most_one(column[v] for column in columns)
    for height in {*sizes, lowest}:
        grid.limit_height(columns[: sum(size > height for size in sizes)], height)
    if edmonds:
        grid.limit_matching(columns, sum(len(part) == 2 for part in table.run))
    solver = lean_solver(seed)
    solver.parameters.linearization_level, solver.parameters.cp_model_presolve = 0, True
    status = budget.finish(lambda: solve_within(solver, grid.model, budget))
    if status != cp_model.OPTIMAL:
        return Existence(None, status == cp_model.INFEASIBLE)
    first, second = (
        sorted(grid.vertices, key=cmp_to_key(partial(_compare, solver, order)))
        for order in grid.orders
    )
    name = {v: i for i, v in enumerate(reversed(second))}
    graph = Graph.from_permutation(name[v] + 1 for v in first)
    run = [[name[v] for v in grid.vertices if solver.boolean_value(c[v])] for c in columns]
    run += chain_cover(graph, {v for part in run for v in part})
    return Existence(Table(graph, [[name[v] for v in row] for row in table.rows], run), False)
