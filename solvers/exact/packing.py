"""Set packing over a list of cliques, by CP-SAT."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from solvers.budget import Budget
from solvers.lp.restrictions import Clique
from solvers.reduction import Core


@dataclass(frozen=True)
class Packing:
    """The best cliques found, if any. If `finished`, the list holds no better packing."""

    cliques: list[Clique] | None
    finished: bool


def pack(
    core: Core,
    cliques: Sequence[Clique],
    cuts: Sequence[Clique],
    least: int,
    budget: Budget,
    seed: int,
) -> Packing:
    """The disjoint cliques that keep the most edges, and at least `least`."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in cliques]
    holders: list[list[int]] = [[] for _ in range(core.n)]
    for index, clique in enumerate(cliques):
        for v in clique:
            holders[v].append(index)
    for indices in holders:
        model.add_at_most_one(chosen[index] for index in indices)
    for cut in cuts:
        shared = Counter(index for v in cut for index in holders[v])
        pairs = {index: count // 2 for index, count in shared.items() if count > 1}
        held = cp_model.LinearExpr.weighted_sum([chosen[i] for i in pairs], list(pairs.values()))
        model.add(held <= len(cut) // 2)
    kept = cp_model.LinearExpr.weighted_sum(chosen, core.values(cliques))
    model.add(kept >= least)
    model.maximize(kept)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    solver.parameters.linearization_level = 2
    solver.parameters.add_lp_constraints_lazily = False
    solver.parameters.cp_model_presolve = False
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    solver.parameters.max_time_in_seconds = budget.seconds_left
    solver.parameters.max_deterministic_time = budget.work_left
    budget.stop_library = solver.stop_search
    status = solver.solve(model)
    budget.stop_library = None
    budget.charge(2e-3 + 2e-5 * len(cliques) + solver.response_proto.deterministic_time)
    found = None
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        found = [clique for clique, x in zip(cliques, chosen, strict=True) if solver.value(x)]
    return Packing(found, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE))
