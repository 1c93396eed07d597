"""The steps that split a problem in two."""

from dataclasses import replace
from math import comb
from typing import Annotated, Literal

from pydantic import Field

from pipeline.certificates.verifier.plain.bitsets import bitset, members
from pipeline.certificates.verifier.proofs.problem import (
    MOST_LISTED,
    Clique,
    Natural,
    Naturals,
    Problem,
    Step,
)
from solvers.errors import CheckError


class Pair(Step):
    """Two adjacent vertices share a part, and become the smaller of the two; or they do not."""

    step: Literal["pair"]
    vertices: tuple[Natural, Natural]

    def apply(self, problem: Problem) -> list[Problem]:
        problem.check_unlisted()
        problem.check_clique(list(self.vertices))
        u, v = sorted(self.vertices)
        problem = replace(problem, word=None)
        problem.spend(3 * len(problem.weight))
        return [_together(problem, u, v), _apart(problem, u, v)]


def _together(problem: Problem, u: int, v: int) -> Problem:
    common = problem.adjacent[u] & problem.adjacent[v]
    rest = problem.without([v])
    lost = {w: rest.adjacent[w] ^ 1 << u for w in members(rest.adjacent[u] & ~common)}
    return replace(
        rest,
        adjacent=rest.adjacent | lost | {u: common},
        weight=rest.weight | {u: problem.size((u, v))},
    )


def _apart(problem: Problem, u: int, v: int) -> Problem:
    rows = problem.adjacent
    return replace(problem, adjacent=rows | {u: rows[u] ^ 1 << v, v: rows[v] ^ 1 << u})


class Part(Step):
    """A clique is a part; or neither it nor any of its images under some symmetries is one.

    A symmetry carries a partition that has an image to one, as good, that has the clique itself.
    """

    step: Literal["part"]
    vertices: Naturals
    symmetries: Annotated[list[Naturals], Field(fail_fast=True, default_factory=list)]

    def apply(self, problem: Problem) -> list[Problem]:
        problem.check_clique(self.vertices)
        part, options = frozenset(self.vertices), set(problem.listed())
        maps = [_checked_symmetry(problem, images, options) for images in self.symmetries]
        orbit, queue = {part}, [part]
        for clique in queue:
            problem.effort.spend(len(maps) * (5 + len(part)))
            fresh = {frozenset(map(image.__getitem__, clique)) for image in maps} - orbit
            orbit |= fresh
            queue += fresh
            if len(queue) * (5 + len(part)) > MOST_LISTED:
                raise MemoryError
        taken = replace(problem.without(part), target=problem.target - comb(problem.size(part), 2))
        others = [clique for clique in problem.listed() if clique not in orbit]
        return [taken, replace(problem, options=others, banned=(*problem.banned, *queue))]


def _checked_symmetry(problem: Problem, images: list[int], options: set[Clique]) -> dict[int, int]:
    """It keeps weights and edges, and its inverse takes no option to a banned part."""
    problem.spend(len(images) + sum(5 + 2 * row.bit_count() for row in problem.adjacent.values()))
    if sorted(images) != list(problem.weight):
        raise CheckError("a symmetry is not a permutation of the vertices here")
    image = dict(zip(problem.weight, images, strict=True))
    for v, row in problem.adjacent.items():
        moved = bitset(image[u] for u in members(row))
        if (moved, problem.weight[v]) != (problem.adjacent[image[v]], problem.weight[image[v]]):
            raise CheckError(f"a symmetry changes the weight or the neighbours of {v}")
    for clique in problem.banned:
        problem.effort.spend(5 + len(clique))
        if frozenset(map(image.__getitem__, clique)) in options:
            raise CheckError("a symmetry takes a banned part to an option")
    return image
