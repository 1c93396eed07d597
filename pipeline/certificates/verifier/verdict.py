"""What `verify` answers."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction

from pipeline.certificates.verifier.formulas import fraction_text
from pipeline.certificates.verifier.plain.effort import OutOfEffortError
from solvers.errors import CheckError


class UnfinishedError(CheckError):
    """No claim was found false, but one could not be checked within the work limit."""


class OutOfMemoryError(UnfinishedError):
    """No claim was found false, but one would take more memory to check than is allowed."""


@contextmanager
def finishing(task: Callable[[], str], work_limit: float) -> Iterator[None]:
    """A check that a limit stops is an `UnfinishedError`, which names the task in hand."""
    try:
        yield
    except (OutOfEffortError, RecursionError):
        raise UnfinishedError(
            f"not verified: {task()} did not finish within the work limit of {work_limit:g}"
        ) from None
    except MemoryError:
        raise OutOfMemoryError(f"not verified: {task()} needs too much memory") from None


@dataclass(frozen=True)
class Verdict:
    """A verified ratio. Unless `exact`, the objective's value on the graph may be larger."""

    objective: str
    ratio: Fraction
    n: int
    omega: int
    exact: bool
    reason: str

    def __str__(self) -> str:
        relation, kind = ("=", "exactly") if self.exact else (">=", "as a lower bound")
        return (
            f"{self.objective} {relation} {fraction_text(self.ratio)} (n {self.n}, "
            f"omega {self.omega}), proven {kind}: {self.reason}"
        )

    @property
    def status(self) -> str:
        return "exact" if self.exact else "lower bound"
