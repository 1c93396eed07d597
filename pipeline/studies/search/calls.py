"""The calls of the attacked solver that gave no finite ratio."""

from pydantic import BaseModel

from solvers.graph import Graph

_ENOUGH_TO_GIVE_UP = 10


class SolverCalls(BaseModel):
    """Whether any call was `answered`, and how many were not. The graphs are in graph6.

    `infinite` is the first graph with an infinite ratio, which no certificate can hold. On `zero`
    an expression first divided by 0, and `refuting` has the first instance against a condition.
    """

    answered: bool = False
    unanswered: int = 0
    first_unanswered: str | None = None
    infinite: str | None = None
    zero: str | None = None
    refuting: dict[str, str] = {}

    def note_unanswered(self, graph: Graph) -> None:
        self.unanswered += 1
        self.first_unanswered = self.first_unanswered or graph.graph6

    def note_infinite(self, graph: Graph) -> None:
        self.infinite = self.infinite or graph.graph6

    def add(self, later: "SolverCalls") -> None:
        self.answered |= later.answered
        self.unanswered += later.unanswered
        self.first_unanswered = self.first_unanswered or later.first_unanswered
        self.infinite = self.infinite or later.infinite
        self.zero = self.zero or later.zero

    @property
    def never_answers(self) -> bool:
        """Whether so many calls have all gone unanswered that more are not worth their time."""
        return not self.answered and self.unanswered >= _ENOUGH_TO_GIVE_UP
