"""The methods that move in small steps, as attempts."""

from collections.abc import Callable, Iterator

from numpy.random import Generator

from pipeline.studies.search.candidate import Candidate
from pipeline.studies.search.job import Job
from pipeline.studies.search.methods import anneal, pairs, regrow, sampling
from pipeline.studies.search.spec import SearchSpec
from pipeline.studies.search.trial import Trial
from pipeline.studies.search.walker import Walker
from solvers.search.cliques import MAX_CORE
from solvers.search.coding import encode

Step = Callable[[Job, Walker, Generator, int], Candidate | None]
"""Makes between one and the given number of evaluations, and returns early with a candidate."""

STEPS: dict[str, Step] = {
    "pairs": pairs.step,
    "anneal": anneal.step,
    "regrow": regrow.step,
    "random": sampling.step,
}

_SLOW_STEP = 256
_STRIDE = 1024
EXPLORING_COST = 32
"""Against a black box, the evaluations that exploring its choices on one graph counts as."""


def runs_compiled(spec: SearchSpec) -> bool:
    """Whether the steps of the spec's method stay in compiled code."""
    compiled = {"pairs": spec.permutations, "anneal": not spec.solver, "regrow": False}
    return compiled.get(
        spec.chosen_method, spec.chosen_method != "random" or sampling.is_compiled(spec)
    )


def _step_cost(spec: SearchSpec, step: Step) -> int:
    """How many evaluations a step counts as, so that those of all methods take a similar time."""
    if spec.black_box:
        return 1
    if not runs_compiled(spec):
        return _SLOW_STEP
    return 1 + (spec.n * spec.omega // 400 if step is pairs.step else spec.omega // 10)


def run_steps(
    trial: Trial, walker: Walker, step: Step, one_cycle: bool = False
) -> Iterator[Candidate]:
    """Step until the budget is spent."""
    cost = _step_cost(trial.job.spec, step)
    while trial.going and (walker.left or not one_cycle):
        walker.incumbent, before = trial.incumbent, walker.done
        limit = -(-min(_STRIDE, trial.budget - trial.spent) // cost)
        candidate = step(trial.job, walker, trial.rng, limit)
        trial.spent += cost * (walker.done - before)
        if candidate:
            yield candidate
            if trial.job.spec.black_box and candidate.origin.get("choices"):
                trial.spent += EXPLORING_COST


def stepper(step: Step) -> Callable[[Trial], Iterator[Candidate]]:
    """The attempt that walks with this step, from a random place in Luby's restart sequence."""

    def attempt(trial: Trial) -> Iterator[Candidate]:
        walker = Walker(cycle=int(trial.rng.integers(2**10)))
        if trial.foothold:
            genome = encode(trial.foothold.graph, trial.job.spec.permutations, MAX_CORE)
            walker.migrant = None if genome is None else genome.tolist()
        return run_steps(trial, walker, step)

    return attempt
