"""A limit on work that is counted, not timed, so that a verdict is the same on every machine."""

import math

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

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise OutOfEffortError
