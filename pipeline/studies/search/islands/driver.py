"""The loop that hands islands to workers, a round at a time."""

from pipeline.execution.executor import Done, Executor
from pipeline.studies.search.candidate import Candidate
from pipeline.studies.search.driver import TASK_SECONDS, Credit, Driver
from pipeline.studies.search.islands.task import advance, round_length
from pipeline.studies.search.job import Job
from pipeline.studies.search.witnesses import confirmed, initial_candidates, resized
from solvers.search.cliques import MAX_CORE
from solvers.search.coding import encode
from solvers.search.walk import EPSILON


class IslandDriver(Driver):
    """Evaluation k belongs to island (k - 1) mod islands, and rounds have a fixed length."""

    def _open(self, job: Job) -> None:
        for candidate in initial_candidates(job):
            self._enter(candidate, self.history.evaluations, None)

    def _allowance(self, index: int) -> int:
        """How many evaluations this island makes before the search ends."""
        spec = self.spec
        allowed = ((spec.evaluations or 2**62) - index + spec.islands - 1) // spec.islands
        if self.history.reached():
            # Finishing the round keeps the result independent of which island was ahead.
            return min(allowed, self.state.rounds * round_length(spec))
        return allowed

    @property
    def counted_out(self) -> bool:
        return all(island.done >= self._allowance(island.index) for island in self.state.islands)

    @property
    def width(self) -> int:
        return self.spec.islands

    def _enter(self, candidate: Candidate, evaluations: int, island: int | None) -> None:
        """Certify and save a candidate, if no earlier evaluation matched it."""
        spec = self.spec
        if candidate.ratio > self.history.ratio_by(evaluations) + EPSILON:
            certificate = confirmed(
                spec, resized(candidate, spec.n), source=spec.command(evaluations)
            )
            method = "start" if island is None else spec.chosen_method
            self.record(certificate, evaluations, method, island)
            self.save()

    def _exchange(self) -> None:
        """Begin a round: every island learns the best graph so far."""
        self.state.rounds += 1
        if best := self.history.best:
            wanted = self.spec.chosen_method == "anneal" and best.ratio > 1
            migrant = encode(best.graph, self.spec.permutations, MAX_CORE) if wanted else None
            for island in self.state.islands:
                island.incumbent = float(best.ratio)
                island.migrant = None if migrant is None else migrant.tolist()

    def _submit(self, executor: Executor, busy: set[int]) -> None:
        islands, length = self.state.islands, round_length(self.spec)
        if all(island.done == self.state.rounds * length for island in islands):
            self._exchange()
        for island in sorted(islands, key=lambda island: island.done):
            until = min(self.state.rounds * length, self._allowance(island.index))
            if (
                island.done < until
                and island.index not in busy
                and len(busy) < max(1, executor.cores())
            ):
                seconds = min(TASK_SECONDS, self._seconds_left())
                job = self._with_answers(self.job)
                executor.submit(island.index, advance, job, island, until, seconds)
                busy.add(island.index)

    def _absorb(self, done: Done, credit: Credit) -> None:
        island, candidates, calls, learned, used = done.value
        self._learn(self.spec.key, learned)
        credit(used)
        for number, candidate in candidates:
            if candidate is candidates[-1][1] or self._seconds_left() > 0:
                self._enter(candidate, number, island.index)
        self.state.islands[island.index] = island
        self.state.calls.add(calls)
