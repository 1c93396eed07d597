"""The loop that hands attempts to workers, and settles them in their order."""

from collections.abc import Callable

from pipeline.core.events import Progress, log
from pipeline.execution.executor import Done, Executor
from pipeline.studies.search.driver import Credit, Driver
from pipeline.studies.search.ledger import Ledger
from pipeline.studies.search.portfolio.attempt import Outcome, run_attempt
from pipeline.studies.search.portfolio.pieces import Piece, best_ratio
from pipeline.studies.search.spec import SearchSpec
from pipeline.studies.search.witnesses import certified, opening_pieces


class PortfolioDriver(Driver):
    """An attempt is planned when an earlier one is settled, from what is settled by then."""

    def __init__(self, ledger: Ledger, report: Callable[[Progress], object] = id) -> None:
        super().__init__(ledger, report)
        assert self.state.plan
        self.plan = self.state.plan
        self._outcomes: dict[int, Outcome] = {}

    def open(self) -> None:
        for piece in opening_pieces(self.job):
            self._enter(piece, self.plan.evaluations, "start")
        self.plan.fill(self.spec, self._open_cells())
        self.save()

    @property
    def counted_out(self) -> bool:
        spent = self.plan.evaluations >= (self.spec.evaluations or 2**62)
        return spent or bool(self.ledger.reached())

    @property
    def width(self) -> int:
        return len(self.plan.queue)

    def _open_cells(self) -> list[SearchSpec]:
        return [c for c in self.spec.cells if not c.maximum or self.ledger.ratio(c) < c.maximum]

    def _enter(self, piece: Piece, evaluations: int, method: str) -> bool:
        """Keep a piece that is the best of its size. Returns whether a wanted cell improved."""
        plan, spec = self.plan, self.spec
        if piece.ratio <= best_ratio(plan.pieces, spec.at(piece.n, piece.omega)):
            return False
        plan.pieces.append(piece)
        cells = [cell for cell in spec.cells if cell.holds(piece.n, piece.omega)]
        if cells := [cell for cell in cells if piece.ratio > self.ledger.ratio(cell)]:
            certificate = certified(cells[0], piece.find, spec.command(evaluations))
            self.record(certificate, evaluations, method)
        for cell in cells:
            plan.stale[cell.key] = 0
        return bool(cells)

    def _settle(self, outcome: Outcome) -> None:
        plan = self.plan
        method = plan.queue.pop(0).method
        gains = [self._enter(piece, plan.evaluations + 1, method) for piece in outcome.pieces]
        plan.wins[method] += any(gains)
        plan.infinite = plan.infinite or outcome.infinite
        if outcome.proven and outcome.proven not in plan.proven:
            plan.proven.append(outcome.proven)
            log.info(f"CP-SAT has proven that {outcome.proven}")
        plan.settled += 1
        plan.evaluations += outcome.evaluations
        plan.fill(self.spec, self._open_cells())
        plan.forget(self.spec.paddable)

    def _submit(self, executor: Executor, busy: set[int]) -> None:
        for attempt in self.plan.queue:
            if len(busy) >= max(1, executor.cores()):
                break
            if attempt.number not in busy and attempt.number not in self._outcomes:
                parents = attempt.parents(self.plan.pieces, self.spec)
                job = self.job.at(attempt.n, attempt.omega)
                arguments = job, attempt, parents, self._seconds_left()
                executor.submit(attempt.number, run_attempt, *arguments)
                busy.add(attempt.number)

    def _absorb(self, done: Done, credit: Credit) -> None:
        if done.value:
            self._outcomes[done.key] = done.value
            credit(done.value.environment)
        while not self.counted_out and (outcome := self._outcomes.pop(self.plan.settled, None)):
            self._settle(outcome)
