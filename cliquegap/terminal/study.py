"""A finished study in the terminal: its findings first."""

import shlex
from collections.abc import Iterator

from cliquegap.terminal.console import note, plain_table, show
from cliquegap.terminal.grid import grids, maxima
from dashboards.algorithms import comparison, run_table
from dashboards.cells import Cell
from dashboards.claims import Verdict, verdicts
from dashboards.conditions import Condition, conditions, group_table, verdict_sentences
from dashboards.findings import sentences
from dashboards.words import counted, printable
from pipeline.storage.layout import BEST, FAMILY, RESULTS, RUNS, SWEEP_TABLES, WITNESSES
from pipeline.storage.study import Study
from pipeline.studies.extremal import first_attained
from solvers.interval import stored
from solvers.objectives import OBJECTIVES

_LONGEST_WITNESS, _LONGEST_PERMUTATION = 60, 500
_STOPS = {
    "maximum": "no graph does worse",
    "target": "the target is reached",
    "claim": "the claim is refuted",
    "time": "the time is up",
    "evaluations": "the evaluations are spent",
}


def _witness(cell: Cell) -> str:
    """Short ones are quoted for the shell, since graph6 holds backslashes and backticks."""
    if cell.witness and len(cell.witness) <= _LONGEST_WITNESS:
        return shlex.quote(cell.witness)
    return cell.certificate or "a large graph"


def sweep_grids(study: Study) -> Iterator[object]:
    """The headline's worst ratios and an only solver's, each with its worst instance."""
    for metric in filter(None, (study.headline, study.only_solver)):
        if worst := study.overall(metric):
            yield from ("", printable(f"{metric.label}: optimum / kept"), *grids(study, metric))
            if worst.largest.exceeds(1):
                yield f"worst instance: {_witness(worst)}"


def _claim(study: Study, found: Verdict, saved: bool) -> Iterator[str]:
    """The smallest counterexample of all is `saved` in a file of its own."""
    claim, solver = stored(found.claim) + found.measure, printable(found.metric.algorithm)
    if first := next(iter(found.refutations), None):
        value = stored(first.largest.low).replace("1/0", "infinite")
        yield (
            f"counterexample to {claim}: the ratio of {solver} is "
            f"{value if first.exact else f'at least {value}'} on {_witness(first)} (n = {first.n})"
        )
        if first.certificate and (file := (saved and study.refutation_file) or first.certificate):
            yield f"check it with: cliquegap verify {shlex.quote(str(study.path / file))}"
    elif found.undecided:
        where = counted(found.open_instances, "instance")
        where = where if found.open_instances else "the instances that are not solved"
        yield f"undecided: the claim {claim} about {solver} is open on {where}"
    else:
        yield f"no counterexample: {solver} is within {claim} wherever this sweep looked"


def _condition(study: Study, claim: Condition) -> Iterator[str]:
    """The output ends with the verdict, though the findings began with it."""
    yield ""
    if not (row := claim.counterexample):
        yield from map(printable, verdict_sentences(study, claim))
        return
    text, file = row["counterexample"], row["certificate"]
    graph = shlex.quote(text) if len(text) <= _LONGEST_WITNESS else "a large graph"
    size = f"n = {row['n']}, m = {row['counterexample_m']}"
    yield f"counterexample to {printable(claim.text)}: {graph} ({size})"
    if (study.manifest.get("refuted") or {}).get("certificate") == file:
        file = study.refutation_file or file
    if file:
        yield f"check it with: cliquegap verify {shlex.quote(str(study.path / file))}"


def _sweep(study: Study) -> Iterator[object]:
    yield from map(printable, sentences(study))
    if study.records.is_empty():
        return
    yield from ("", maxima(study))
    for make, fewest in (comparison, 2), (run_table, 1), (group_table, 1):
        if len(rows := make(study).rows) >= fewest:
            table = plain_table(
                *(printable(heading).replace(": ", "\n") for heading in rows.columns)
            )
            for row in rows.rows():
                table.add_row(*map(printable, row))
            yield from ("", table)
    yield from sweep_grids(study)
    by_condition = "claim" in (study.manifest.get("refuted") or {})
    for place, found in enumerate(verdicts(study)):
        yield from _claim(study, found, saved=not place and not by_condition)
    for claim in conditions(study):
        yield from _condition(study, claim)


def _frontier(study: Study) -> Iterator[object]:
    row = study.summary.row(0, named=True)
    yield from map(printable, sentences(study))
    yield f"{row['evaluations']:,} evaluations in {row['seconds']:.1f} s"
    yield from ("", "the largest ratio of each cell", *grids(study, study.headline), "")
    yield f"certificates {study.path / WITNESSES}"


def _one_cell(study: Study) -> Iterator[object]:
    row = study.summary.row(0, named=True)
    yield printable(study.manifest["verdict"])
    if not (largest := study.cells[0].largest).proven:
        kind = "value" if study.spec.get("maximise") else "ratio"
        yield f"that is one graph's {kind}; the maximum is not proven: {largest}"
    limits = {"bound": row["bound"], "worst of all graphs": row["extremal"]}
    facts = [f"{name} {value}" for name, value in limits.items() if value]
    spent = f"{row['evaluations']:,} evaluations in {row['seconds']:.1f} s"
    yield "; ".join([*facts, f"{spent}, stopped as {_STOPS[row['stopped_by']]}"])
    if (word := study.witness().permutation) and len(word) <= _LONGEST_PERMUTATION:
        yield f"permutation {','.join(map(str, word))}"
    yield f"certificate {study.path / BEST}"


def _search(study: Study) -> Iterator[object]:
    claim, found = printable(study.spec["claim"] or ""), study.manifest["refuted"]
    yield from (_frontier if study.is_frontier else _one_cell)(study)
    if infinite := study.manifest["infinite"]:
        yield f"that is the largest finite one: on {shlex.quote(infinite)} (graph6) it is infinite"
    if zero := study.manifest.get("zero_denominator"):
        yield f"a denominator is 0 on {shlex.quote(zero)} (graph6); 0/0 counts as 1"
    if found and not found["certificate"]:
        yield f"counterexample to the claim {claim}: that graph"
    elif found:
        graph = f"{found['witness']} (graph6), " if found["witness"] else ""
        value = f"ratio {found['value']}" if study.headline.claim else "false"
        yield (
            f"counterexample to the claim {claim}: {value} on {found['n']} "
            f"vertices, {graph}in {study.path / found['certificate']}"
        )
    elif claim:
        yield f"no counterexample to the claim {claim} was found"


def _extremal(study: Study) -> Iterator[object]:
    most = max(study.spec["n"])
    for metric in study.metrics.values():
        objective = OBJECTIVES[metric.name]
        if not (objective.theorem and objective.theorem.by_omega):
            continue
        name = f"{metric.algorithm}' bound" if metric.headline else objective.theorem.name
        for omega in (omega for omega in study.spec["omega"] if omega <= most):
            if (bound := objective.bound(omega)) and (metric.headline or bound > 1):
                first = first_attained(omega, most, objective.flag)
                where = f"first attained at n = {first}" if first else f"not attained by n = {most}"
                yield f"omega {omega}: {name} {stored(bound)} is {where}"
    for metric in study.metrics.values():
        yield from ("", f"{OBJECTIVES[metric.name].flag} over all graphs", *grids(study, metric))


def _series(study: Study) -> Iterator[object]:
    spent, reason = study.manifest["spent"], study.manifest["stopped_by"]
    stop = "no limit can be larger" if reason == "maximum" else _STOPS[reason]
    yield from map(printable, sentences(study))
    yield f"{spent['evaluations']:,} evaluations in {spent['seconds']:.1f} s, stopped as {stop}"
    yield f"member(k) is in {study.path / FAMILY}, and certificates in {study.path / WITNESSES}"


def show_study(study: Study) -> None:
    kinds = {"sweep": _sweep, "search": _search, "extremal": _extremal, "series": _series}
    show(*kinds[study.kind](study), "")
    tables = [RESULTS[study.kind][0]]
    tables += [
        SWEEP_TABLES[name]
        for name in ("algorithms", "means", "claims", "by")
        if len(getattr(study, name))
    ]
    if len(study.runs):
        tables.append(RUNS)
    if study.spec.get("where"):
        tables.append(SWEEP_TABLES["matches"])
    if len(study.undecided):
        tables.append(SWEEP_TABLES["undecided"])
    note(f"results: {', '.join(str(study.path / name) for name in tables)}")
