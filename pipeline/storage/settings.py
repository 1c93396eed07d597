"""A folder's stored settings: which may differ when its study is continued, and its solvers."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from solvers.algorithms import Algorithm

# A file is recognised by the graphs that are read from it.
_READING = ("format", "columns", "header", "bipartite", "weights", "member")
_SOLVERS = ("solver", "solvers", "vary", "repeats", "ties", "numberings")
QUESTION = ("where", "minimal", "max_matches", "by", "invariants")
MAY_CHANGE = {
    "sweep": {"n", "samples", "code", "claim", "file", *_READING, *_SOLVERS, *QUESTION},
    "search": {"time_limit", "evaluations", "target", "start", "claim", "call_limit", "code"},
    "extremal": {"n", "omega"},
    "series": {"time_limit", "evaluations", "target", "max_k", "call_limit", "code"},
}
_SEPARATOR = ", "


class StoredSolver(NamedTuple):
    """As in `Naming`. The `name` is the one in metrics."""

    name: str
    origin: str
    label: str


def stored_solvers(solvers: Sequence["Algorithm"]) -> dict[str, Any]:
    """`solver` has their names. `solvers` is there too if that does not say all."""
    own = [[one.name, one.origin, one.naming.label if one.naming else one.name] for one in solvers]
    plain = all(len(set(names)) == 1 and _SEPARATOR not in names[0] for names in own)
    text = _SEPARATOR.join(one.name for one in solvers) or None
    return {"solver": text} if plain else {"solver": text, "solvers": own}


def solvers_in(spec: dict[str, Any]) -> list[StoredSolver]:
    names = spec["solver"].split(_SEPARATOR) if spec.get("solver") else []
    return [StoredSolver(*own) for own in spec.get("solvers") or ([name] * 3 for name in names)]
