"""The families a sweep can name, and how each is cut into units of work."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple, Protocol

import numpy as np

from generators import cographs, counts, graphs, permutations, tree
from generators.batch import Batch
from generators.classes import UNRESTRICTED, Restriction
from generators.classes.counts import count_graphs_in, count_permutations_in
from generators.classes.recogniser import Bools
from generators.classes.table import HOLD_PERMUTATIONS
from generators.constructions import Table, tight_graphs
from generators.samplers import SAMPLERS, Sampler
from solvers.errors import InputError

__all__ = ["ENUMERATIONS", "LARGEST_ENUMERATED", "SAMPLERS", "Enumeration", "Sampler", "Size"]

LARGEST_ENUMERATED = 16
_MOST_ROOTS = 400_000
_MOST_COUNTED = 20_000
_COGRAPHS_A_BATCH = 4096
_COGRAPHS_A_PLAN = 256


class Size(NamedTuple):
    """How many instances a family has. `kind` is "exactly", "about", "at least" or "at most"."""

    instances: int
    kind: str = "exactly"


class Enumeration(Protocol):
    """An exhaustive family. Its instances at one `n` fall into numbered units, in a fixed order.

    Only the instances `within` a restriction count. There may be none, and then perhaps no unit.
    """

    def size(self, n: int, max_omega: int, within: Restriction = UNRESTRICTED) -> Size: ...

    def units(self, n: int, max_omega: int, within: Restriction = UNRESTRICTED) -> int: ...

    def plan(self, n: int, max_omega: int, within: Restriction = UNRESTRICTED) -> str:
        """A short digest of how the units are numbered. Shards of two plans must never be mixed."""

    def generate(
        self, n: int, max_omega: int, start: int, stop: int, within: Restriction = UNRESTRICTED
    ) -> Iterator[Batch | Table]:
        """The instances of the units `start..stop-1`. Some may exceed `max_omega`."""


def _digest(arrays: Iterable[tree.Nodes]) -> str:
    """The same on every machine, whatever the arrays' integer type."""
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(str(array.shape).encode() + array.astype("<i8").tobytes())
    return digest.hexdigest()[:12]


def _for_graphs(within: Restriction) -> Restriction:
    if within.avoid:
        raise InputError("only the family permutations can avoid patterns")
    return within


@dataclass(frozen=True, eq=False)
class _Tree:
    """A family that is enumerated by adding one vertex at a time.

    A unit of work is the subtree under one node, on a level that every worker lists for itself.
    A node's parent is an induced subgraph of it, so a hereditary class is pruned on every level.
    `relevant` drops the classes that hold the whole family.
    """

    root: tree.Nodes
    extend: Callable[[tree.Nodes, int], tree.Nodes]
    batch: Callable[[tree.Nodes, tuple[str, ...]], Batch]
    whole_size: Callable[[int, int], Size]
    relevant: Callable[[Restriction], Restriction]
    admits: Callable[[Restriction, tree.Nodes], Bools]
    known_size: Callable[[int, int, Restriction], int | None]

    def _grower(self, n: int, max_omega: int, within: Restriction) -> tree.Extend:
        pruning = within.hereditary_part()

        def grow(parents: tree.Nodes) -> tree.Nodes:
            children = self.extend(parents, max_omega)
            test = within if children.shape[1] == n else pruning
            return children[self.admits(test, children)] if test else children

        return grow

    @lru_cache(maxsize=2)  # noqa: B019 (the instances live as long as the module)
    def _roots(self, n: int, max_omega: int, pruning: Restriction) -> tree.Nodes:
        level, grow = max(n - 2, 0), self._grower(n, max_omega, pruning)
        sizes = tree.level_sizes(self.root, grow, level) if pruning else []
        while (
            level
            and (sizes[level] if pruning else self.whole_size(level, max_omega).instances)
            > _MOST_ROOTS
        ):
            level -= 1
        nothing = np.empty((0, level), self.root.dtype)
        return np.concatenate([nothing, *tree.descend(self.root, grow, level)])

    def _units(self, n: int, max_omega: int, within: Restriction) -> tree.Nodes:
        return self._roots(n, max_omega, self.relevant(within).hereditary_part())

    @lru_cache(maxsize=64)  # noqa: B019
    def _explored_size(self, n: int, max_omega: int, within: Restriction) -> Size:
        grow = self._grower(n, max_omega, within)
        sizes = tree.level_sizes(self.root, grow, n)
        if max(sizes) > _MOST_COUNTED:
            return Size(max(sizes[n], 1), "about")
        return Size(sum(map(len, tree.descend(self.root, grow, n))))

    def size(self, n: int, max_omega: int, within: Restriction = UNRESTRICTED) -> Size:
        if not (within := self.relevant(within)):
            return self.whole_size(n, max_omega)
        if n > LARGEST_ENUMERATED:
            raise InputError(
                f"exhaustive sweeps stop at n = {LARGEST_ENUMERATED}, in any class: use --samples"
            )
        if (wider := within.without_filters()) != within:
            return Size(self.size(n, max_omega, wider).instances, "at most")
        known = None if within.own else self.known_size(n, max_omega, within)
        return self._explored_size(n, max_omega, within) if known is None else Size(known)

    def units(self, n: int, max_omega: int, within: Restriction = UNRESTRICTED) -> int:
        return len(self._units(n, max_omega, within))

    def plan(self, n: int, max_omega: int, within: Restriction = UNRESTRICTED) -> str:
        return _digest([self._units(n, max_omega, within)])

    def generate(
        self, n: int, max_omega: int, start: int, stop: int, within: Restriction = UNRESTRICTED
    ) -> Iterator[Batch]:
        grow = self._grower(n, max_omega, self.relevant(within))
        chunks = tree.descend(self._units(n, max_omega, within)[start:stop], grow, n)
        batches = (self.batch(nodes, within.avoid) for nodes in chunks)
        return filter(len, batches) if within else batches


def _permutation_size(n: int, max_omega: int) -> Size:
    if n > 40 and max_omega < n:  # Too many shapes to sum over. These are the Catalan numbers.
        return Size(counts.count_permutations(n, min(max_omega, 2)), "at least")
    return Size(counts.count_permutations(n, max_omega))


def _graph_size(n: int, max_omega: int) -> Size:
    if known := counts.count_bounded_graphs(n, max_omega):
        return Size(known)
    if n > LARGEST_ENUMERATED:
        return Size(counts.fewest_graphs(n, min(max_omega, n)), "at least")
    sizes = tree.level_sizes(graphs.ROOT, lambda parents: graphs.add_vertex(parents, max_omega), n)
    return Size(sizes[n], "about")


_GRAPHS = _Tree(
    graphs.ROOT,
    graphs.add_vertex,
    lambda masks, avoid: Batch.of(masks),
    _graph_size,
    _for_graphs,
    Restriction.admits_masks,
    count_graphs_in,
)
_PERMUTATIONS = _Tree(
    permutations.ROOT,
    permutations.insert_largest,
    permutations.orbits,
    _permutation_size,
    lambda within: within.without(HOLD_PERMUTATIONS),
    partial(Restriction.admits_words, newest=True),
    count_permutations_in,
)


class _Cographs:
    """Cographs, by their numbered cotrees. A hereditary class of them is grown as graphs are."""

    def _split(self, within: Restriction) -> tuple[Restriction, bool]:
        """What to ask of a graph, and whether that prunes the tree of graphs."""
        rest = _for_graphs(within).without([*HOLD_PERMUTATIONS, "cograph"])
        if rest.hereditary_part():
            return replace(rest, classes=(*rest.classes, "cograph")), True
        return rest, False

    def size(self, n: int, max_omega: int, within: Restriction = UNRESTRICTED) -> Size:
        rest, pruned = self._split(within)
        if pruned:
            return _GRAPHS.size(n, max_omega, rest)
        if n > 100:
            return Size(self.size(100, max_omega, rest).instances, "at least")
        known = count_graphs_in(n, n, replace(rest, classes=(*rest.classes, "cograph")))
        exact = known is not None and max_omega >= n and not rest.own
        return Size(known or cographs.count_cographs(n), "exactly" if exact else "at most")

    def units(self, n: int, max_omega: int, within: Restriction = UNRESTRICTED) -> int:
        rest, pruned = self._split(within)
        return _GRAPHS.units(n, max_omega, rest) if pruned else cographs.count_cographs(n)

    def plan(self, n: int, max_omega: int, within: Restriction = UNRESTRICTED) -> str:
        """Cotrees are numbered by a formula, which evenly spaced ones stand for."""
        rest, pruned = self._split(within)
        if pruned:
            return _GRAPHS.plan(n, max_omega, rest)
        total = cographs.count_cographs(n)
        probes = range(0, total, -(-total // _COGRAPHS_A_PLAN))
        return _digest([np.array([total]), *(cographs.cographs(n, i, i + 1).masks for i in probes)])

    def generate(
        self, n: int, max_omega: int, start: int, stop: int, within: Restriction = UNRESTRICTED
    ) -> Iterator[Batch]:
        rest, pruned = self._split(within)
        if pruned:
            yield from _GRAPHS.generate(n, max_omega, start, stop, rest)
            return
        for first in range(start, stop, _COGRAPHS_A_BATCH):
            masks = cographs.cographs(n, first, min(first + _COGRAPHS_A_BATCH, stop)).masks
            if len(masks := masks[rest.admits_masks(masks)]):
                yield Batch.of(masks)


class _Tight:
    def _tables(self, n: int, within: Restriction) -> list[Table]:
        return [table for table in tight_graphs(n) if _for_graphs(within).admits(table.graph)]

    def size(self, n: int, max_omega: int, within: Restriction = UNRESTRICTED) -> Size:
        return Size(self.units(n, max_omega, within), "exactly" if max_omega >= n else "at most")

    def units(self, n: int, max_omega: int, within: Restriction = UNRESTRICTED) -> int:
        return len(self._tables(n, within))

    def plan(self, n: int, max_omega: int, within: Restriction = UNRESTRICTED) -> str:
        return _digest(table.graph.edges for table in self._tables(n, within))

    def generate(
        self, n: int, max_omega: int, start: int, stop: int, within: Restriction = UNRESTRICTED
    ) -> Iterator[Table]:
        return iter(self._tables(n, within)[start:stop])


ENUMERATIONS: dict[str, Enumeration] = {
    "permutations": _PERMUTATIONS,
    "graphs": _GRAPHS,
    "cographs": _Cographs(),
    "tight": _Tight(),
}
