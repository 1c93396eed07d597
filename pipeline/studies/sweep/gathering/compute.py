"""The driver's loop: keep the workers fed, and store each shard as it arrives."""

from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import replace

from pipeline.core.events import log
from pipeline.execution.executor import Executor, Task, run_all
from pipeline.execution.user_code import UserCodeError
from pipeline.storage.folder import Folder
from pipeline.storage.groups import QuestionError
from pipeline.storage.notes import Note
from pipeline.storage.shards import Span
from pipeline.studies.sweep.gathering.totals import Totals
from pipeline.studies.sweep.job import Job
from pipeline.studies.sweep.planning.identity import check_arrival
from pipeline.studies.sweep.planning.plan import Shard
from pipeline.studies.sweep.planning.stored import Stored
from pipeline.studies.sweep.worker.task import run_shard
from solvers.errors import CheckError

_ATTEMPTS = 2
_FAILURES_IN_A_ROW = 50


def compute(
    job: Job,
    shards: Iterator[Shard],
    stored: Stored,
    folder: Folder,
    executor: Executor,
    totals: Totals,
) -> None:
    """Run the shards. One that keeps failing goes into the manifest's `failures`."""
    failures = []
    attempts: Counter[Span] = Counter()
    again: deque[Task] = deque()
    in_a_row = 0
    sized = (replace(shard, quota=totals.quota.of(shard.span)) for shard in shards)
    tasks = ((shard, run_shard, (job, shard)) for shard in sized)
    for done in run_all(executor, tasks, again, lambda: totals.report(executor.cores())):
        shard, error = done.key, done.error
        if error is None:
            folder.check_in_place()
            for layer, content in done.value.items():
                check_arrival(job, shard, note := Note.of(content))
                stored.store(layer).write(shard.span, content)
                totals.add(layer, shard.span, note)
            totals.finish(shard.span, note)
            in_a_row = 0
            continue
        contradiction = isinstance(error, CheckError) and not isinstance(error, UserCodeError)
        contradiction |= isinstance(error, QuestionError)
        attempts[shard.span] += 1
        if attempts[shard.span] < _ATTEMPTS and not contradiction:
            again.append((shard, run_shard, (job, shard)))
            continue
        failures.append({"shard": str(shard.span), "error": str(error) or repr(error)})
        folder.update(failures=failures)
        if contradiction:
            raise error
        if len(failures) <= 3:
            log.warning(f"shard {shard.span} failed: {error}")
        if (in_a_row := in_a_row + 1) == _FAILURES_IN_A_ROW:
            raise CheckError(f"stopped after {in_a_row} shards in a row failed; the last: {error}")
