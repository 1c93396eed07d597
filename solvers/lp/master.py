"""The paper's LP on the cliques found so far, in GLOP, with any cuts."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from solvers.budget import Budget
from solvers.lp.box import Box
from solvers.lp.restrictions import Clique, Restrictions
from solvers.reduction import Core

INFINITY = float("inf")


class Master:
    """Pack cliques fractionally. A cut on an odd set S is `sum(|K ∩ S| // 2 * x[K]) <= |S| // 2`.

    After `solve`, `x` follows `cliques`, and `duals` has the vertices and then the cuts.
    """

    def __init__(self, core: Core, budget: Budget, box: Box | None = None) -> None:
        self.core, self.budget, self.box = core, budget, box
        self.outside = np.zeros(0)
        self.weight = core.weight.tolist()
        self.restrictions = Restrictions()
        self.x, self.duals = np.zeros(0), np.zeros(core.n)
        self.value, self.pivots = 0.0, 0
        self.max_columns = 4 * core.n + 1000
        self.clock = 0
        self.last_used: dict[Clique, int] = {}
        self.last_tight: dict[Clique, int] = {}
        self._rebuild((), ())

    def _rebuild(self, cliques: Iterable[Clique], cuts: Iterable[Clique]) -> None:
        """Start again with only these columns and cuts."""
        self.solver = pywraplp.Solver.CreateSolver("GLOP")
        self.objective = self.solver.Objective()
        self.objective.SetMaximization()
        self.rows = [self.solver.Constraint(-INFINITY, 1) for _ in range(self.core.n)]
        self.cut_rows: list[pywraplp.Constraint] = []
        self.cuts: list[Clique] = []
        self.index: dict[Clique, int] = {}
        self.cliques: list[Clique] = []
        self.sizes: list[int] = []
        self.variables: list[pywraplp.Variable] = []
        self.cliques_at: list[set[int]] = [set() for _ in self.rows]
        self.cuts_at: list[list[int]] = [[] for _ in self.rows]
        self.barred: set[int] = set()
        self.entries = 0
        if self.box:
            self.box.attach(self.solver, self.rows)
            self.entries = 4 * self.core.n
        self.add_cuts(cuts)
        self.add(cliques)
        self.restrict(self.restrictions)
        self.dual_feasible = False

    def add(self, cliques: Iterable[Clique]) -> int:
        """Add those that are new and have an edge, and count them."""
        before = len(self.cliques)
        for count, clique in enumerate(cliques):
            if count % 1000 == 999 and self.budget.spent:
                break
            if clique not in self.index and (size := sum(self.weight[v] for v in clique)) > 1:
                self._add(clique, size)
        return len(self.cliques) - before

    def _add(self, clique: Clique, size: int) -> None:
        variable = self.solver.NumVar(0, INFINITY, "")
        self.objective.SetCoefficient(variable, size * (size - 1) // 2)
        for v in clique:
            self.rows[v].SetCoefficient(variable, 1)
            self.cliques_at[v].add(len(self.cliques))
        if self.cuts:
            for cut, shared in Counter(cut for v in clique for cut in self.cuts_at[v]).items():
                if shared > 1:
                    self.cut_rows[cut].SetCoefficient(variable, shared // 2)
                    self.entries += 1
        self.index[clique] = len(self.cliques)
        self.cliques.append(clique)
        self.sizes.append(size)
        self.variables.append(variable)
        self.entries += len(clique) + 3
        self.dual_feasible = False
        self.budget.charge(1e-5 + 1e-6 * len(clique))

    def add_cuts(self, cuts: Iterable[Clique]) -> None:
        for cut in cuts:
            row = self.solver.Constraint(-INFINITY, len(cut) // 2)
            for column, shared in Counter(j for v in cut for j in self.cliques_at[v]).items():
                if shared > 1:
                    row.SetCoefficient(self.variables[column], shared // 2)
                    self.entries += 1
            for v in cut:
                self.cuts_at[v].append(len(self.cuts))
            self.cuts.append(cut)
            self.cut_rows.append(row)

    def restrict(self, restrictions: Restrictions) -> None:
        """Switch to another branch."""
        at, barred = self.cliques_at, set[int]()
        for u, v in restrictions.together:
            barred |= at[u] ^ at[v]
        for u, v in restrictions.apart:
            barred |= at[u] & at[v]
        for clique in restrictions.taken:
            barred |= set().union(*(at[v] for v in clique)) - {self.index.get(clique)}
        self.restrictions = restrictions
        self.bar(barred)

    def bar(self, barred: set[int]) -> None:
        """Allow all columns but these."""
        for column in barred ^ self.barred:
            self.variables[column].SetUb(0 if column in barred else INFINITY)
        self.barred = barred

    def solve(self) -> bool:
        """Say whether GLOP reached the optimum within the budget."""
        self.solver.SetSolverSpecificParametersAsString(
            "use_preprocessing: false use_scaling: false "
            f"use_dual_simplex: {str(self.dual_feasible).lower()} "
            f"max_time_in_seconds: {self.budget.seconds_left} "
            f"max_deterministic_time: {self.budget.work_left}"
        )
        self.budget.stop_library = self.solver.InterruptSolve
        status = self.solver.Solve()
        self.budget.stop_library = None
        self.pivots = self.solver.iterations()
        self.budget.charge(2e-4 + self.entries * (2e-7 + 3e-9 * self.pivots))
        if self.box and status in (pywraplp.Solver.UNBOUNDED, pywraplp.Solver.INFEASIBLE):
            self.outside = np.ones(2 * self.core.n)  # No prices in the box cover the columns.
            self.widen()
            return False
        if status != pywraplp.Solver.OPTIMAL:
            if self.budget.seconds_left > 1 and not self.budget.spent:
                self.purge(cuts_too=False)
            return False
        response = linear_solver_pb2.MPSolutionResponse()
        self.solver.FillSolutionResponseProto(response)
        values, self.duals = np.array(response.variable_value), np.array(response.dual_value)
        self.outside, self.x = np.split(values, [len(values) - len(self.cliques)])
        self.value, self.dual_feasible = response.objective_value, True
        self.clock += 1
        self.last_used.update(
            (self.cliques[j], self.clock) for j in np.flatnonzero(self.x).tolist()
        )
        tight = np.flatnonzero(self.duals[self.core.n :]).tolist()
        self.last_tight.update((self.cuts[cut], self.clock) for cut in tight)
        return True

    def widen(self) -> bool:
        """Widen the box on the duals if the last solution rested on it, and say whether it did."""
        widened = self.box is not None and self.box.widen(self.solver, self.outside)
        self.dual_feasible &= not widened
        return widened

    def purge(self, cuts_too: bool) -> None:
        """Keep the columns, and cuts, that were needed most recently."""
        cliques = sorted(self.cliques, key=lambda clique: -self.last_used.get(clique, 0))
        cuts = self.cuts
        if cuts_too:
            cuts = [cut for cut in cuts if self.last_tight.get(cut, 0) > self.clock - 30]
        self._rebuild(cliques[: self.max_columns // 2], cuts)
        self.max_columns += self.max_columns // 50
        self.last_used = {clique: self.last_used.get(clique, 0) for clique in self.cliques}
        self.last_tight = {cut: self.last_tight.get(cut, 0) for cut in cuts}
        self.x = np.zeros(0)

    def support(self) -> list[tuple[Clique, float]]:
        """The cliques in use, most used first."""
        used = np.flatnonzero(self.x > 1e-6)
        used = used[np.argsort(-self.x[used].round(6), kind="stable")]
        return [(self.cliques[column], float(self.x[column])) for column in used]

    def basis(self) -> tuple[list[int], list[int]]:
        """The basic columns and the vertices whose slack is not basic, as last solved."""
        basic = pywraplp.Solver.BASIC
        columns = [j for j, column in enumerate(self.variables) if column.basis_status() == basic]
        return columns, [v for v, row in enumerate(self.rows) if row.basis_status() != basic]
