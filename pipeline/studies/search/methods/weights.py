"""Twin weights on a pattern, under which its columns are a run and its rows keep far more.

Take the columns in order. If no other clique that meets a column, among the vertices then left,
is heavier, the columns are a run of the inflated graph. If all are lighter, they are the only run.
Those conditions are linear in the weights. The ratio is not, so it is raised step by step: the
rows' edges are convex, and can be replaced by their tangent at the present weights.
"""

from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from pipeline.studies.search.trial import PER_SECOND, Trial
from solvers.budget import Budget
from solvers.cpsat import lean_solver, solve_within
from solvers.graph import Graph, Ints
from solvers.partition import Partition

Floats = NDArray[np.float64]
Rival = tuple[list[int], list[int]]
"""What a clique has that a column lacks, and what it lacks of the column."""

_MOST_RIVALS = 20_000
_RADII = (np.inf, 1, 1, 0.5, 0.5, 0.25)
_SCALE = 100


def _edges(parts: Partition, weights: Floats | Ints) -> float:
    sizes = np.array([weights[part].sum() for part in parts])
    return float((sizes * (sizes - 1)).sum() / 2)


@dataclass(frozen=True)
class Template:
    """A pattern with its rows and columns. Rivals must be lighter than a column by `margin`."""

    pattern: Graph
    rows: Partition
    columns: Partition
    margin: int

    @cached_property
    def rivals(self) -> list[Rival] | None:
        """None if there are too many."""
        left, found = self.pattern.to_networkx(), set()
        for column in map(frozenset, self.columns):
            near = nx.Graph(left.subgraph(column.union(*(left[v] for v in column))))
            for count, clique in enumerate(map(frozenset, nx.find_cliques(near))):
                if clique & column and clique != column:
                    found.add((tuple(sorted(clique - column)), tuple(sorted(column - clique))))
                if max(count, len(found)) > _MOST_RIVALS:
                    return None
            left.remove_nodes_from(column)
        return [(list(more), list(less)) for more, less in sorted(found)]

    def ratio(self, weights: Floats | Ints) -> float:
        return _edges(self.rows, weights) / max(_edges(self.columns, weights), 1)

    def allows(self, weights: Ints) -> bool:
        gaps = (weights[less].sum() - weights[more].sum() for more, less in self.rivals or ())
        return min(gaps, default=self.margin) >= self.margin

    def heaviest(self, weights: Floats | Ints) -> list[int]:
        return max(self.columns, key=lambda column: weights[column].sum())


def _gradient(template: Template, weights: Floats) -> Floats:
    slopes = np.zeros(len(weights))
    for parts, factor in (template.rows, 1), (template.columns, -template.ratio(weights)):
        for part in parts:
            slopes[part] += factor * (weights[part].sum() - 0.5)
    return slopes


def real_weights(template: Template, start: Floats, trial: Trial) -> Floats | None:
    """Good weights in real numbers, by Frank and Wolfe's method in a shrinking box."""
    from scipy.optimize import linprog
    from scipy.sparse import lil_array

    spec, rivals, columns = trial.job.spec, template.rivals or [], template.columns
    limits = [(more, less, -template.margin) for more, less in rivals]
    limits += [(column, [], spec.omega) for column in columns]
    limits += [([], template.heaviest(start), -spec.omega), ([*range(len(start))], [], spec.n)]
    matrix = lil_array((len(limits), len(start)))
    for i, (more, less, _) in enumerate(limits):
        matrix[i, more + less] = [1] * len(more) + [-1] * len(less)
    bounds, weights = [bound for *_, bound in limits], start
    for radius in _RADII:
        box = np.c_[np.maximum(weights - radius, 0), weights + radius]
        corner = linprog(-_gradient(template, weights), matrix.tocsr(), bounds, bounds=box).x
        trial.spent += 500 + 4 * len(limits)
        if corner is None or trial.late:
            return None
        steps = (0, 0.1, 0.3, 0.6, 1) if radius < np.inf else (1,)
        weights = max((weights + t * (corner - weights) for t in steps), key=template.ratio)
    return weights


def whole_weights(
    template: Template, around: Floats | Ints, box: tuple[Ints, Ints], work: float, trial: Trial
) -> Ints | None:
    """CP-SAT's best weights in a box, for slopes that are near those at `around`."""
    from ortools.sat.python import cp_model

    spec, (low, high), model = trial.job.spec, box, cp_model.CpModel()
    ends = zip(low.tolist(), high.tolist(), strict=True)
    weights = [model.new_int_var(a, b, "") if a < b else a for a, b in ends]

    def total(part: list[int]) -> cp_model.LinearExprT:
        return sum(weights[v] for v in part)

    free = set(np.flatnonzero(low < high).tolist())
    for more, less in template.rivals or ():
        if free.intersection(more + less) or len(free) == len(weights):
            model.add(total(more) + template.margin <= total(less))
    model.add(sum(weights) <= spec.n)
    model.add(total(template.heaviest(around)) == spec.omega)
    slopes = (around[row].sum() + trial.rng.uniform(-1.5, 0.5) for row in template.rows)
    gains = [round(_SCALE * s) * total(row) for s, row in zip(slopes, template.rows, strict=True)]
    price = round(_SCALE * template.ratio(around))
    for column in filter(free.intersection, template.columns):
        edges = model.new_int_var(0, spec.omega**2, "")
        model.add(total(column) <= spec.omega)
        for size in range(low[column].sum(), high[column].sum()):
            model.add(edges >= size * total(column) - size * (size + 1) // 2)
        gains.append(-price * edges)
    model.maximize(sum(gains))
    solver, budget = lean_solver(trial.seed()), Budget(trial.seconds_left, work)
    status = solve_within(solver, model, budget)
    trial.spent += round(2 * PER_SECOND * budget.work) + 40 * len(free) + 2 * len(weights)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    found = np.array([solver.value(weight) for weight in weights])
    return found if template.allows(found) else None
