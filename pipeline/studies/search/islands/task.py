"""What a worker runs: a short stretch of one island's walk."""

import time

from pipeline.core.build import environment
from pipeline.studies.search.calls import SolverCalls
from pipeline.studies.search.candidate import Candidate
from pipeline.studies.search.islands.island import Island
from pipeline.studies.search.job import Job
from pipeline.studies.search.methods.stepping import STEPS, runs_compiled
from pipeline.studies.search.spec import SearchSpec
from solvers.search.walk import EPSILON

_CALL_SECONDS = 0.01


def round_length(spec: SearchSpec) -> int:
    """Evaluations by each island between two exchanges."""
    return 2**16 if runs_compiled(spec) else 2**6


def advance(
    job: Job, island: Island, until: int, seconds: float
) -> tuple[Island, list[tuple[int, Candidate]], SolverCalls, dict[bytes, bytes], dict[str, str]]:
    """Run until the island has done `until` evaluations, or for about `seconds`.

    Each candidate comes with its number among the evaluations of all islands, which take turns.
    """
    island, rng, candidates = island.model_copy(), island.generator(), []
    job, step, limit = job.for_task(), STEPS[job.spec.chosen_method], 64
    now = time.monotonic()
    deadline = now + seconds
    while island.done < until and now < deadline:
        before, started = island.done, now
        candidate = step(job, island, rng, min(limit, until - island.done))
        now = time.monotonic()
        rate = (island.done - before) / max(now - started, 1e-6)
        limit = max(16, min(4 * limit, int(rate * _CALL_SECONDS)))
        if candidate and candidate.ratio > island.incumbent + EPSILON:
            island.incumbent = candidate.ratio
            candidates.append(((island.done - 1) * job.spec.islands + island.index + 1, candidate))
    island.random = dict(rng.bit_generator.state)
    island.infinite = island.infinite or job.calls.infinite
    return island, candidates, job.calls, job.answers.learned, environment()
