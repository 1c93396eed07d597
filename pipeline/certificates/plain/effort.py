"""A limit on work that is counted, not timed, so that a verdict is the same on every machine."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_STEPS_PER_SECOND = 5_000_000


class OutOfEffortError(Exception):
    """The computation was stopped before it had an answer."""


class Effort:
    """The steps left. A step is about one pass through an inner loop."""

    def __init__(self) -> None:
        self.left = math.inf

    def allow(self, seconds: float) -> None:
        """Start a new allowance, of roughly this many seconds."""
        self.left = seconds * _STEPS_PER_SECOND

    @contextmanager
    def attempt(self, seconds: float) -> Iterator[None]:
        """Abandon the block, and go on, after this many seconds or half of what is left."""
        before = self.left
        self.left = allowed = min(seconds * _STEPS_PER_SECOND, before / 2)
        try:
            with suppress(OutOfEffortError):
                yield
        finally:
            self.left += before - allowed

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise OutOfEffortError
