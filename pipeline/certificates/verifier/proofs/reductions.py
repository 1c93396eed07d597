"""The steps that rest on the shape of optimal partitions, and need no branching."""

from collections import defaultdict
from dataclasses import replace
from math import comb
from typing import Literal

from pipeline.certificates.verifier.plain.bitsets import bitset, members
from pipeline.certificates.verifier.proofs.problem import Clique, Naturals, Problem, Step
from solvers.errors import CheckError


class Twins(Step):
    """Adjacent vertices with the same other neighbours share a part, and become one vertex.

    If they did not, the one in the smaller part could join the other, and gain edges.
    """

    step: Literal["twins"]

    def apply(self, problem: Problem) -> list[Problem]:
        problem.check_unlisted()
        classes: dict[int, list[int]] = defaultdict(list)
        for v, row in problem.adjacent.items():
            classes[row | 1 << v].append(v)
        merged = problem.without([v for twins in classes.values() for v in twins[1:]])
        weight = {twins[0]: problem.size(twins) for twins in classes.values()}
        return [replace(merged, weight=weight)]


class Components(Step):
    """Each component with an edge has a bound of its own. A lone vertex keeps its inner edges."""

    step: Literal["components"]
    bounds: Naturals

    def apply(self, problem: Problem) -> list[Problem]:
        problem.spend(10 * len(problem.weight))
        components, home, total = list[list[int]](), dict[int, int](), sum(self.bounds)
        for start, row in problem.adjacent.items():
            if not row:
                total += comb(problem.weight[start], 2)
            elif start not in home:
                found, reached = [start], 1 << start
                for v in found:
                    home[v] = len(components)
                    found += members(problem.adjacent[v] & ~reached)
                    reached |= problem.adjacent[v]
                components.append(sorted(found))
        if len(self.bounds) != len(components):
            raise CheckError(f"it has {len(self.bounds)} bounds for {len(components)} components")
        if total > problem.target:
            raise CheckError(f"it allows {total} edges, where {problem.target} are claimed")
        words = defaultdict(list)
        for v in problem.word or ():
            words[home.get(v)].append(v)
        return [
            Problem(
                {v: problem.adjacent[v] for v in vertices},
                {v: problem.weight[v] for v in vertices},
                self.bounds[index],
                problem.effort,
                word=tuple(words[index]) or None,
            )
            for index, vertices in enumerate(components)
        ]


class Maximal(Step):
    """Drop each option that some vertex would gain by joining, whichever option it came from."""

    step: Literal["maximal"]

    def apply(self, problem: Problem) -> list[Problem]:
        options = problem.listed()
        while len(fewer := _stable(problem, options)) < len(options):
            options = fewer
        return [replace(problem, options=options)]


def _stable(problem: Problem, options: list[Clique]) -> list[Clique]:
    problem.spend(len(problem.weight) + sum(5 + 2 * len(clique) for clique in options))
    sizes = list(map(problem.size, options))
    largest = dict.fromkeys(problem.weight, 0)
    for size, clique in sorted(zip(sizes, options, strict=True), key=lambda pair: pair[0]):
        largest.update(dict.fromkeys(clique, size))
    problem.spend(len(set(sizes)) * len(largest))
    eager = {
        size: bitset(v for v, most in largest.items() if most - problem.weight[v] < size)
        for size in set(sizes)
    }
    stable = []
    for size, clique in zip(sizes, options, strict=True):
        joining = eager[size]
        for v in clique:
            joining &= problem.adjacent[v]
        if not joining:
            stable.append(clique)
    return stable
