"""The method `anneal`: simulated annealing over graphs that are evaluated exactly."""

import numpy as np
from numpy.random import Generator

from pipeline.studies.search.island import Find, Island, log_uniform
from pipeline.studies.search.job import Job
from pipeline.studies.search.kernels.cliques import MAX_CORE
from pipeline.studies.search.kernels.coding import decode, empty_genome, encode, widened
from pipeline.studies.search.kernels.genome import WEIGHT, mutate
from pipeline.studies.search.kernels.orders import tolerance
from pipeline.studies.search.kernels.walk import evaluate, walk
from pipeline.studies.search.rating import draw_instance, goal_of, rate, solver_find
from pipeline.studies.search.spec import SearchSpec
from solvers.graph import Ints

_FEWEST_SLOTS, _SLOT_RANGE = 9, 3
_COOLING = 1.2
"""A cycle ends `exp(_COOLING)` times colder than it starts."""


def _warm_start(job: Job, island: Island, rng: Generator) -> Ints | None:
    """The genome to restart from: a given start, an instance of the user's, or the best so far."""
    spec = job.spec
    if job.starts and (not island.cycle or rng.random() < 0.2):
        start = job.starts[(island.index + island.cycle) % len(job.starts)]
        return encode(start.graph, spec.ordered, MAX_CORE)
    if island.elite and rng.random() < 0.5:
        return np.array(island.elite)
    if job.family and (found := rate(job, draw_instance(job, rng))):
        return encode(found.graph, spec.ordered, MAX_CORE)
    return None


def _restart(job: Job, island: Island, rng: Generator) -> None:
    spec = job.spec
    genome = _warm_start(job, island, rng)
    if genome is None:
        slots = round(_FEWEST_SLOTS * _SLOT_RANGE ** (rng.random() ** 1.5))
        genome = empty_genome(min(spec.n, slots), spec.ordered)
        genome[WEIGHT, 0] = spec.omega
    else:
        slots = min(spec.n, MAX_CORE, genome.shape[1] + int(rng.integers(5)))
        genome = widened(genome, slots, spec.ordered)
    begin(spec, island, rng, genome)


def begin(spec: SearchSpec, island: Island, rng: Generator, genome: Ints) -> None:
    """Each cycle draws its own settings, as no one setting suits every cell."""
    island.state, island.score = genome.tolist(), 0.0
    room = max(genome[WEIGHT].sum(), genome.shape[1], spec.omega * log_uniform(rng, 2.2, 5))
    island.vertices = min(spec.n, round(room))
    if spec.ordered and spec.objective == "lp-gap":
        heat, island.guide = log_uniform(rng, 0.015, 0.05), log_uniform(rng, 0.1, 0.5)
    else:
        heat, island.guide = log_uniform(rng, 0.03, 0.3), log_uniform(rng, 0.02, 0.4)
    island.temperature = heat / spec.omega
    island.begin_cycle(500 if spec.solver else 20_000)


def _solver_step(job: Job, island: Island, rng: Generator) -> Find | None:
    """One step of the same walk, with the solver under attack in the loop."""
    spec, genome = job.spec, np.array(island.state)
    if island.left < island.length:
        mutate(rng, genome, spec.ordered, island.vertices)
    temperature = island.temperature * np.exp(_COOLING * (island.left / island.length - 1))
    island.spend(1)
    optimum = evaluate(goal_of(spec), genome, 0.0, 0.0)[0]
    if optimum < 0:
        return None
    graph = decode(genome, spec.ordered, spec.n)
    find = solver_find(job, graph, round(optimum))
    if np.inf > find.ratio >= island.score - tolerance(rng, temperature):
        island.state, island.score = genome.tolist(), find.ratio
    return find


def step(job: Job, island: Island, rng: Generator, limit: int) -> Find | None:
    if not island.left:
        _restart(job, island, rng)
    if job.solver:
        return _solver_step(job, island, rng)
    spec, genome = job.spec, np.array(island.state)
    first = island.length - island.left
    schedule = island.temperature, _COOLING / island.length, first
    goal = goal_of(spec)._replace(n=island.vertices, guide=island.guide, ballast=island.ballast)
    steps, ratio = walk(rng, goal, genome, schedule, island.bar, min(limit, island.left))
    island.state = genome.tolist()
    island.spend(steps)
    return Find(decode(genome, spec.ordered, spec.n), ratio) if ratio else None
