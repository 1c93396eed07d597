"""A template, and its members."""

from functools import lru_cache
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from solvers.graph import Graph, Ints

Kind = Literal["edge", "first", "last", "every", "same", "next", "cycle", "later", "others"]
KINDS: dict[int, tuple[Kind, ...]] = {
    0: ("edge",),
    1: ("first", "last", "every"),
    2: ("same", "next", "cycle", "later", "others"),
}
"""The kinds of link, by how many of its two roles are repeated."""
_SYMMETRIC = ("edge", "same", "others")


class Role(NamedTuple):
    """One vertex if `step` is 0. Else k copies, numbered upwards if it is 1 and downwards if -1.

    A repeated role takes turns in the numbering with the one before it, unless it stands `apart`.
    """

    step: int
    apart: bool = False


class Link(NamedTuple):
    """Edges between two roles. Where only one is repeated, that is `b`."""

    kind: Kind
    a: int
    b: int


@lru_cache(1024)
def copies_joined(kind: Kind, k: int) -> tuple[Ints, Ints]:
    """The copies of `a`, and those of `b` that they are joined to. A single vertex is copy 0."""
    i = np.arange(k)
    if kind in ("later", "others"):
        found = np.nonzero(i[:, None] < i if kind == "later" else i[:, None] != i)
        return found[0], found[1]
    if kind in KINDS[2]:
        return {"same": (i, i), "next": (i[:-1], i[1:]), "cycle": (i, (i + 1) % k)}[kind]
    ends = {"edge": i[:1], "first": i[:1], "last": i[-1:], "every": i}[kind]
    return np.zeros_like(ends), ends


class Template(NamedTuple):
    """Roles in the order of their numbers, and the links between them.

    >>> comb = Template.of([Role(1), Role(1)], [Link("next", 0, 0), Link("same", 0, 1)])
    >>> comb.member(3).edges.tolist()
    [[0, 1], [0, 2], [2, 3], [2, 4], [4, 5]]
    """

    roles: tuple[Role, ...]
    links: tuple[Link, ...]

    @classmethod
    def of(cls, roles: list[Role], links: list[Link]) -> "Template":
        """In one spelling, without the links that cannot join their roles."""
        usable = set()
        for kind, a, b in links:
            repeated = bool(roles[a].step), bool(roles[b].step)
            if repeated == (True, False) or (kind in _SYMMETRIC and a > b):
                a, b = b, a
            if kind in KINDS[sum(repeated)] and not (a == b and kind in ("edge", "same")):
                usable.add(Link("later" if (kind, a) == ("others", b) else kind, a, b))
        usable -= {link for link in usable if _is_implied(link, usable)}
        before = [Role(0), *roles]
        plain = (
            Role(step, apart and bool(step) and step == before[r].step)
            for r, (step, apart) in enumerate(roles)
        )
        return cls(tuple(plain), tuple(sorted(usable)))

    @property
    def unit(self) -> int:
        """The vertices that each further copy adds."""
        return sum(bool(role.step) for role in self.roles)

    def size(self, k: int) -> int:
        return len(self.roles) + (k - 1) * self.unit

    @property
    def blocks(self) -> list[list[int]]:
        """The roles that take turns in the numbering, block by block."""
        starts = np.cumsum(
            [
                not r or apart or not step or step != self.roles[r - 1].step
                for r, (step, apart) in enumerate(self.roles)
            ]
        )
        return [list(block) for _, block in groupby(range(len(starts)), starts.__getitem__)]

    def numbers(self, k: int) -> list[Ints]:
        """For each role, the vertex numbers of its copies."""
        numbers, first = list[Ints](), 0
        for block in self.blocks:
            step = self.roles[block[0]].step
            copies = np.arange(k)[::step] if step else np.arange(1)
            numbers += [first + place + len(block) * copies for place in range(len(block))]
            first += len(block) * len(copies)
        return numbers

    def member(self, k: int) -> Graph:
        numbers, ends = self.numbers(k), [np.empty((2, 0), np.int64)]
        for kind, a, b in self.links:
            of_a, of_b = copies_joined(kind, k)
            ends.append(np.array([numbers[a][of_a], numbers[b][of_b]]))
        return Graph(self.size(k), np.concatenate(ends, axis=1).T)


def _is_implied(link: Link, links: set[Link]) -> bool:
    """Whether another link has all its edges."""
    kind, a, b = link
    if kind in ("next", "cycle", "later") and Link("others", *sorted((a, b))) in links:
        return True
    larger: dict[str, tuple[Kind, ...]] = {
        "first": ("every",),
        "last": ("every",),
        "next": ("cycle", "later"),
        "cycle": ("later",) if a == b else (),
    }
    return any(Link(other, a, b) in links for other in larger.get(kind, ()))


def copies_of(graph: Graph) -> Template:
    """The template whose member k is k disjoint copies of a graph."""
    links = [Link("same", u, v) for u, v in graph.edges.tolist()]
    return Template.of([Role(1)] * graph.n, links)
