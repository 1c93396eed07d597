"""The classes that a study keeps to, as one small value."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from generators.classes import patterns
from generators.classes.recogniser import MOST_EDGES, Bools, Recogniser
from generators.classes.table import HOLD_PERMUTATIONS, class_named, degree_bound
from solvers.errors import InputError
from solvers.graph import Graph, Ints

LARGEST_MASKS = 62

Names = str | int | Iterable[str | int] | None


def _words(given: Names) -> set[str]:
    items = [given] if isinstance(given, str | int) else given or ()
    return {word for item in items for word in str(item).replace(",", " ").split()}


class OwnClass(NamedTuple):
    """A user's class. `test` takes graphs as neighbour bitsets, and is None until it is loaded."""

    name: str
    hereditary: bool
    test: Callable[[Sequence[Sequence[int]]], list[bool]] | None = None

    def admits(self, graphs: Sequence[Sequence[int]]) -> list[bool]:
        assert self.test
        return self.test(graphs)


@dataclass(frozen=True)
class Restriction:
    """The graphs in all these `classes`, or the permutations that also `avoid` all these patterns.

    `parse` makes one. Those two fields are then the stored form, which `parse` leaves as it is. The
    empty restriction is false, and admits everything. A user's `own` classes are asked last.

    >>> both = Restriction.parse(["split", "Claw_Free"], "3142,2413,25314")
    >>> both.classes, both.avoid
    (('claw-free', 'split'), ('2413', '3142'))
    >>> both.admits(Graph.from_permutation([2, 3, 1])), both.hereditary
    (True, True)
    """

    classes: tuple[str, ...] = ()
    avoid: tuple[str, ...] = ()
    own: tuple[OwnClass, ...] = ()

    @classmethod
    def parse(cls, classes: Names = (), avoid: Names = ()) -> Self:
        """Each argument is a list, or text with commas. What another entry implies is dropped."""
        names = {word.lower().replace("_", "-") for word in _words(classes)}
        for name in sorted(names):
            class_named(name)
        bounds = {name: most for name in names if (most := degree_bound(name)) is not None}
        if bounds:
            names = names.difference(bounds) | {f"max-degree-{min(bounds.values())}"}
        words = [patterns.parse_pattern(word) for word in sorted(_words(avoid))]
        basis = (w for w in words if not any(patterns.contains(w, p) for p in words if p != w))
        return cls(tuple(sorted(names)), tuple(basis))

    def __bool__(self) -> bool:
        return bool(self.classes or self.avoid or self.own)

    def __str__(self) -> str:
        avoiding = [f"avoiding {','.join(self.avoid)}"] if self.avoid else []
        return ", ".join([*self.classes, *(own.name for own in self.own), *avoiding])

    @property
    def hereditary(self) -> bool:
        """Whether deleting a vertex of a member always leaves a member."""
        return self.hereditary_part() == self

    @property
    def max_degree(self) -> int | None:
        return min(
            (d for name in self.classes if (d := degree_bound(name)) is not None), default=None
        )

    def without(self, names: Iterable[str]) -> Self:
        dropped = set(names)
        return replace(self, classes=tuple(name for name in self.classes if name not in dropped))

    def hereditary_part(self) -> Self:
        rest = self.without(name for name in self.classes if not class_named(name).hereditary)
        return rest.without_filters()

    def without_filters(self) -> Self:
        """Without those of a user's classes that cannot prune an enumeration."""
        return replace(self, own=tuple(own for own in self.own if own.hereditary))

    def _tests(self) -> dict[Recogniser, str]:
        return {test: name for name in self.classes for test in class_named(name).tests}

    def admits(self, graph: Graph) -> bool:
        """Whether a graph of any size belongs. Raises `InputError` if deciding takes too long."""
        subject = graph.name or f"a graph on {graph.n:,} vertices"
        if self.avoid and graph.permutation is None:
            raise InputError(f"only permutations avoid patterns, and {subject} is not given as one")
        undecided = ""
        for pattern in self.avoid:
            (verdict,) = patterns.search(np.array([graph.permutation]) - 1, pattern)
            if verdict == patterns.FOUND:
                return False
            undecided = f"avoids {pattern}" if verdict == patterns.UNDECIDED else undecided
        rest = self.without(HOLD_PERMUTATIONS) if graph.permutation else self
        for test, name in rest._tests().items():
            passed = None if graph.permutation and graph.m > MOST_EDGES else test.graph(graph)
            if passed is False:
                return False
            undecided = f"is in the class {name}" if passed is None else undecided
        if undecided:
            raise InputError(f"{subject} is too large to decide whether it {undecided}")
        return all(own.admits([graph.masks])[0] for own in self.own)

    def admits_masks(self, masks: Ints) -> Bools:
        """Which graphs belong, given as rows of neighbour bitsets."""
        if self.avoid:
            raise InputError(
                "only permutations avoid patterns, and these graphs are not given as such"
            )
        if masks.shape[1] > LARGEST_MASKS:
            raise InputError(f"masks hold at most {LARGEST_MASKS} vertices, not {masks.shape[1]}")
        passed = np.ones(len(masks), bool)
        for test in self._tests():
            passed[passed] = test.rows(masks if passed.all() else masks[passed])
        for own in self.own:
            passed[passed] = own.admits(masks[passed].tolist())
        return passed

    def admits_words(self, words: NDArray[np.integer], newest: bool = False) -> Bools:
        """Which permutations of `0..n-1` belong, given as rows.

        `newest` promises that each avoids the patterns once its largest entry is taken out.
        """
        passed = np.ones(len(words), bool)
        for pattern in self.avoid:
            verdicts = patterns.search(words[passed], pattern, newest)
            if (verdicts == patterns.UNDECIDED).any():
                raise InputError(f"{words.shape[1]} entries are too many to search for {pattern}")
            passed[passed] = verdicts == patterns.ABSENT
        if rest := replace(self, avoid=()).without(HOLD_PERMUTATIONS):
            passed[passed] = rest.admits_masks(patterns.inversion_masks(words[passed]))
        return passed


UNRESTRICTED = Restriction()
