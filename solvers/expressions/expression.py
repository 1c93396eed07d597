"""An expression over quantities. It asks for them one at a time, and for the cheap ones first."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property, reduce
from itertools import product
from math import inf, prod
from typing import Any, NamedTuple, Self

from solvers.expressions.foreign import Foreign, Kind
from solvers.expressions.operations import OPERATIONS, Unanswered, Value, either, is_true, settled
from solvers.expressions.syntax import Node, constant, logical, parse, truth
from solvers.interval import Interval

Leaf = str | Foreign
_MOST_CASES, _MOST_REMEMBERED = 4096, 200_000
_DECIDING = {"and": False, "or": True}


class Column(NamedTuple):
    """What an expression may name. The `cost` is 0 if every instance has it anyway."""

    kind: Kind
    cost: int = 0


class Wanted(NamedTuple):
    """In place of a value: the leaf that is needed next. The least is the cheapest."""

    cost: int
    place: int
    leaf: Leaf


def _conclusions(node: Node, change: Any) -> Node:
    """With `change` applied to what a claim concludes, which is the last of its alternatives."""
    match node:
        case Node("or", (hypothesis, conclusion)):
            return node._replace(arguments=(hypothesis, _conclusions(conclusion, change)))
        case Node("and", parts):
            return node._replace(arguments=tuple(_conclusions(part, change) for part in parts))
        case Node("if", (test, *branches)):
            return node._replace(arguments=(test, *(_conclusions(b, change) for b in branches)))
    return change(node)


def _strictly(node: Node) -> Node:
    return node._replace(operation=node.operation[0]) if node.operation in ("<=", ">=") else node


def _excess(node: Node) -> Node:
    """By how much a condition fails. It rises as a graph comes nearer to refuting it."""
    match node:
        case Node("<" | "<=", sides):
            return Node("-", sides)
        case Node(">" | ">=", sides):
            return Node("-", sides[::-1])
        case Node("=", sides):
            return Node("abs", (Node("-", sides),))
        case Node("<>", sides):
            return Node("-", (constant(0), Node("abs", (Node("-", sides),))))
        case Node("and", parts):
            return Node("greatest", tuple(map(_excess, parts)))
        case Node("or", (hypothesis, conclusion)):  # What meets no hypothesis is no candidate.
            return Node("if", (hypothesis, constant(None), _excess(conclusion)))
    return Node("if", (node, constant(-1), constant(1)))


def _divides_by_zero(node: Node) -> Node | None:
    """A branch of a CASE counts only where it is taken."""
    if node.operation in ("name", "constant"):
        return None
    tests = list(map(_divides_by_zero, node.arguments))
    if node.operation == "if" and any(tests[1:]):
        branches = (test or constant(False) for test in tests[1:])
        tests = [tests[0], logical("if", node.arguments[0], *branches)]
    if node.operation == "/" and node.arguments[1].leaves:
        tests.append(logical("=", node.arguments[1], constant(0)))
    found = [test for test in tests if test]
    return reduce(lambda a, b: logical("or", a, b), found) if found else None


@dataclass(frozen=True)
class Expression:
    """Its `text`, parsed. Values are exact, and open ones are intervals.

    >>> columns = {"lp": Column("number"), "optimum": Column("whole"), "dear": Column("whole", 2)}
    >>> gap = Expression.parse("dear > 2 AND lp > optimum", columns)
    >>> gap.on({"lp": 4, "optimum": 4}), gap.on({"lp": 5, "optimum": 4}).leaf
    (False, 'dear')
    >>> print(gap.on({"lp": 5, "optimum": Interval(4, 5), "dear": 3}))
    ≥ 0, ≤ 1
    """

    text: str
    tree: Node
    columns: tuple[tuple[str, Column], ...]

    @classmethod
    def parse(cls, text: str, columns: Mapping[str, Column]) -> Self:
        tree = parse(text, {name: column.kind for name, column in columns.items()})
        return cls(text, tree, tuple((name, columns[name]) for name in tree.names))

    @property
    def kind(self) -> Kind:
        return self.tree.kind

    @cached_property
    def names(self) -> tuple[str, ...]:
        return self.tree.names

    @property
    def condition(self) -> Self:
        """As a truth value. A user's invariant is true unless it is 0."""
        return replace(self, tree=truth(self.tree))

    @cached_property
    def strict(self) -> Self | None:
        """A claim with < for ≤ in its conclusion. It is tight where it holds and this does not."""
        tree = _conclusions(self.tree, _strictly)
        return None if tree == self.tree else replace(self, tree=tree)

    @cached_property
    def excess(self) -> Self:
        """What a search for a counterexample to this claim maximises."""
        return replace(self, tree=_excess(self.tree))

    @cached_property
    def zero_denominator(self) -> Self | None:
        """The condition that it divides by 0, if it divides at all."""
        tree = _divides_by_zero(self.tree)
        return tree and replace(self, tree=tree)

    @cached_property
    def wanted(self) -> dict[Leaf, Wanted]:
        """Of two that cost the same, the one that is written first comes first."""
        costs = {name: column.cost for name, column in self.columns}
        found = {}
        for place, leaf in enumerate(self.tree.leaves):
            cost = (
                costs[leaf]
                if isinstance(leaf, str)
                else max(1, *map(costs.__getitem__, leaf.names))
            )
            found[leaf] = Wanted(cost, place, leaf)
        return found

    def _value(self, node: Node, values: Mapping[Any, Any]) -> Any:
        operation, arguments, kind = node
        if operation == "name":
            return values[arguments[0]] if arguments[0] in values else self.wanted[arguments[0]]
        if operation == "constant":
            return arguments[0]
        found = [self._value(argument, values) for argument in arguments]
        if operation == "if" and type(found[0]) is not Wanted:
            if (test := is_true(found[0])) is not None:
                return found[1 if test else 2]
        elif operation in _DECIDING and any(value is _DECIDING[operation] for value in found):
            return _DECIDING[operation]
        if operation == "if" and type(found[0]) is Wanted:
            return found[0]
        if wanted := [value for value in found if type(value) is Wanted]:
            return min(wanted)
        if operation == "if":
            return either(found[1], found[2], kind == "truth")
        return OPERATIONS[operation](*found)

    def _by_cases(self, values: Mapping[Any, Any], enclosure: Interval) -> Value:
        """Intervals forget that a count is whole, and is the same each time that it is named."""
        asks_empty = any(node.operation == "empty" for node in self.tree.walk())
        ranges = {
            name: range(int(value.low), int(value.high) + 1)
            for name, column in self.columns
            if column.kind == "whole"
            and isinstance(value := values.get(name), Interval)
            and value.high - value.low < inf
            and not (asks_empty and isinstance(value, Unanswered))
        }
        if not ranges or prod(map(len, ranges.values())) > _MOST_CASES:
            return enclosure
        cases = ({**values, **dict(zip(ranges, c, strict=True))} for c in product(*ranges.values()))
        found = {self._value(self.tree, case) for case in cases}
        if Wanted in map(type, found):
            return enclosure
        return settled(reduce(lambda a, b: either(a, b, self.kind == "truth"), found))

    def on(self, values: Mapping[Any, Any]) -> Any:
        """Its value from those of some leaves, or the `Wanted` leaf that it needs next."""
        value = self._value(self.tree, values)
        return self._by_cases(values, value) if isinstance(value, Interval) else value

    def __getstate__(self) -> dict[str, Any]:
        """What it remembers stays in this process."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def _memory(self) -> dict[Any, Value | Wanted]:
        return {}

    def on_each(self, leaves: tuple[Leaf, ...], rows: list[tuple[Any, ...]]) -> list[Any]:
        """As `on`, for rows of these leaves' values. Few differ, so the answers are remembered."""
        if len(memory := self._memory) > _MOST_REMEMBERED:
            memory.clear()
        found = []
        for row in rows:
            if (key := (leaves, row)) not in memory:
                memory[key] = self.on(dict(zip(leaves, row, strict=True)))
            found.append(memory[key])
        return found
