"""Running a series from start to report."""

from pathlib import Path

from pipeline.core.events import log
from pipeline.core.runtime import Runtime
from pipeline.execution.algorithms import resolve
from pipeline.execution.choice import open_executor
from pipeline.execution.user_code import Given, changed_file
from pipeline.storage.folder import Folder, check_folder
from pipeline.storage.layout import CHECKPOINT, SERIES
from pipeline.storage.manifest import Json
from pipeline.storage.settings import MAY_CHANGE, stored_solvers
from pipeline.studies.lifecycle import running_study
from pipeline.studies.repeating.recording.recorder import recording
from pipeline.studies.search.calls import SolverCalls
from pipeline.studies.series.driver import Driver
from pipeline.studies.series.members import Job
from pipeline.studies.series.results import write_results
from pipeline.studies.series.spec import SeriesSpec
from pipeline.studies.series.state import State
from pipeline.studies.series.warming import warm_up
from solvers.errors import CheckError, InputError


def _stored(job: Job) -> Json:
    """The spec as the result folder records it. User code is known by name and digest."""
    resolved = {"code": job.code, "classes": job.spec.class_names} | stored_solvers([job.solver])
    return job.spec.model_dump(mode="json", exclude={"hereditary"}) | resolved


def _continues(stored: Json, new: Json) -> bool:
    return all(stored.get(key) == new[key] for key in new.keys() - MAY_CHANGE["series"])


def prepare(spec: SeriesSpec, out: Path | None, given: Given) -> Job:
    """Refuse broken user code or another study's folder. Nothing is written."""
    job = Job(spec.loaded(given, spec.call_limit), resolve(spec.solver, given))
    if out:
        check_folder(out, "series", _stored(job), _continues)
    return job


def _state(job: Job, folder: Folder) -> State:
    """The checkpoint, if it is sound and is about this code."""
    path = folder.path / CHECKPOINT
    state = State.read(path) if folder.before else None
    if state and (state.code != job.code or changed_file(state.late_imports)):
        log.info("your code has changed, so the search starts again")
        state = None
    elif not state and path.exists():
        log.warning(f"{path} is damaged, so the search starts again")
    if not state:
        (folder.path / SERIES).unlink(missing_ok=True)
    elif not state.calls.answered:
        state.calls = SolverCalls()
    return state or State(code=job.code)


def _nothing_found(job: Job, calls: SolverCalls) -> Exception:
    name, spec = job.solver.name, job.spec
    if calls.unanswered and not calls.answered:
        return CheckError(
            f"{name} never answered within {spec.call_limit:g} s (--call-limit), "
            f"first on {calls.first_unanswered} (graph6)"
        )
    if calls.infinite:
        return CheckError(
            f"{name} has an infinite ratio on the graph {calls.infinite} (graph6), "
            "and no template was found whose members have a finite one"
        )
    in_class = f" in the class ({spec.within})" if spec.within else ""
    return InputError(f"no template{in_class} was scored: raise the limit, and run it again")


def _doubt(driver: Driver, max_k: int) -> str | None:
    """Why the same count of evaluations, with a test up to `max_k`, may give another result."""
    state = driver.state
    if driver.from_cut_off:
        return "this template is from an attempt that the time limit cut off"
    if any(spent < state.evaluations or reach > max_k for spent, reach in state.dropped):
        return "a formula failed a test that it would not repeat"
    return "some calls of the solver met --call-limit" if state.calls.unanswered else None


def run_series(spec: SeriesSpec, out: Path, runtime: Runtime, given: Given) -> None:
    """Run or continue the series in `out`."""
    job = prepare(spec, out, given)
    with (
        running_study(out, "series", _stored(job), _continues, runtime) as (folder, meter),
        recording(folder, job.spec, given, job.solver, *job.spec.class_code) as recorded,
        open_executor(runtime) as executor,
    ):
        warm_up(job)
        driver = Driver(job, state := _state(job, folder), folder, meter)
        tested, calls = driver.run(executor), state.calls
        if not (tested and tested.members):
            raise _nothing_found(job, calls)
        max_k = max(tested.reach, 5)
        # One more evaluation finishes the attempt that was cut off.
        evaluations = max(1, state.evaluations + driver.from_cut_off)
        doubt = _doubt(driver, max_k)
        write_results(out, tested, spec.command(evaluations, max_k), repeatable=not doubt)
        recorded.changes = {"evaluations": evaluations, "time_limit": None}
        recorded.changes["max_k"], recorded.late_imports = max_k, state.late_imports
        if doubt:
            log.warning(f"the source command may find another family: {doubt}")
            recorded.clock_after = 0
        unanswered = {"count": calls.unanswered, "graph6": calls.first_unanswered}
        folder.update(
            complete=True,
            infinite=calls.infinite,
            unanswered=unanswered if calls.unanswered else None,
            spent={"evaluations": state.evaluations, "seconds": round(state.seconds, 3)},
            stopped_by=driver.stopped_by,
        )
