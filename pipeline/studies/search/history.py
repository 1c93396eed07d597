"""A search's improvements, and the files that are written from them."""

import csv
import io
import time
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from math import inf
from pathlib import Path

from pipeline.certificates import Certificate
from pipeline.core.events import log
from pipeline.core.files import write_atomic
from pipeline.execution.user_code import changed_file
from pipeline.storage.layout import (
    BEST,
    CHECKPOINT,
    COUNTEREXAMPLE,
    SPARE_CHECKPOINT,
    SUMMARY,
    TRAJECTORY,
    WITNESSES,
)
from pipeline.studies.search.checkpoint import Checkpoint, Improvement, read_checkpoint
from pipeline.studies.search.job import Job
from pipeline.studies.search.spec import SearchSpec
from solvers.errors import InputError
from solvers.interval import Interval, stored

_SPARE_SECONDS = 30
_WITNESS_FILES = f"{WITNESSES}/*ratio-*.json"


def _readable(path: Path) -> Certificate | None:
    try:
        return Certificate.load(path)
    except InputError:
        return None


class History:
    """A search's checkpoint, and the witnesses and tables that are written from it.

    `leaders` has the best improvement of each cell, by the cell's key.
    """

    def __init__(self, out: Path, job: Job, trusted: bool = True) -> None:
        """A checkpoint is not `trusted` without the manifest that says what search it is of."""
        self.out, self.job, self.spec = out, job, job.spec
        state = self._recover() if trusted else None
        stale = [path for path in out.glob(_WITNESS_FILES) if not _readable(path)]
        if state and (state.code != job.code or changed_file(state.late_imports)):
            log.info("your code has changed, so the search starts again")
            stale, state = [*out.glob(_WITNESS_FILES), out / BEST], None
        for path in (*stale, out / COUNTEREXAMPLE):
            path.unlink(missing_ok=True)
        self.state = state or Checkpoint.fresh(job.spec, job.code)
        self.leaders = self._leaders(self.state)
        top = self._top()
        self.best = Certificate.load(out / self.file(top)) if top else None
        self._dropped: set[str] = set()
        self._spare_due = 0.0

    def _recover(self) -> Checkpoint | None:
        """The latest checkpoint whose best witnesses can be read. An older one repeats work."""
        out = self.out
        if (best := _readable(out / BEST)) and not _readable(out / self.file(best)):
            best.save(out / self.file(best))
        for name in (CHECKPOINT, SPARE_CHECKPOINT):
            if state := read_checkpoint(out / name, self.spec):
                files = {self.file(line) for line in self._leaders(state).values()}
                if all(_readable(out / file) for file in files):
                    return state
            if name == CHECKPOINT and (out / BEST).exists():
                log.warning(f"{out / name} is damaged, so some of the search is done again")
        return None

    def file(self, found: Improvement | Certificate) -> str:
        cell = f"n{found.n}-omega{found.omega}-" if self.spec.span else ""
        return f"{WITNESSES}/{cell}ratio-{found.ratio.numerator}-{found.ratio.denominator}.json"

    def _leaders(self, state: Checkpoint) -> dict[str, Improvement]:
        leaders: dict[str, Improvement] = {}
        for line in state.improvements:
            self._promote(line, leaders)
        return leaders

    def _promote(self, line: Improvement, leaders: dict[str, Improvement]) -> None:
        for cell in self.spec.cells:
            held = leaders.get(cell.key)
            if cell.holds(line.n, line.omega) and not (held and _rank(held) >= _rank(line)):
                leaders[cell.key] = line

    def _top(self) -> Improvement | None:
        return max(self.leaders.values(), key=_rank, default=None)

    @property
    def evaluations(self) -> int:
        return self.state.evaluations(self.spec)

    def ratio(self, cell: SearchSpec) -> Fraction | float:
        return line.ratio if (line := self.leaders.get(cell.key)) else cell.floor

    def ratio_by(self, evaluations: int) -> Fraction:
        """The best ratio among the first evaluations, or 0."""
        earlier = (line for line in self.state.improvements if line.evaluations <= evaluations)
        return max((line.ratio for line in earlier), default=Fraction(0))

    @property
    def refuting(self) -> str | None:
        """The instance on which the claim's condition was found false."""
        return self.state.plan.refuting.get(self.spec.condition or "") if self.state.plan else None

    def reached(self) -> str | None:
        """Why the search is over, if one cell refutes the claim or every cell is at its goal."""
        reasons = {cell.reached(self.ratio(cell)) for cell in self.spec.cells}
        if "claim" in reasons or self.refuting:
            return "claim"
        return None if None in reasons else "target" if "target" in reasons else "maximum"

    def add(
        self, certificate: Certificate, evaluations: int, method: str, island: int | None
    ) -> bool:
        """Enter a witness by its evaluation number, so that the order of arrival does not matter.

        Returns whether it is the best of its cell.
        """
        state, ratio = self.state, certificate.ratio
        cell = {"n": certificate.n, "omega": certificate.omega}
        lines = [line for line in state.improvements if cell == {"n": line.n, "omega": line.omega}]
        later = [line for line in lines if line.ratio > ratio]
        overtaken = [
            line for line in lines if line.evaluations >= evaluations and line.ratio <= ratio
        ]
        seconds = min([state.seconds] + [line.seconds for line in later])
        found = {"evaluations": evaluations, "method": method, "island": island, "ratio": ratio}
        new = Improvement.model_validate(cell | found | {"seconds": seconds})
        certificate.save(self.out / self.file(new))
        self._dropped.update(map(self.file, overtaken))
        state.improvements = [line for line in state.improvements if line not in overtaken] + [new]
        state.improvements.sort(key=lambda line: line.evaluations)
        self._promote(new, self.leaders)
        if self._top() is new:
            self.best = certificate
        return not later

    def save(self, stopped_by: str = "", exact: Mapping[str, bool] | None = None) -> None:
        """Write every file. `stopped_by`, and `exact` by witness file, come only at the end."""
        state = self.state
        state.late_imports |= self.job.late_imports()
        write_atomic(self.out / CHECKPOINT, text := state.model_dump_json())
        if time.monotonic() > self._spare_due:
            write_atomic(self.out / SPARE_CHECKPOINT, text)
            self._spare_due = time.monotonic() + _SPARE_SECONDS
        for name in self._dropped - set(map(self.file, state.improvements)):
            (self.out / name).unlink(missing_ok=True)
        self._dropped.clear()
        if self.best:
            self.best.save(self.out / BEST)
            write_atomic(self.out / TRAJECTORY, _csv(self._trajectory()))
            write_atomic(self.out / SUMMARY, _csv(self._summary(stopped_by, exact or {})))

    def _trajectory(self) -> Iterator[dict[str, object]]:
        cells = {(cell.n, cell.omega): cell for cell in self.spec.cells}
        for line in self.state.improvements:
            cell = cells[line.n, line.omega]
            yield (
                {key: getattr(line, key) for key in ("seconds", "evaluations", "method", "island")}
                | {"ratio": line.ratio, "bound": cell.bound, "extremal": cell.extremal}
                | ({"n": line.n, "omega": line.omega} if self.spec.span else {})
            )

    def _summary(self, stopped_by: str, exact: Mapping[str, bool]) -> Iterator[dict[str, object]]:
        settings = self.job.stored()
        for cell in (cell for cell in self.spec.cells if cell.key in self.leaders):
            line = self.leaders[cell.key]
            reason = stopped_by and (cell.reached(line.ratio) or stopped_by)
            yield (
                {"family": settings["family"], "n": cell.n, "omega": cell.omega}
                | {key: settings[key] for key in ("objective", "method", "seed")}
                | {"ratio": line.ratio, "exact": exact.get(self.file(line))}
                | {"bound": cell.bound, "extremal": cell.extremal, "evaluations": self.evaluations}
                | {"seconds": self.state.seconds, "stopped_by": reason, "limit": cell.maximum}
                | {"certificate": self.file(line) if self.spec.span else BEST}
                | {"proven": _cell_maximum(line.ratio, cell.maximum).proven}
            )


def _cell_maximum(ratio: Fraction, limit: Fraction | None) -> Interval:
    """What is known of the largest ratio in a cell. A limit that has been passed bounds nothing."""
    return Interval(ratio, limit if limit and ratio <= limit else inf)


def _rank(line: Improvement) -> tuple[Fraction, int, int, int]:
    return line.ratio, -line.n, -line.omega, -line.evaluations


def _csv_value(value: object) -> object:
    match value:
        case Fraction():
            return stored(value)
        case bool():
            return str(value).lower()
        case float():
            return f"{value:.3f}"
        case str() if value.startswith(("=", "+", "-", "@")):  # a spreadsheet would run it
            return f"'{value}"
    return value


def _csv(rows: Iterable[Mapping[str, object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for number, row in enumerate(rows):
        if number == 0:
            writer.writerow(row)
        writer.writerow(map(_csv_value, row.values()))
    return text.getvalue()
