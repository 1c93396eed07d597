"""How bad a template promises to be, from three of its members."""

import time
from collections.abc import Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from generators.periodic.template import Template
from pipeline.studies.series.members import Job, Member

_LARGEST_UNIT_AT_FULL_SIZE = 6


class Scored(NamedTuple):
    """`first` is the ratio of the member that is tried first."""

    score: float
    first: float
    template: Template


def _score(terms: Sequence[tuple[int, int]]) -> float:
    """The mean of the last ratio and of the least ratio of what further copies add.

    For counts that are linear in k, the second is the limit. It is low if one k alone is bad.
    """
    last = terms[-1][0] / terms[-1][1] if terms[-1][1] else 1
    added = ((c - a) / max(d - b, 0.5) for (a, b), (c, d) in pairwise(terms))
    return (last + max(0, min(2 * last, *added))) / 2


class Scorer:
    """Scores templates at `k`, `k + 2` and `k + 4`, and counts the members as evaluations."""

    def __init__(self, job: Job, k: int, deadline: float) -> None:
        self._job, self._k, self._deadline = job, k, deadline
        self._firsts: dict[Template, Member | None] = {}
        self._scores: dict[Template, Scored | None] = {}
        self.spent = 0

    @property
    def halted(self) -> bool:
        return time.monotonic() > self._deadline or self._job.calls.never_answers

    def _ks(self, template: Template) -> list[int]:
        """Small members of a large unit have as many vertices."""
        if template.unit > _LARGEST_UNIT_AT_FULL_SIZE:
            return [2, 3, 4]
        return [self._k, self._k + 2, self._k + 4]

    def _stays_within_omega(self, template: Template) -> bool:
        """Only a role that is a clique by itself makes the clique number grow with k."""
        grows = any(kind == "later" and a == b for kind, a, b in template.links)
        return not (self._job.spec.max_omega and grows)

    def _try_firsts(self, templates: Sequence[Template]) -> None:
        graphs = {}
        for template in templates:
            if template not in self._firsts:
                self._firsts[template] = None
                usable = self._stays_within_omega(template)
                if usable and (graph := self._job.member(template, self._ks(template)[0])):
                    graphs[template] = graph
        self.spent += max(1, len(graphs))
        for template, member in zip(graphs, self._job.measure([*graphs.values()]), strict=True):
            self._firsts[template] = member
            if self.halted:
                break

    def _complete(self, template: Template, first: Member) -> Scored | None:
        job = self._job
        graphs = list(filter(None, (job.member(template, k) for k in self._ks(template)[1:])))
        if len(graphs) < 2 or self.halted:
            return None
        self.spent += len(graphs)
        if len(members := [first, *filter(None, job.measure(graphs))]) < 3:
            return None
        terms = [job.spec.terms(member.counts) for member in members]
        return Scored(_score(terms), float(job.ratio(first)), template)

    def scores(self, templates: Sequence[Template], least_first: float = -inf) -> list[Scored]:
        """A template whose first member has a ratio below `least_first` is not pursued."""
        self._try_firsts(templates)
        for template in templates:
            first = self._firsts[template]
            if first and template not in self._scores and self._job.ratio(first) >= least_first:
                self._scores[template] = self._complete(template, first)
        return list(filter(None, map(self._scores.get, templates)))
