"""A finished study in the terminal: its findings first."""

import shlex
from collections.abc import Iterator
from typing import Any

from cliquegap.terminal.console import note, plain_table, show
from cliquegap.terminal.grid import grids
from dashboards.algorithms import comparison
from dashboards.findings import sentences
from dashboards.records import largest
from dashboards.words import metric_name, printable
from pipeline.storage.study import Study
from pipeline.studies.extremal import first_attained
from solvers.bounds import best_run_bound, edmonds_bound, ratio_text

_LONGEST_WITNESS, _LONGEST_PERMUTATION = 60, 500
_STOPS = {
    "maximum": "no graph does worse",
    "target": "the target is reached",
    "claim": "the claim is refuted",
    "time": "the time is up",
    "evaluations": "the evaluations are spent",
}


def _witness(record: dict[str, Any]) -> str:
    """Short ones are quoted for the shell, since graph6 holds backslashes and backticks."""
    if len(record["witness"]) <= _LONGEST_WITNESS:
        return shlex.quote(record["witness"])
    return record["certificate"] or "a large graph"


def sweep_grids(study: Study) -> Iterator[object]:
    """The worst ratios of Greedy Edmonds and of the user's solver, each with its worst instance."""
    for metric in ("edmonds_worst", "solver"):
        records = study.records.filter(metric=metric)
        for worst in largest(records).iter_rows(named=True):
            yield from (
                "",
                f"{metric_name(metric, study.solver)}: optimum / kept",
                *grids(records, metric),
            )
            if worst["value"] != "1/1":
                yield f"worst instance: {_witness(worst)}"


def _sweep(study: Study) -> Iterator[object]:
    yield from map(printable, sentences(study))
    if len(solvers := comparison(study)) > 1:
        table = plain_table(*(heading.replace(": ", "\n") for heading in solvers.columns))
        for row in solvers.rows():
            table.add_row(*map(printable, row))
        yield from ("", table)
    yield from sweep_grids(study)
    claim, solver, found = study.spec["claim"], study.solver, study.manifest["refuted"]
    if claim and not found:
        yield f"no counterexample: {solver} is within {claim} wherever this sweep looked"
    elif claim:
        solver = found["metric"].partition(":")[2] or solver
        value = "at least " * (not found["exact"]) + found["value"].replace("1/0", "infinite")
        yield (
            f"counterexample to {claim}: the ratio of {solver} is "
            f"{value} on {_witness(found)} (n = {found['n']})"
        )
        if found["certificate"]:
            path = shlex.quote(str(study.path / "counterexample.json"))
            yield f"check it with: cliquegap verify {path}"


def _frontier(study: Study) -> Iterator[object]:
    row = study.summary.row(0, named=True)
    yield from sentences(study)
    yield f"{row['evaluations']:,} evaluations in {row['seconds']:.1f} s"
    records = study.records.with_columns(exact=True)
    yield from ("", "the largest ratios found; a cell may hold worse")
    yield from (*grids(records, records["metric"][0]), "")
    yield f"certificates {study.path / 'witnesses'}"


def _one_cell(study: Study) -> Iterator[object]:
    row = study.summary.row(0, named=True)
    yield study.manifest["verdict"]
    limits = {"bound": row["bound"], "worst of all graphs": row["extremal"]}
    facts = [f"{name} {value}" for name, value in limits.items() if value]
    spent = f"{row['evaluations']:,} evaluations in {row['seconds']:.1f} s"
    yield "; ".join([*facts, f"{spent}, stopped as {_STOPS[row['stopped_by']]}"])
    if (word := study.witness().permutation) and len(word) <= _LONGEST_PERMUTATION:
        yield f"permutation {','.join(map(str, word))}"
    yield f"certificate {study.path / 'best.json'}"


def _search(study: Study) -> Iterator[object]:
    claim, found = study.spec["claim"], study.manifest["refuted"]
    yield from (_frontier if study.is_frontier else _one_cell)(study)
    if infinite := study.manifest["infinite"]:
        yield f"that is the largest finite one: on {shlex.quote(infinite)} (graph6) it is infinite"
    if found and not found["certificate"]:
        yield f"counterexample to the claim {claim}: that graph"
    elif found:
        graph = f"{found['witness']} (graph6), " if found["witness"] else ""
        yield (
            f"counterexample to the claim {claim}: ratio {found['value']} on {found['n']} "
            f"vertices, {graph}in {study.path / found['certificate']}"
        )
    elif claim:
        yield f"no counterexample to the claim {claim} was found"


def _extremal(study: Study) -> Iterator[object]:
    most = max(study.spec["n"])
    for objective, name, bound, least in (
        ("edmonds-worst", "Greedy Edmonds' bound", edmonds_bound, 1),
        ("edmonds-best", "the best run's bound", best_run_bound, 4),
    ):
        for omega in (omega for omega in study.spec["omega"] if least <= omega <= most):
            first = first_attained(omega, most, objective)
            where = f"first attained at n = {first}" if first else f"not attained by n = {most}"
            yield f"omega {omega}: {name} {ratio_text(bound(omega))} is {where}"
    for metric in study.records["metric"].unique(maintain_order=True):
        yield from (
            "",
            f"{metric.replace('_', '-')} over all graphs",
            *grids(study.records, metric),
        )


def show_study(study: Study) -> None:
    lines, table = {
        "sweep": (_sweep, "summary.csv"),
        "search": (_search, "summary.csv"),
        "extremal": (_extremal, "extremal.csv"),
    }[study.kind]
    show(*lines(study), "")
    tables = [table, *["algorithms.csv"] * bool(len(study.algorithms))]
    tables += ["means.csv"] * bool(len(study.means))
    tables += ["matches.parquet"] * bool(study.spec.get("where"))
    note(f"results: {', '.join(str(study.path / name) for name in tables)}")
