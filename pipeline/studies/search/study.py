"""Running a search from start to report."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from pipeline.certificates import Certificate, certify, verify
from pipeline.certificates.building import rates_the_best_run
from pipeline.certificates.verifier.verification import EXACT_LIMIT, UnfinishedError
from pipeline.core.events import Progress, log
from pipeline.core.runtime import Runtime
from pipeline.execution.choice import open_executor
from pipeline.execution.user_code import Given
from pipeline.storage.folder import Folder, check_folder
from pipeline.storage.layout import BEST, CHECKPOINT, COUNTEREXAMPLE, MANIFEST
from pipeline.storage.manifest import Json, read_manifest
from pipeline.storage.tables import parse_instance
from pipeline.studies.lifecycle import running_study
from pipeline.studies.repeating.recording.recorder import Recorded, recording
from pipeline.studies.search.checkpoint import read_checkpoint
from pipeline.studies.search.driver import Driver
from pipeline.studies.search.expressions import smallest_counterexample
from pipeline.studies.search.history import History
from pipeline.studies.search.islands.driver import IslandDriver
from pipeline.studies.search.islands.task import round_length
from pipeline.studies.search.job import Job, continues
from pipeline.studies.search.portfolio.driver import PortfolioDriver
from pipeline.studies.search.spec import SearchSpec
from pipeline.studies.search.warming import warm_up
from pipeline.studies.search.witnesses import counterexample
from solvers.errors import CheckError, InputError
from solvers.graph import Graph
from solvers.interval import stored
from solvers.portfolio import warm_up as warm_up_solvers

_VERIFY_LIMIT = 10.0
_NOTICEABLE_SECONDS = 3


def _with_stored_method(spec: SearchSpec, out: Path | None) -> SearchSpec:
    """Left to choose its method, a search keeps the one that its folder has."""
    if spec.method in (None, "auto") and out and (out / MANIFEST).is_file():
        with suppress(InputError):
            if (method := read_manifest(out)["spec"].get("method")) in spec.automatic_methods:
                return spec if method == spec.chosen_method else spec.using(method)
    return spec


def prepare(spec: SearchSpec, out: Path | None, given: Given) -> Job:
    """Refuse broken user code, a bad start or another study's folder. Nothing is written."""
    job = Job.load(_with_stored_method(spec, out), given)
    if out and check_folder(out, "search", job.stored(), continues):
        read_checkpoint(out / CHECKPOINT, job.spec)
    return job


def run_search(spec: SearchSpec, out: Path, runtime: Runtime, given: Given) -> None:
    """Run or continue the search in `out`."""
    job = prepare(spec, out, given)
    if job.spec.span and (seconds := job.spec.limit_seconds) > _NOTICEABLE_SECONDS:
        log.info(f"computing the extremal value of each cell first, for roughly {seconds:.0f} s")
    if job.spec.futile:
        log.warning(job.spec.futile)
    with (
        running_study(out, "search", job.stored(), continues, runtime) as (folder, meter),
        recording(folder, job.spec, given, *job.functions, *job.solvers) as recorded,
    ):
        driver = driver_of(History(out, job, trusted=folder.before is not None), meter)
        search(driver, runtime, folder)
        meter(driver.progress(meter.cores))
        _conclude(driver, folder)
        _record_length(driver, recorded)


def _record_length(driver: Driver, recorded: Recorded) -> None:
    """A search is repeated by its count of evaluations, whatever stopped it.

    The clock stops islands at different points of their last round.
    """
    spec, state = driver.spec, driver.state
    count = max(1, driver.history.evaluations, *(line.evaluations for line in state.improvements))
    recorded.changes = {"evaluations": count, "time_limit": None, "method": spec.chosen_method}
    recorded.late_imports = state.late_imports
    if state.calls.unanswered:
        recorded.clock_after = 0
    elif state.islands and not driver.counted_out:
        recorded.clock_after = max(0, state.rounds - 1) * round_length(spec) * spec.islands


def driver_of(history: History, report: Callable[[Progress], object] = id) -> Driver:
    return (PortfolioDriver if history.spec.in_attempts else IslandDriver)(history, report)


def search(driver: Driver, runtime: Runtime, folder: Folder | None = None) -> None:
    """Spend the driver's budget."""
    job, spec = driver.job, driver.spec
    driver.open()
    if driver.finished:
        return
    with open_executor(runtime) as executor:
        warm_up(job)
        if spec.stepping_methods - {"pairs"}:
            warm_up_solvers()
        log.info(_announcement(spec))
        driver.run(executor, folder.credit_task if folder else id)


def _announcement(spec: SearchSpec) -> str:
    if spec.in_attempts:
        cells = f" {len(spec.cells):,} cells" if spec.span else ""
        return f"searching{cells} with {', '.join(spec.shares)}"
    words = f"searching with {spec.islands} islands, method {spec.chosen_method}"
    if spec.is_released_command:
        return f"{words}, as --evaluations alone asks. --method auto is stronger"
    return words


def _verdict(best: Certificate, exact_limit: float) -> tuple[str, bool]:
    """What `verify` says of a witness, and whether the ratio is exact for its graph."""
    try:
        verdict = verify(best, _VERIFY_LIMIT, exact_limit)
    except UnfinishedError:
        name = best.expression or best.objective
        found = f"{name} >= {stored(best.ratio)} (n {best.n}, omega {best.omega})"
        return f"{found} by the solvers; `cliquegap verify` takes longer to recheck it", False
    closed = not any(isinstance(value, list) for value in (best.values or {}).values())
    return str(verdict), verdict.exact or (verdict.status == "conditional" and closed)


def _prove_optimum(history: History, best: Certificate) -> None:
    """Give a large permutation the proof with which `verify` finds its ratio exact."""
    wanted = rates_the_best_run(best.objective) and best.stored_graph6 is None
    if wanted and best.ratio > 1 and not (best.optimality_dual or best.optimality_proof):
        history.best = certify(
            best.graph,
            best.objective,
            run=best.run,
            better=best.better,
            time_limit=None,
            work_limit=_VERIFY_LIMIT,
            source=best.source,
            prove_optimum=True,
        )
        history.best.save(history.out / history.file(best))


def _verdicts(history: History) -> dict[str, tuple[str, bool]]:
    """For the witness of each cell. One that is at a proven limit needs no more to be exact."""
    files = {history.file(line): line for line in history.leaders.values()}
    limits = {(cell.n, cell.omega): cell.maximum for cell in history.spec.cells}
    verdicts = {}
    for file, line in files.items():
        words, exact = _verdict(Certificate.load(history.out / file), EXACT_LIMIT / len(files))
        verdicts[file] = words, exact or line.ratio == limits[line.n, line.omega]
    return verdicts


def _warn_of_gaps(history: History, reason: str) -> None:
    """Say where a ratio of 1, or a missing row, means only that nothing was tried or found."""
    spec, plan = history.spec, history.state.plan
    if empty := [cell for cell in spec.cells if cell.key not in history.leaders]:
        log.warning(
            f"no instance was found in {len(empty):,} of the cells, which are left out; "
            f"the first is n = {empty[0].n}, omega = {empty[0].omega}"
        )
    if plan and reason in ("time", "evaluations") and not (spec.futile or plan.ahead):
        begun = Counter(f"{attempt.n},{attempt.omega}" for attempt in plan.queue)
        open_cells = (cell for cell in spec.cells if not cell.reached(history.ratio(cell)))
        if untried := sum(plan.tries[cell.key] <= begun[cell.key] for cell in open_cells):
            where = f" in {untried:,} of the cells" if spec.span else ""
            log.warning(f"no attempt was finished{where}: raise the limit, and run it again")


def _unanswered(history: History) -> Json | None:
    calls = history.state.calls
    return (
        {"count": calls.unanswered, "graph6": calls.first_unanswered} if calls.unanswered else None
    )


def _unanswered_words(history: History) -> str:
    """How often the solver gave no answer, to follow its name."""
    calls = history.state.calls
    return (
        f"gave no answer within {history.spec.call_limit:g} s (--call-limit) on "
        f"{calls.unanswered:,} of the graphs, the first being {calls.first_unanswered} (graph6)"
    )


def _no_witness_error(history: History) -> Exception:
    """Why the search ends with no certificate at all."""
    spec, state, solver = history.spec, history.state, history.job.solver
    if solver and state.infinite:
        return CheckError(
            f"{solver.name} has an infinite ratio on the graph {state.infinite} (graph6), "
            "and a finite one on none that was tried"
        )
    if solver and state.calls.unanswered and not state.calls.answered:
        return CheckError(f"{solver.name} never answered: it {_unanswered_words(history)}")
    if spec.has_expression and state.infinite:
        cause = "where a denominator is 0, " if state.calls.zero else ""
        return CheckError(
            f"{spec.maximise} is infinite on the graph {state.infinite} (graph6), "
            f"{cause}and finite on none that was tried"
        )
    in_class = f"and was in the class ({spec.within}) " if spec.within else ""
    return InputError(
        f"none of {history.evaluations:,} instances of {spec.family} had omega {spec.ranges[1]} "
        f"{in_class}and {'had a value' if spec.has_expression else 'could be solved'}"
    )


def _conclude(driver: Driver, folder: Folder) -> None:
    """Verify the best witnesses, and write the final summary."""
    history, spec, state = driver.history, driver.spec, driver.state
    folder.update(unanswered=_unanswered(history))
    if not (best := history.best):
        raise _no_witness_error(history)
    if state.calls.unanswered and driver.job.solver:
        log.warning(f"{driver.job.solver.name} {_unanswered_words(history)}: they were skipped")
    reason = history.reached() or ("evaluations" if driver.counted_out else "time")
    _warn_of_gaps(history, reason)
    _prove_optimum(history, best)
    verdicts = _verdicts(history)
    history.save(reason, {file: exact for file, (_, exact) in verdicts.items()})
    for cell in spec.cells:
        if cell.maximum and history.ratio(cell) > cell.maximum:
            file = history.file(history.leaders[cell.key]) if spec.span else BEST
            raise CheckError(
                f"{history.out / file} has the ratio {stored(history.ratio(cell))}, above the "
                f"proven limit {stored(cell.maximum)}"
            )
    refuted = _counterexample(history, best) if reason == "claim" else None
    infinite = state.infinite
    if infinite and spec.claimed is not None and not refuted:
        n = Graph.from_graph6(infinite).n
        refuted = {"n": n, "value": "1/0", "witness": infinite, "certificate": None}
    verdict = verdicts[history.file(best)][0]
    folder.update(zero_denominator=state.calls.zero)
    notes = {"hopeless": spec.futile, "proven": state.plan.proven if state.plan else []}
    folder.update(complete=True, verdict=verdict, refuted=refuted, infinite=infinite, **notes)


def _counterexample(history: History, best: Certificate) -> Json:
    job = history.job.for_task()
    if history.refuting:
        source = job.spec.command(history.evaluations)
        small = smallest_counterexample(job, parse_instance(history.refuting), source)
        assert small
    else:
        small = best if job.question else counterexample(job, best)
    if not job.question:
        verify(small, exact_limit=0)
    small.save(history.out / COUNTEREXAMPLE)
    found = {"n": small.n, "value": stored(small.ratio), "witness": small.stored_graph6}
    return found | {"certificate": COUNTEREXAMPLE}
