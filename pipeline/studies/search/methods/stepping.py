"""The methods that move in small steps, as attempts."""

from collections.abc import Callable, Iterator
from math import inf

from numpy.random import Generator

from pipeline.studies.search.island import Find, Island
from pipeline.studies.search.job import Job
from pipeline.studies.search.kernels.coding import padded
from pipeline.studies.search.methods import pairs
from pipeline.studies.search.methods.sampling import is_compiled
from pipeline.studies.search.spec import SearchSpec
from pipeline.studies.search.trial import Trial

Step = Callable[[Job, Island, Generator, int], Find | None]
"""Makes between one and the given number of evaluations, and returns at a find."""

_SLOW_STEP = 256
_STRIDE = 1024


def runs_compiled(spec: SearchSpec) -> bool:
    """Whether the steps of the spec's method stay in compiled code."""
    compiled = {"pairs": spec.ordered, "anneal": not spec.solver, "regrow": False}
    return compiled.get(spec.chosen_method, spec.chosen_method != "random" or is_compiled(spec))


def _step_cost(spec: SearchSpec, step: Step) -> int:
    """How many evaluations a step counts as, so that those of all methods take a similar time."""
    if not runs_compiled(spec):
        return _SLOW_STEP
    return 1 + (spec.n * spec.omega // 400 if step is pairs.step else spec.omega // 10)


def run_steps(trial: Trial, island: Island, step: Step, one_cycle: bool = False) -> Iterator[Find]:
    """Step until the budget is spent."""
    cost = _step_cost(trial.job.spec, step)
    while trial.going and (island.left or not one_cycle):
        island.bar, before = trial.bar, island.done
        limit = -(-min(_STRIDE, trial.budget - trial.spent) // cost)
        find = step(trial.job, island, trial.rng, limit)
        trial.spent += cost * (island.done - before)
        if find and find.ratio == inf:
            trial.infinite = trial.infinite or padded(find.graph, trial.job.spec.n).graph6
        elif find:
            yield find


def stepper(step: Step) -> Callable[[Trial], Iterator[Find]]:
    """The attempt that enters an island's sequence of cycles at a random place."""

    def attempt(trial: Trial) -> Iterator[Find]:
        island = Island.seeded(0, 0)
        island.cycle = int(trial.rng.integers(2**10))
        return run_steps(trial, island, step)

    return attempt
