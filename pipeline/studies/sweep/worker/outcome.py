"""What the solvers found on one instance."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from pipeline.storage.tables import BASE_QUANTITIES
from solvers.algorithms import Answer
from solvers.graph import Graph
from solvers.interval import parse
from solvers.partition import Partition
from solvers.quantities import EXTREME_RUNS
from solvers.values import Values


@dataclass
class Outcome:
    """One instance, with its numbers.

    Attributes:
        found: The numbers, as `Values` takes them.
        seconds: By solver.
        evidence: The partitions that were costly to find, by quantity.
        scores: The same for the scored algorithms that have run so far, if a question may ask.
        answers: Their answers, by name.
    """

    graph: Graph
    found: dict[str, Any]
    seconds: dict[str, float]
    evidence: dict[str, Partition] = field(default_factory=dict)
    scores: dict[str, Any] = field(default_factory=dict)
    answers: dict[str, Answer | None] = field(default_factory=dict)

    @cached_property
    def values(self) -> Values:
        return Values(self.found, self.graph)

    @property
    def omega(self) -> int:
        """0 if a limit came before it was known."""
        return self.found["omega"]

    @property
    def proven(self) -> bool:
        """Whether the solvers left nothing open. The kernels never do."""
        return "kernel" in self.seconds or all(self.values[q].proven for q in BASE_QUANTITIES)

    def row(self, index: int | None) -> dict[str, Any]:
        """Its row of `instances.parquet`."""
        graph, lp = self.graph, self.found["lp_exact"]
        return {
            "index": index,
            "name": graph.name or None,
            "graph6": graph.graph6,
            "permutation": graph.permutation,
            "proven": self.values["optimum"].proven,
            "ties_complete": self.found["greedy"] is not None
            and all(self.values[run].proven for run in EXTREME_RUNS),
            "lp": lp and float(parse(lp)),
            **{f"{run}_bound": self.found[run] for run in EXTREME_RUNS},
            **self.found,
            "seconds": sum(self.seconds.values()),
            **{f"seconds_{name}": seconds for name, seconds in self.seconds.items()},
            **{key: float(x) if type(x) is Fraction else x for key, x in self.scores.items()},
        }

    @classmethod
    def of_row(cls, graph: Graph, row: dict[str, Any]) -> "Outcome":
        """The inverse of `row`, without the partitions."""
        times = {key: value for key, value in row.items() if key.startswith("seconds_") and value}
        found = {key: value for key, value in row.items() if key != "name"}
        return cls(graph, found, {key.removeprefix("seconds_"): times[key] for key in times})


Instance = tuple[Outcome, int | None]
"""With its index, if it has a row of its own."""
