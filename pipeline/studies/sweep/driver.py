"""A sweep from start to finish."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from pipeline.core.files import user_path
from pipeline.core.runtime import Runtime
from pipeline.execution.choice import open_executor
from pipeline.execution.user_code import Given
from pipeline.storage.folder import Folder, check_folder
from pipeline.storage.layout import RECORDS
from pipeline.storage.levels import Level
from pipeline.storage.notes import Note
from pipeline.storage.shards import BASE, Store
from pipeline.studies.lifecycle import running_study
from pipeline.studies.repeating.recording.recorder import recording
from pipeline.studies.sweep.gathering.compute import compute
from pipeline.studies.sweep.gathering.outputs import DERIVED, write_outputs
from pipeline.studies.sweep.gathering.totals import Totals
from pipeline.studies.sweep.job import Job, continues
from pipeline.studies.sweep.planning.identity import plan_identity
from pipeline.studies.sweep.planning.outdated import set_aside_outdated
from pipeline.studies.sweep.planning.pending import pending
from pipeline.studies.sweep.planning.plan import Shard, plan
from pipeline.studies.sweep.planning.stored import Stored, stored_shards
from pipeline.studies.sweep.planning.stream import graph_cost
from pipeline.studies.sweep.spec import SweepSpec
from pipeline.studies.sweep.worker.task import warm_up
from solvers.errors import CheckError, InputError


def prepare(spec: SweepSpec, out: Path | None, given: Given) -> tuple[Job, list[Level], Stored]:
    """Refuse too large a size, broken user code or another study's folder. Nothing is written."""
    levels = [] if spec.within.own else plan(spec)
    spec = (job := Job.load(spec, given)).spec
    levels = levels or plan(spec)
    if spec.file and spec.file not in ("-", *given) and not user_path(spec.file).exists():
        raise InputError(f"{spec.file}: No such file or directory")
    if spec.samples and spec.within:
        plan_identity(spec, levels[-1].n)  # Its draws show whether the class is too rare.
    if not out:
        return job, levels, Stored(graph_cost=graph_cost(spec, None))
    before = check_folder(out, "sweep", job.stored(), continues)
    stored = stored_shards(job, levels, out, before)
    if before:
        set_aside_outdated(job, stored, before, given)
    return job, levels, stored


def _started(shards: Iterator[Shard]) -> Iterator[Shard]:
    """Read as far as the first shard now, so that bad input is refused before anything starts."""
    first = next(shards, None)
    return shards if first is None else chain([first], shards)


def _tidy(job: Job, folder: Folder, stored: Stored, levels: list[Level]) -> None:
    """Clear away whatever no longer holds. A new plan is stored only when the old one is gone."""
    before = folder.before or {}
    edited = stored.faults["code"] or before.get("spec", {}).get("code") != job.stored()["code"]
    for name in (*DERIVED, RECORDS) if edited else DERIVED:
        (folder.path / name).unlink(missing_ok=True)
    stored.remove_unusable(job.layers)
    plan = {"levels": [level._asdict() for level in levels], "graph_cost": stored.graph_cost}
    folder.update(**plan, **job.described(), salt=stored.salt, failures=[])


def _check_counts(totals: Totals, store: Store) -> None:
    if wrong := totals.miscounted():
        files = {path: span.group in wrong for span, path, _ in store.read()}
        store.keep_only(files, {path for path, suspect in files.items() if suspect})
        raise CheckError(
            f"{'; '.join(wrong.values())}. They are set aside: run the same command again"
        )


def _late_imports(job: Job, stored: Stored) -> dict[str, str]:
    """The shards know them, whichever process or sitting ran the user's code."""
    layers = [job.layer(solver) for solver in job.solvers if not solver.built_in]
    layers += [BASE, *job.question_layers] if job.user_code else []
    notes = (Note.of(content) for layer in layers for *_, content in stored.store(layer).read())
    return {file: digest for note in notes for file, digest in note.late_imports.items()}


def run_sweep(spec: SweepSpec, out: Path, runtime: Runtime, given: Given) -> None:
    """Compute what `out` lacks of this sweep, and write its tables."""
    job, levels, stored = prepare(spec, out, given)
    shards = _started(pending(job, levels, stored, given))
    with (
        running_study(out, "sweep", job.stored(), continues, runtime) as (folder, meter),
        recording(folder, spec, given, *job.user_code, *job.solvers) as recorded,
        open_executor(runtime) as executor,
    ):
        _tidy(job, folder, stored, levels)
        warm_up(job)
        totals = Totals(job, levels, stored, folder, meter)
        compute(job, shards, stored, folder, executor, totals)
        totals.report(meter.cores, ended=not folder.manifest["failures"])
        if not folder.manifest["failures"]:
            _check_counts(totals, stored.store(BASE))
            stored.known.clear()
            if not levels:  # Only this shows later that a stream's last shard is gone.
                folder.update(streamed=totals.reached)
        write_outputs(job, folder, executor)
        recorded.late_imports = _late_imports(job, stored)
