"""A user's function or rule on NetworkX graphs. Every answer and every option is checked."""

import inspect
import os
import random
import re
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, combinations
from operator import index
from typing import Any

import networkx as nx
import numpy as np

from solvers.choices import recursion
from solvers.choices.rules import Masks, Rule, edges_of, masks_of, members
from solvers.choices.runs import Allowance, ChoiceError, Exploration, Trace
from solvers.choices.tree import Choose, Play, Tree, replay, steer, unrepeatable
from solvers.partition import Partition

Edges = Sequence[Sequence[int]]
_ASKED_TWICE, _THEN_EVERY = 32, 64


class InvalidPartitionError(Exception):
    """What a function returned is not a clique partition."""


def seed_generators(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)


def _graph(n: int, edges: Edges) -> nx.Graph:
    graph = nx.Graph()
    graph.add_nodes_from(range(n))
    graph.add_edges_from(edges)
    return graph


def _takes_seed(function: Any) -> bool:
    """A parameter `seed` gets the call's seed, unless the user has given it a number."""
    with suppress(TypeError, ValueError):  # A compiled function may have no signature.
        for parameter in list(inspect.signature(function).parameters.values())[1:]:
            if parameter.name == "seed" and parameter.kind is not parameter.POSITIONAL_ONLY:
                return parameter.default is None or parameter.default is parameter.empty
    return False


def _vertex_lists(answer: Any, n: int) -> Partition:
    """The parts, if each vertex is in one of them."""
    try:
        parts: list[list[Any]] = [
            [int(v) if isinstance(v, int | np.integer) else repr(v) for v in part]
            for part in answer
        ]
    except TypeError:
        raise TypeError(f"it returned {answer!r:.60}, not a list of vertex sets") from None
    seen = Counter(v for part in parts for v in part)
    for v, times in seen.items():
        if v not in range(n):
            raise InvalidPartitionError(f"{v} is not a vertex")
        if times > 1:
            raise InvalidPartitionError(f"vertex {v} appears {times} times")
    if len(seen) < n:
        raise InvalidPartitionError(f"vertex {min(set(range(n)) - set(seen))} is in no part")
    return [sorted(part) for part in parts if part]


def _plain_lists(answer: Any, n: int) -> Partition | None:
    """The same, quickly, for the usual answer. Any other gives None, and is left as it was."""
    if type(answer) is not list or not {*map(type, answer)} <= {list, set, tuple, frozenset}:
        return None
    vertices = [*chain.from_iterable(answer)]
    if {*map(type, vertices)} != {int} or sorted(vertices) != [*range(n)]:
        return None
    return [*map(sorted, filter(None, answer))]


def _checked(answer: Any, n: int, edges: set[tuple[int, ...]]) -> Partition:
    parts = _plain_lists(answer, n) or _vertex_lists(answer, n)
    for part in parts:
        if len(part) > 1 and not edges.issuperset(combinations(part, 2)):
            u, v = next(pair for pair in combinations(part, 2) if pair not in edges)
            raise InvalidPartitionError(f"{u} and {v} share a part but are not adjacent")
    return parts


def _described(options: Sequence[Any]) -> str:
    return re.sub(r" at 0x\w+", "", repr(options))


def _clocks() -> tuple[float, float]:
    return time.perf_counter(), time.process_time()


def _since(started: tuple[float, float]) -> tuple[float, float]:
    wall, cpu = _clocks()
    return wall - started[0], cpu - started[1]


def misfit(function: Any, keywords: dict[str, Any], whole: bool) -> str | None:
    """Why a function cannot take a graph and these keywords. If they are `whole`, none may lack."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # A compiled function may have none.
        return None
    inner = getattr(function, "func", function)
    decorated = inspect.isfunction(inner) and hasattr(inner, "__wrapped__")  # It may add some.
    seed = {"seed": 0} if _takes_seed(function) else {}
    try:
        signature.bind_partial(None, **keywords)
        if whole and not decorated:
            signature.bind(None, **seed | keywords)
    except TypeError as error:
        return f"{error}; its signature is {getattr(inner, '__name__', '')}{signature}"
    return None


class Function:
    """Any algorithm. `choosing` is the module that holds `cg.choose`.

    `times` are those of the first run of the last exploration, and of nothing but the function.
    """

    times: tuple[float, float] | None = None

    def __init__(self, function: Any, choosing: Any) -> None:
        self._function, self._choosing = function, choosing
        self._takes_seed = _takes_seed(function)
        self._edges: tuple[Edges, set[Any]] = (), set()

    def _play(self, n: int, edges: Edges, known: set[Any], seed: int, choose: Choose) -> Partition:
        seed_generators(seed)
        self._choosing.chooser = os.getpid(), choose
        try:
            graph, more = _graph(n, edges), {"seed": seed} if self._takes_seed else {}
            started = _clocks()
            answer = self._function(graph, **more)
            answer = list(answer) if isinstance(answer, Iterator) else answer
            self.times = self.times or _since(started)
            return _checked(answer, n, known)
        finally:
            self._choosing.chooser = None

    def _on(self, n: int, edges: Edges, seed: int) -> Play:
        """Repeats come with the same list of edges."""
        if self._edges[0] is not edges:
            self._edges = edges, set(map(tuple, edges))
        return partial(self._play, n, *self._edges, seed)

    def replay(self, n: int, edges: Edges, seed: int, choices: Sequence[int]) -> Partition:
        return replay(self._on(n, edges, seed), choices)

    def steer(self, n: int, edges: Edges, seed: int, wishes: Sequence[int]) -> Trace:
        return steer(self._on(n, edges, seed), wishes)

    def explore(self, n: int, edges: Edges, seed: int, allowance: Allowance) -> Exploration | None:
        play, self.times = self._on(n, edges, seed), None
        found = Tree(play, len(edges), allowance, _described).explore(seed)
        choices = found and found.worst.choices
        if found and choices and sorted(replay(play, choices)) != sorted(found.worst.partition):
            raise ChoiceError(unrepeatable("it gave another partition"))
        return found


def _clique(part: Any, masks: Masks) -> int:
    """A listed part, as bits."""
    bits = 0
    for v in part:
        if not (isinstance(v, int | np.integer) and 0 <= v < len(masks)):
            raise ChoiceError(f"{part!r:.60}, where {v!r:.20} is not a vertex")
        if strangers := bits & ~(masks[v] | 1 << index(v)):
            u = members(strangers)[0]
            raise ChoiceError(f"{part!r:.60}, which is not a clique: {u} and {v} are not adjacent")
        bits |= 1 << index(v)
    if not bits:
        raise ChoiceError("an empty part")
    return bits


class FunctionRule:
    """A `@cg.rule`. Some remainders are shown to it twice, to see that it depends on no more.

    It has no run of its own, so `times` are those of the last exploration.
    """

    times: tuple[float, float] | None = None

    def __init__(self, parts: Callable[[nx.Graph], Any], choosing: Any) -> None:
        self._parts, self._rule, self._calls = parts, Rule(self._checked_options), 0
        self._choosing = choosing

    def _refuse_choice(self, options: object) -> None:
        raise ChoiceError("no list, but a call of cg.choose: a rule lists all its options")

    def _options(self, masks: Masks) -> list[int]:
        edges = edges_of(masks)
        try:
            listed = self._parts(_graph(len(masks), edges))
            parts = list(listed) if hasattr(listed, "__iter__") else [listed]
            if not all(hasattr(part, "__iter__") for part in parts):
                raise ChoiceError(f"{listed!r:.60}, not a list of vertex sets")
            if not parts:
                raise ChoiceError("an empty list of options")
            return [_clique(part, masks) for part in parts]
        except ChoiceError as error:
            left = f"{len(masks)} vertices left, and the edges {edges!r:.200}"
            raise ChoiceError(f"with {left}, the rule gives {error}") from None

    def _checked_options(self, masks: Masks) -> list[int]:
        options, self._calls = self._options(masks), self._calls + 1
        again = self._calls <= _ASKED_TWICE or not self._calls % _THEN_EVERY
        if again and options != self._options(masks):
            raise ChoiceError("it is not repeatable: asked twice, the rule listed other parts")
        return options

    def replay(self, n: int, edges: Edges, seed: int, choices: Sequence[int]) -> Partition:
        return replay(partial(recursion.play, self._rule, masks_of(n, edges), n, None), choices)

    def steer(self, n: int, edges: Edges, seed: int, wishes: Sequence[int]) -> Trace:
        self._choosing.chooser = os.getpid(), self._refuse_choice
        return steer(partial(recursion.play, self._rule, masks_of(n, edges), n, None), wishes)

    def explore(self, n: int, edges: Edges, seed: int, allowance: Allowance) -> Exploration | None:
        masks, started = masks_of(n, edges), _clocks()
        self._choosing.chooser = os.getpid(), self._refuse_choice
        found = recursion.explore(self._rule, masks, n, len(edges), allowance, seed)
        self.times = _since(started)
        return found


def solver_of(function: Any, options: dict[str, Any], choosing: Any) -> Function | FunctionRule:
    """A rule stays one when `functools.partial` has given it keywords."""
    function = partial(function, **options) if options else function
    inner, keywords = function, {}
    if isinstance(function, partial) and not function.args:
        inner, keywords = function.func, function.keywords
    if isinstance(inner, choosing.Rule):
        return FunctionRule(partial(inner.__wrapped__, **keywords), choosing)
    return Function(function, choosing)
