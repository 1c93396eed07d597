"""The objectives that a study has, as the data from which its views name and arrange them."""

import re
from collections.abc import Container, Iterable

import polars as pl

from dashboards.study import Metric
from pipeline.certificates.verifier.formulas import EXPRESSION
from pipeline.storage.claims import claimed_ratio, is_condition
from pipeline.storage.manifest import Json
from pipeline.storage.settings import solvers_in
from pipeline.storage.tables import ONLY_SOLVER
from solvers.objectives import HEADLINE, OBJECTIVES, Objective, objective_named

_TIES: dict[object, int] = {"worst": 0, "mean": 1, "expected": 2, "best": 3}


def objectives_in(spec: Json, metrics: Iterable[str]) -> dict[str, Objective]:
    """By metric: those of the table in its order, and then the solvers' in theirs."""
    origins = {solver.name: solver.origin for solver in solvers_in(spec)}
    found = {name: objective_named(name, next(iter(origins), ""), origins) for name in set(metrics)}
    if (text := spec.get("maximise")) and EXPRESSION in found:
        found[EXPRESSION] = Objective(EXPRESSION, text, "1", text, "value")

    def place(name: str) -> tuple[bool, int, int, str]:
        one = found[name]
        order = list(origins if one.scored else OBJECTIVES)
        key = one.run.algorithm if one.run and one.scored else name
        rank = order.index(key) if key in order else len(order)
        return one.scored, rank, _TIES.get(one.run and one.run.ties, 0), name

    return {name: found[name] for name in sorted(found, key=place)}


def headline_metric(spec: Json) -> str:
    """A search's objective, or the one that sweeps and extremal tables are about."""
    return spec.get("objective", HEADLINE.name).replace("-", "_")


def claim_on(spec: Json, objective: Objective) -> str:
    """The ratio that the study claims it never exceeds, or nothing."""
    if "objective" in spec:
        return "" if is_condition(spec.get("claim")) else spec.get("claim") or ""
    run = objective.run
    if not (spec.get("claim") and run and objective.scored and run.ties == "worst"):
        return ""
    (solver,) = (solver for solver in solvers_in(spec) if solver.name == run.algorithm)
    return claimed_ratio(spec["claim"], solver, objective.measure)


def _term(formula: str) -> str:
    return f"({formula})" if " " in formula else formula


def _describe(name: str, objective: Objective, spec: Json, explored: Container[str]) -> Metric:
    """`explored` has the solvers that make choices. The worst run of any other has no `ties`."""
    run, label, scored = objective.run, objective.label, objective.scored
    heading, ties = objective.heading or label, run.ties if run else ""
    if run and scored:
        ties = ties if run.algorithm in explored or ties == "mean" else ""
        words = f"mean of {spec.get('repeats')} runs" if ties == "mean" else f"{ties} run"
        own = f"{run.algorithm}, {words}" if ties else run.algorithm
        label = own if objective.measure == "kept" else f"{own}, edges deleted"
        alone = run.algorithm == spec["solver"]  # Several solvers have a table of their own.
        shown = alone and (objective.measure == "kept" or name.startswith(ONLY_SOLVER))
        heading = label if shown else ""
        if shown and re.search(r":|\(\)", run.algorithm):
            heading = label.replace(run.algorithm, "your solver")
    return Metric(
        name,
        name if scored else objective.column,
        label,
        heading,
        f"{_term(objective.numerator)} / {_term(objective.denominator)}".removesuffix(" / 1"),
        objective.measure or "",
        run.label if run else "",
        ties,
        scored,
        name == headline_metric(spec),
        claim_on(spec, objective),
    )


def described(spec: Json, metrics: Iterable[str]) -> list[Metric]:
    objectives = objectives_in(spec, metrics)
    runs = (one.run for one in objectives.values() if one.run)
    explored = {run.algorithm for run in runs if run.ties == "expected"}
    return [_describe(name, objective, spec, explored) for name, objective in objectives.items()]


def quantities_frame(spec: Json, metrics: Iterable[str]) -> pl.DataFrame:
    return pl.DataFrame(described(spec, metrics), Metric.__annotations__, orient="row")
