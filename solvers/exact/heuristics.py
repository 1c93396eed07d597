"""Simulated annealing between the steps of the exact search, in ever longer runs."""

from collections.abc import Iterator
from functools import partial

from solvers.budget import SECOND
from solvers.exact.incumbent import Incumbent
from solvers.exact.tree import Steps
from solvers.lp.restrictions import Clique
from solvers.workers import Job

SHARE = 0.25
SMALL, PATIENCE, LATE_SHARE = 100, 2.0, 0.03
"""On so few vertices, annealing seldom finds more after this much work, and its share falls."""


def _schedule(best: Incumbent) -> Iterator[tuple[float, int]]:
    sweeps = 100
    while True:
        yield 0.3 + best.core.largest * best.annealer.rng.uniform(0.03, 0.3), sweeps
        sweeps += sweeps // 2


def _schedule_from_lp(best: Incumbent) -> Iterator[tuple[list[Clique], float, int]]:
    """Once the bound is near, two runs in three are cool and start from the LP's cliques."""
    for heat, sweeps in _schedule(best):
        yield [], heat, sweeps // 2
        for _ in range(2 if best.bound < 1.2 * best.kept else 0):
            cool = best.annealer.rng.uniform(0.4, 0.6 + best.core.largest / 25)
            yield best.hint or best.parts, cool, sweeps // 2


def interleave_annealing(steps: Steps, best: Incumbent) -> Steps:
    """Anneal whenever the heuristics have had less than their share."""
    budget, schedule = best.budget, _schedule(best)
    started, spent = budget.work, 0.0
    for _ in steps:
        yield
        before = budget.work
        late = max(0.0, before - started - PATIENCE) if best.core.n <= SMALL else 0.0
        allowed = SHARE * (before - started - late - 0.01) + LATE_SHARE * late
        if not best.proven and spent < allowed:
            best.offer((), *next(schedule))
            spent += budget.work - before
            yield


class BackgroundAnnealing:
    """Annealing on another thread, on a fixed share of the work of a proof.

    A run's partition is taken when the next run is due, so the proof sees it at the same step
    however many threads there are.
    """

    def __init__(self, best: Incumbent) -> None:
        self.best = best
        self.job: Job[list[Clique]] | None = None

    def __call__(self, steps: Steps) -> Steps:
        best, budget, schedule = self.best, self.best.budget, _schedule_from_lp(self.best)
        started, spent = budget.work, 0.0
        resumed = started
        for _ in steps:
            coming = 2 * (budget.work - resumed)  # Steps may double, and the last one is cut short.
            yield
            owed = SHARE * (budget.work + coming - started - 0.01) - spent
            if owed > 0 and not best.proven:
                self.collect()
                annealer = best.annealer.fork()
                start, heat, sweeps = next(schedule)
                sweeps = max(sweeps, int(owed / annealer.sweep_work))
                sweeps = min(sweeps, int(0.4 * budget.left / annealer.sweep_work))
                work = (sweeps + 2) * annealer.sweep_work
                task = partial(annealer.improve, start, heat, sweeps)
                self.job = Job(budget, task, int(work * SECOND))
                self.job.begin()
                budget.charge(work)
                spent += work
                yield
            resumed = budget.work

    def collect(self) -> None:
        """Take the partition of the current run, or cancel the run if the proof is complete."""
        job, self.job = self.job, None
        if job and self.best.proven:
            job.call_off()
        elif job:
            self.best.take(job.result())
