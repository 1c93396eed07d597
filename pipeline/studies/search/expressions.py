"""A search's expression and its claim, on the graphs that it tries."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from math import inf

from pipeline.certificates import Certificate
from pipeline.certificates.expressions import certify_claim, certify_expression
from pipeline.certificates.shrinking import induced
from pipeline.certificates.verifier.formulas import EXPRESSION
from pipeline.storage.tables import instance_text
from pipeline.studies.questions.graphs import Graphs
from pipeline.studies.search.candidate import Candidate
from pipeline.studies.search.job import Job
from pipeline.studies.search.spec import SearchSpec
from solvers.expressions.foreign import as_float
from solvers.expressions.operations import Value
from solvers.graph import Graph
from solvers.interval import Interval, parse, stored
from solvers.small import LIMIT

_PAIRS_TRIED_UP_TO = 20


def _sheet(job: Job, graphs: Sequence[Graph]) -> Graphs:
    assert job.question
    return Graphs(job.question.vocabulary, graphs, job.spec.call_limit, job.spec.seed)


def _least(value: Value) -> Fraction | float:
    """An open value counts as its low end, and a float as its first twelve digits."""
    low = -inf if value is None else Interval.of(value).low
    if isinstance(low, float):
        return Fraction(f"{low:.12g}") if abs(low) < inf else low
    return Fraction(low)


def _rated(job: Job, graphs: Sequence[Graph]) -> Iterator[Candidate | None]:
    assert job.question
    sheet, (_, goal, claim), calls = _sheet(job, graphs), job.question, job.calls
    values, verdicts = sheet.evaluate(goal).to_list(), claim and sheet.evaluate(claim).to_list()
    divides = None if calls.zero else goal.zero_denominator
    zeros = divides and sheet.evaluate(divides).to_list()
    for row, (graph, value) in enumerate(zip(graphs, map(_least, values), strict=True)):
        if claim and verdicts and verdicts[row] is False:
            calls.refuting.setdefault(claim.text, instance_text(graph))
        if value == inf:
            calls.note_infinite(graph)
        if zeros and zeros[row] is True and values[row] is not None:
            calls.zero = calls.zero or graph.graph6
        if isinstance(value, float):
            yield None
        else:
            origin = sheet.evidence(goal, row) | {"value": stored(value)}
            yield Candidate(graph, as_float(value, goal.text), origin=origin)


def rate_by_expression(job: Job, graphs: Sequence[Graph]) -> Iterator[Candidate | None]:
    """Large ones go one at a time, so that the search can stop between them."""
    if graphs and graphs[0].n <= LIMIT:
        return _rated(job, graphs)
    return (candidate for graph in graphs for candidate in _rated(job, [graph]))


def certified_value(spec: SearchSpec, candidate: Candidate, source: str) -> Certificate:
    """Only a witness that is saved, and so has a `source`, needs more than its values."""
    assert spec.maximise
    value, evidence = Fraction(parse(candidate.origin["value"])), candidate.origin
    if not source:
        evidence = evidence | {"better": candidate.better}
    graph, limits = candidate.graph, spec.limits
    return certify_expression(graph, EXPRESSION, spec.maximise, value, evidence, limits, source)


def _smaller_counterexamples(job: Job, graph: Graph) -> Iterator[Graph]:
    assert job.question and job.question.claim
    for count in range(1, min(graph.n, 3 if graph.n <= _PAIRS_TRIED_UP_TO else 2)):
        for left in combinations(range(graph.n), graph.n - count):
            smaller = induced(graph, {v: i for i, v in enumerate(left)})
            if job.spec.within.admits(smaller):
                (verdict,) = _sheet(job, [smaller]).evaluate(job.question.claim).to_list()
                if verdict is False:
                    yield smaller


def smallest_counterexample(job: Job, graph: Graph, source: str) -> Certificate | None:
    """Vertices go while the claim stays false, whatever ω is. A user's instance stays whole."""
    assert job.question and job.question.claim
    while not job.family and (smaller := next(_smaller_counterexamples(job, graph), None)):
        graph = smaller
    claim = job.question.claim
    evidence = _sheet(job, [graph]).evidence(claim, 0)
    return certify_claim(graph, claim.text, evidence, job.spec.limits, source)
