"""The choices of Swap Greedy: which clique to add, and when none can be added, which swap."""

from functools import cache
from itertools import combinations
from typing import Any, NamedTuple

from solvers.algorithms import swap_greedy
from solvers.algorithms.greedy import edmonds_parts
from solvers.budget import Budget
from solvers.choices.recursion import Process
from solvers.choices.rules import members, squeezed, without
from solvers.choices.runs import SpentError
from solvers.graph import Graph

_MOST_PAIRS = 1_000_000


class _State(NamedTuple):
    """Vertices and cliques are bits. A `final` family is being removed, a clique at a time."""

    left: int
    family: tuple[int, ...] = ()
    final: bool = False


class _Swaps(Process):
    """An option is the next state. All families that nothing improves can come up."""

    def __init__(self, graph: Graph, default: list[list[int]]) -> None:
        self._masks, self._cliques = graph.masks, cache(self._cliques_of)
        self._default = {sum(1 << v for v in part) for part in default}

    def _cliques_of(self, left: int) -> list[int]:
        """The maximum cliques; or without a triangle, one edge of a maximum matching."""
        rest, vertices = without(self._masks, ~left & (1 << len(self._masks)) - 1), members(left)
        found = edmonds_parts(rest) if any(rest) else []
        cliques = [sum(1 << vertices[v] for v in members(clique)) for clique in found]
        return sorted(cliques, key=lambda clique: clique not in self._default)

    def _larger(self, left: int, family: tuple[int, ...]) -> list[list[int]]:
        cliques, used = self._cliques(left), sum(family)
        if added := [[*family, clique] for clique in cliques if not clique & used]:
            return added
        swapped = []
        for old in family:
            rest = [clique for clique in family if clique != old]
            free = [clique for clique in cliques if not clique & used & ~old]
            if len(free) ** 2 > _MOST_PAIRS:
                raise SpentError
            swapped += [[*rest, a, b] for a, b in combinations(free, 2) if not a & b]
        return swapped

    def options(self, state: _State) -> list[Any]:
        left, family, final = state
        if not final and (larger := self._larger(left, family)):
            return [_State(left, tuple(sorted(cliques))) for cliques in larger]
        return [_State(left ^ family[0], family[1:], len(family) > 1)] if family else []

    def take(self, state: _State, option: Any) -> tuple[int, _State]:
        return squeezed(state.left ^ option.left, state.left), option


def ties(graph: Graph, budget: Budget) -> tuple[Process, _State] | None:
    if not (default := swap_greedy.run(graph, budget)):
        return None
    return _Swaps(graph, default.partition), _State((1 << graph.n) - 1)
