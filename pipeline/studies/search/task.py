"""What a worker runs: a short stretch of one island."""

import time
from math import inf

from pipeline.core.build import environment
from pipeline.studies.search.island import Find, Island
from pipeline.studies.search.job import Job
from pipeline.studies.search.kernels.coding import padded
from pipeline.studies.search.kernels.walk import EPSILON
from pipeline.studies.search.methods import anneal, pairs, regrow, sampling
from pipeline.studies.search.methods.stepping import Step, runs_compiled
from pipeline.studies.search.spec import SearchSpec
from solvers.portfolio import warm_up as warm_up_solvers

STEPS: dict[str, Step] = {
    "pairs": pairs.step,
    "anneal": anneal.step,
    "regrow": regrow.step,
    "random": sampling.step,
}
_CALL_SECONDS = 0.01


def round_length(spec: SearchSpec) -> int:
    """Evaluations by each island between two exchanges."""
    return 2**16 if runs_compiled(spec) else 2**6


def advance(
    job: Job, island: Island, until: int, seconds: float
) -> tuple[Island, list[tuple[int, Find]], dict[str, str]]:
    """Run until the island has done `until` evaluations, or for about `seconds`.

    Each find comes with its number among the evaluations of all islands, which take turns.
    """
    island, rng, finds = island.model_copy(), island.generator(), []
    step, limit = STEPS[job.spec.chosen_method], 64
    now = time.monotonic()
    deadline = now + seconds
    while island.done < until and now < deadline:
        before, started = island.done, now
        find = step(job, island, rng, min(limit, until - island.done))
        now = time.monotonic()
        rate = (island.done - before) / max(now - started, 1e-6)
        limit = max(16, min(4 * limit, int(rate * _CALL_SECONDS)))
        if find and find.ratio == inf:
            island.infinite = island.infinite or padded(find.graph, job.spec.n).graph6
        elif find and find.ratio > island.bar + EPSILON:
            island.bar = find.ratio
            finds.append(((island.done - 1) * job.spec.islands + island.index + 1, find))
    island.random = dict(rng.bit_generator.state)
    return island, finds, environment()


def warm_up(job: Job) -> None:
    """Compile or load the kernels that this search calls, on a small cell of its kind."""
    spec = job.spec
    for method in spec.stepping_methods:
        small = SearchSpec(
            family="permutations" if spec.ordered else "graphs",
            n=6,
            omega=3,
            objective="edmonds-worst" if spec.solver else spec.objective,
            method=method,
        )
        advance(Job(small, None, None, ()), Island.seeded(0, 0), round_length(small) // 4, inf)
    if job.code or spec.within:
        advance(job, Island.seeded(spec.seed, 0), 1, inf)
    if spec.in_attempts and spec.stepping_methods - {"pairs"}:
        warm_up_solvers()
