"""Two searches that take turns, since neither is the better one on every graph."""

from collections.abc import Callable

from solvers.budget import Budget
from solvers.exact.tree import Steps


def race(
    first: Steps, second: Steps, budget: Budget, lead: float, ratio: Callable[[], float]
) -> Steps:
    """Past the first's `lead` in work, the second does `ratio()` times as much as the first.

    A step of the second that does no work passes the turn, and is not made up for later.
    """
    owed, running = -lead * ratio(), True
    while True:
        before = budget.work
        if owed > 0 or not running:
            if next(second, False) is False:
                break
            if budget.work == before and not running:
                return
            owed = owed - (budget.work - before) if budget.work > before else 0
        else:
            running = next(first, False) is None
            owed += ratio() * (budget.work - before)
        yield
    yield from first
