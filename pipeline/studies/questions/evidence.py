"""What a certificate needs of an expression on one graph, in a form that JSON holds."""

from collections.abc import Mapping
from math import inf
from typing import Any

from pipeline.studies.questions.vocabulary import TEXTS, Vocabulary
from solvers.algorithms import Answer
from solvers.interval import Interval, stored
from solvers.partition import Partition


def _stated(value: Any) -> Any:
    if isinstance(value, Interval):
        return [stored(value.low), stored(value.high)]
    plain = value is None or type(value) is bool or (type(value) is float and abs(value) < inf)
    return value if plain else stored(value)


def evidence_of(
    vocabulary: Vocabulary,
    values: Mapping[str, Any],
    found: Mapping[str, Partition],
    answers: Mapping[str, Answer | None],
) -> dict[str, Any]:
    """`found` has the partitions that the study's own solvers gave, and `answers` the user's."""
    partitions = {name: found[name] for name in values if name in found and name != "optimum"}
    for name in values.keys() & vocabulary.solvers.keys():
        algorithm, _, ending = vocabulary.solvers[name]
        if (answer := answers.get(algorithm.name)) and ending != "_expected":
            extreme = answer.runs and ending in ("_worst", "_best")
            partitions[name] = (getattr(answer.runs, ending[1:]) if extreme else answer).partition
    return {
        "values": {name: _stated(value) for name, value in values.items() if name not in TEXTS},
        "partitions": {name: partitions[name] for name in values if name in partitions},
        "better": found.get("optimum"),
    }
