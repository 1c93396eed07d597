"""The columns of a sweep's stored tables. docs/results.md describes them."""

from typing import Any

import polars as pl

from solvers.graph import Graph
from solvers.objectives import Objective
from solvers.quantities import EXTREME_RUNS, RUNS
from solvers.values import Spread

BASE_OBJECTIVES = (
    "greedy",
    "edmonds",
    "greedy_worst",
    "edmonds_worst",
    "edmonds_best",
    "deletion_worst",
    "lp_gap",
)
"""What the base layer holds. Its shards do not say so, so this must never grow."""
BASE_QUANTITIES = ("omega", "optimum", "lp", *RUNS)

OPTIMUM = Objective("optimum", "optimum", "1", "optimum")
"""A histogram has the optima too. Their rows count the instances, and carry their time."""
MATCHES, UNDECIDED, AUDITED, UNFINISHED = "matches", "undecided", "audited", "unfinished:"
EXPLORED = "explored:"
"""Metrics that only count instances. The last two are followed by an algorithm's name."""
TIMED = "timed:"
"""Counts calls and their CPU time. It is followed by a JSON list of a solver and its `SETTING`."""
SETTING: dict[str, Any] = {"processor": pl.String, "machine": pl.String, "at_once": pl.Int64}
IS_RATIO = ~pl.col("metric").str.contains(
    f"^({OPTIMUM.name}$|{MATCHES}$|{UNDECIDED}$|{UNFINISHED})"
)

ONLY_SOLVER = "solver"
"""If a sweep scores a single algorithm, this names its column, and its ratio in edges kept."""
NO_VALUE = "no_value"
"""Marks or counts the instances on which a solver is not defined. They are in no ratio of it."""
AT_LEAST, AT_MOST = "_at_least", "_at_most"
"""What the two ends of an open value add to its name."""

HISTOGRAM: dict[str, Any] = {
    "n": pl.Int64,
    "omega": pl.Int64,
    "metric": pl.String,
    "exact": pl.Boolean,
    "value": pl.String,
    "at_most": pl.String,
    "count": pl.Int64,
    "seconds": pl.Float64,
    "witness": pl.String,
    "evidence": pl.String,
}

RECORDS: dict[str, Any] = {
    **{name: HISTOGRAM[name] for name in ("n", "omega", "metric", "exact", "value", "witness")},
    "certificate": pl.String,
}

INSTANCES: dict[str, Any] = {
    "index": pl.Int64,
    "name": pl.String,
    **dict.fromkeys(("n", "omega", "m", "optimum", "upper_bound"), pl.Int64),
    "proven": pl.Boolean,
    **dict.fromkeys(RUNS, pl.Int64),
    "ties_complete": pl.Boolean,
    "lp": pl.Float64,
    "lp_exact": pl.String,
    "solver": pl.Int64,
    "graph6": pl.String,
    "permutation": pl.List(pl.Int32),
    "seconds": pl.Float64,
    **{
        f"seconds_{name}": pl.Float64
        for name in ("kernel", "greedy", "edmonds", "ties", "lp", "exact", "solver")
    },
    **{f"{run}_bound": pl.Int64 for run in EXTREME_RUNS},
}

SCORES: dict[str, Any] = {
    **dict.fromkeys(("n", "omega", "m", "optimum", "upper_bound", "kept", "index"), pl.Int64),
    "seconds": pl.Float64,
    NO_VALUE: pl.Boolean,
    **{name: pl.String if "expected" in name else pl.Int64 for name in Spread._fields},
}
"""A solver's row. `kept` is of its default run, and the last six are empty if it has no other."""

CALLS: dict[str, Any] = {
    **dict.fromkeys(("place", "n", "index", "repeat", "seed", "kept", "worst_bound"), pl.Int64),
    **dict.fromkeys(("seconds", "cpu_seconds"), pl.Float64),
    **SETTING,
    "answer": pl.String,
}
"""A call's row in a solver's shard. `place` is its instance's, and `kept` is of its worst run."""


def instance_text(graph: Graph) -> str:
    """A record's `witness`: a permutation as a comma list, any other graph as graph6."""
    return ",".join(map(str, graph.permutation)) if graph.permutation else graph.graph6


def parse_instance(text: str) -> Graph:
    """The inverse of `instance_text`. No graph6 string starts with a digit."""
    if text[0].isdigit():
        return Graph.from_permutation(map(int, text.split(",")))
    return Graph.from_graph6(text)
