"""Users' functions as invariants and as classes of graphs."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple, Self

from pipeline.execution.user_code import Given, UserCodeError, UserFunction
from pipeline.execution.user_code.code import instance_words
from pipeline.execution.user_code.host import HostError
from solvers.errors import InputError
from solvers.expressions.operations import Unanswered
from solvers.graph import Graph

Masks = Sequence[int]
_A_REQUEST, _MOST_REMEMBERED, _CHECKED_UP_TO = 1024, 1 << 17, 6
_LATE = Unanswered(float("-inf"), float("inf"))


class Fault(NamedTuple):
    """In place of a value on which the function failed. It is an error only if it is needed."""

    message: str


def invariant_texts(value: Any) -> tuple[str, ...]:
    """As a spec has them.

    >>> invariant_texts({"girth": "mine.py:f"}), invariant_texts("mine.py:width")
    (('girth=mine.py:f',), ('width=mine.py:width',))
    """
    if isinstance(value, Mapping):
        value = [f"{name}={target}" for name, target in value.items()]
    found: dict[str, str] = {}
    for text in map(str, value if isinstance(value, list | tuple) else [value]):
        name, sign, target = (word.strip() for word in text.partition("="))
        if not sign:
            name, target = name.rpartition(":")[2].removesuffix("()"), name
        if not re.search(r"\.py:\w+$|\(\)$", target):
            raise InputError(f"should be NAME=FILE.py:FUNCTION, not {text!r:.60}")
        if not re.fullmatch(r"[^\W\d]\w*", name):
            raise InputError(
                f"{name!r:.60} cannot stand in an expression: "
                "give it a name of letters, digits and _, with no digit first"
            )
        if found.setdefault(name, target) != target:
            raise InputError(f"two are called {name}")
    return tuple(f"{name}={target}" for name, target in found.items())


@dataclass(frozen=True)
class OwnInvariant:
    """A function from a NetworkX graph to a number or a truth value, with a time limit a call."""

    function: UserFunction
    seconds: float

    @classmethod
    def load(cls, reference: str, given: Given | None, seconds: float) -> Self:
        function = UserFunction.load(reference, given)
        if fault := function.misfit({}, whole=True):
            raise InputError(f"{function.name} should take one graph: {fault}")
        return cls(function, seconds)

    def _fault(self, masks: Masks, cause: object) -> Fault:
        graph = instance_words(Graph.from_masks(masks))
        return Fault(f"{self.function.name} failed on {graph}: {cause}")

    def values(self, graphs: Sequence[Masks]) -> list[Any]:
        """A call that is late leaves its value open. To find which, graphs go one at a time."""
        values: list[Any] = []
        alone_until = 0
        while (done := len(values)) < len(graphs):
            some = graphs[done : done + (1 if done < alone_until else _A_REQUEST)]
            try:
                found = self.function.first_values(some, self.seconds)
                lost: Any = _LATE
            except HostError as error:
                found, lost = None, str(error)
            if found is None:
                found, alone_until = ([lost], 0) if len(some) == 1 else ([], done + len(some))
            pairs = zip(some, found, strict=False)
            values += [self._fault(g, x) if type(x) is str else x for g, x in pairs]
        return values


@lru_cache(8)
def _verdicts(digest: str) -> dict[tuple[int, ...], bool]:
    """Planning looks at small graphs more than once."""
    return {}


@dataclass(frozen=True)
class Membership(OwnInvariant):
    """The test of a user's class."""

    def _verdict(self, masks: Masks, value: Any) -> bool:
        if value is _LATE:
            value = self._fault(masks, f"no answer within {self.seconds:g} s")
        elif not isinstance(value, Fault) and value not in (True, False):
            value = self._fault(masks, f"it returned {value}, not a truth value")
        if isinstance(value, Fault):
            raise UserCodeError(value.message)
        return bool(value)

    def __call__(self, graphs: Sequence[Masks]) -> list[bool]:
        known, keys = _verdicts(self.function.digest), list(map(tuple, graphs))
        new = [key for key in dict.fromkeys(keys) if key not in known]
        found = dict(zip(new, map(self._verdict, new, self.values(new)), strict=True))
        if len(known) < _MOST_REMEMBERED:
            known |= {key: verdict for key, verdict in found.items() if len(key) <= 16}
        return [found[key] if key in found else known[key] for key in keys]

    def check_hereditary(self) -> None:
        """Refuse a class that small graphs show not to be, since pruning would lose members."""
        import networkx as nx

        atlas = [graph for graph in nx.graph_atlas_g() if 0 < len(graph) <= _CHECKED_UP_TO]
        graphs = list(map(Graph.from_networkx, atlas))
        verdicts = self([graph.masks for graph in graphs])
        for whole, graph, member in zip(atlas, graphs, verdicts, strict=True):
            rests = combinations(whole, len(whole) - 1) if member and len(whole) > 1 else ()
            parts = [Graph.from_networkx(whole.subgraph(rest)) for rest in rests]
            for part, kept in zip(parts, self([part.masks for part in parts]), strict=True):
                if not kept:
                    raise InputError(
                        f"{self.function.name} is not hereditary: it has {graph.graph6} (graph6), "
                        f"and not its induced subgraph {part.graph6}"
                    )
