"""Compiling or loading the kernels of a series before its clock starts."""

from math import inf
from random import Random

from generators.periodic.template import copies_of
from pipeline.studies.series.copies import bad_copies
from pipeline.studies.series.members import Job
from pipeline.studies.series.spec import SeriesSpec
from pipeline.studies.series.state import Attempt
from pipeline.studies.series.testing import certified_member
from solvers.algorithms import ALGORITHMS
from solvers.graph import Graph
from solvers.portfolio import warm_up as warm_up_solvers

_COPIES = copies_of(Graph.from_permutation([5, 9, 8, 7, 3, 6, 2, 1, 4]))
_ORIENTED = 5
"""From this member on, the exact solver takes the methods for comparability graphs."""


def warm_up(job: Job) -> None:
    """Greedy stands in for the solver, whose own calls are too scarce to be spent here."""
    job.solver.warm_up()
    job.spec.within.admits(_COPIES.member(1))
    small = Job(SeriesSpec(solver="greedy", max_omega=3), ALGORITHMS["greedy"])
    attempt = Attempt(number=0, budget=60, copies=True, start=None, least_limit=1)
    bad_copies(small, attempt, Random(0), inf)
    certified_member(Job(SeriesSpec(solver="greedy"), small.solver), _COPIES, _ORIENTED)
    warm_up_solvers()
