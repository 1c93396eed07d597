"""A search as a fixed number of islands, in rounds with an exchange between them."""

from math import inf

from pipeline.execution.executor import Done, Executor
from pipeline.studies.search.driver import TASK_SECONDS, Credit, Driver
from pipeline.studies.search.island import Find
from pipeline.studies.search.kernels.cliques import MAX_CORE
from pipeline.studies.search.kernels.coding import encode
from pipeline.studies.search.kernels.walk import EPSILON
from pipeline.studies.search.task import advance, round_length
from pipeline.studies.search.witnesses import confirmed, opening_finds, resized


class IslandDriver(Driver):
    """Evaluation k belongs to island (k - 1) mod islands, and rounds have a fixed length."""

    def open(self) -> None:
        for find in opening_finds(self.job):
            self._enter(find, self.ledger.evaluations, None)

    def _allowance(self, index: int) -> int:
        """How many evaluations this island makes before the search ends."""
        spec = self.spec
        allowed = ((spec.evaluations or 2**62) - index + spec.islands - 1) // spec.islands
        if self.ledger.reached():
            # Finishing the round keeps the result independent of which island was ahead.
            return min(allowed, self.state.rounds * round_length(spec))
        return allowed

    @property
    def counted_out(self) -> bool:
        return all(island.done >= self._allowance(island.index) for island in self.state.islands)

    @property
    def width(self) -> int:
        return self.spec.islands

    def _enter(self, find: Find, evaluations: int, island: int | None) -> None:
        """Certify and save a find, if no earlier evaluation matched it."""
        spec = self.spec
        if inf > find.ratio > self.ledger.ratio_by(evaluations) + EPSILON:
            certificate = confirmed(spec, resized(find, spec.n), source=spec.command(evaluations))
            method = "start" if island is None else spec.chosen_method
            self.record(certificate, evaluations, method, island)
            self.save()

    def _exchange(self) -> None:
        """Begin a round: every island learns the best find so far."""
        self.state.rounds += 1
        if best := self.ledger.best:
            wanted = self.spec.chosen_method == "anneal" and best.ratio > 1
            elite = encode(best.graph, self.spec.ordered, MAX_CORE) if wanted else None
            for island in self.state.islands:
                island.bar = float(best.ratio)
                island.elite = None if elite is None else elite.tolist()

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
                executor.submit(island.index, advance, self.job, island, until, seconds)
                busy.add(island.index)

    def _absorb(self, done: Done, credit: Credit) -> None:
        island, finds, used = done.value
        credit(used)
        for number, find in finds:
            if find is finds[-1][1] or self._seconds_left() > 0:
                self._enter(find, number, island.index)
        self.state.islands[island.index] = island
