"""Each record of a study, against the certificate that it names."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import polars as pl

from pipeline.certificates import Certificate
from pipeline.certificates.verifier.formulas import edmonds_bound, kept
from pipeline.storage.differences import alike
from pipeline.storage.layout import BEST, CHECKPOINT, EXTREMAL, SUMMARY, witness_file
from pipeline.storage.manifest import FORMAT_VERSION, Json
from pipeline.storage.sweep_tables import Tables
from pipeline.storage.tables import parse_instance
from pipeline.studies.auditing import tables
from pipeline.studies.repeating.record import stays_inside
from solvers.bounds import best_run_bound
from solvers.errors import InputError
from solvers.interval import stored
from solvers.objectives import OBJECTIVES

Record = tuple[str, str, dict[str, Any]]
"""Its name, the file of its certificate, and what that must hold."""


def _certificate(folder: Path, name: Any) -> Certificate:
    if not (isinstance(name, str) and stays_inside(name) and (folder / name).is_file()):
        raise InputError(f"{name} is missing")
    return Certificate.load(folder / name)


def _objective(metric: str) -> str:
    if metric in OBJECTIVES:
        return OBJECTIVES[metric].flag
    return "solver-deletion" if metric.startswith("deletion") else "solver"


def of_sweep(derived: Tables) -> Iterator[Record]:
    for name in ("records", "group_records"):
        for row in derived[name].drop_nulls("certificate").to_dicts() if name in derived else ():
            facts = {"objective": _objective(row["metric"]), "ratio": row["value"]}
            name = f"n={row['n']} omega={row['omega']} {row['metric']}"
            yield name, row["certificate"], facts | {"graph": row["witness"]}
    for row in (
        derived["claims"].drop_nulls("certificate").to_dicts() if "claims" in derived else ()
    ):
        name = f"n={row['n']} omega={row['omega']} {row['claim']}"
        yield name, row["certificate"], {"objective": "claim", "graph": row["counterexample"]}


def faults(folder: Path, records: Iterable[Record]) -> Iterator[str]:
    for name, file, facts in records:
        try:
            certificate = _certificate(folder, file)
        except InputError:
            yield f"the record {name}: {file} is missing or unreadable"
            continue
        found = {"objective": certificate.objective, "ratio": stored(certificate.ratio)}
        for key in (key for key in found if facts.get(key, found[key]) != found[key]):
            yield f"the record {name} has the {key} {facts[key]}, but {file} has {found[key]}"
        if not _same_graph(certificate, facts["graph"]):
            yield f"the record {name} is about another graph than {file}"


def _same_graph(certificate: Certificate, instance: str) -> bool:
    graph = parse_instance(instance)
    if graph.permutation and certificate.permutation:
        return list(graph.permutation) == certificate.permutation
    return graph.graph6 == certificate.graph6


def _search_rows(folder: Path, manifest: Json, saved: pl.DataFrame) -> Iterator[Json]:
    """An earlier release may have had other limits, so only a present one's are compared."""
    from pipeline.studies.search.checkpoint import read_checkpoint
    from pipeline.studies.search.spec import SearchSpec

    spec = SearchSpec.checked(**SearchSpec.given(manifest["spec"]))
    state = read_checkpoint(folder / CHECKPOINT, spec)
    rows = {(row["n"], row["omega"]): row for row in saved.to_dicts()}
    for cell in spec.cells:
        found = state and any(cell.holds(line.n, line.omega) for line in state.improvements)
        if (row := rows.get((cell.n, cell.omega))) is None:
            yield from [{"n": cell.n, "omega": cell.omega}] if found else []
            continue
        best = _certificate(folder, row.get("certificate", BEST) if spec.span else BEST)
        due: Json = {
            "ratio": stored(best.ratio) if cell.holds(best.n or 0, best.omega or 0) else None
        }
        due |= {"evaluations": state.evaluations(spec)} if state else {}
        if manifest["format_version"] == FORMAT_VERSION:
            limits = {"bound": cell.bound, "extremal": cell.extremal, "limit": cell.maximum}
            due |= {key: None if end is None else stored(end) for key, end in limits.items()}
            due["proven"] = best.ratio == cell.maximum
        yield row | due


def _series_rows(folder: Path, manifest: Json, saved: pl.DataFrame) -> Iterator[Json]:
    for row in saved.to_dicts():
        member = _certificate(folder, row["certificate"])
        due = {"n": member.n, "omega": member.omega, "m": member.graph.m}
        counts = {"kept": kept(member.run or ()), "better": kept(member.better or ())}
        yield row | due | counts | {"ratio": stored(member.ratio)}


def _extremal_rows(folder: Path, manifest: Json, saved: pl.DataFrame) -> Iterator[Json]:
    spec = manifest["spec"]
    for n, omega in ((n, omega) for n in spec["n"] for omega in spec["omega"] if omega <= n):
        names = filter(OBJECTIVES.__contains__, saved.columns)
        due = {name: _certificate(folder, witness_file(n, omega, name)).ratio for name in names}
        due |= {"bound": edmonds_bound(omega), "edmonds_best_bound": best_run_bound(omega)}
        yield {"n": n, "omega": omega} | {key: stored(due[key]) for key in due if key in saved}


def table_faults(folder: Path, manifest: Json) -> Iterator[str]:
    """Of a search, a series or an extremal table, whose evidence is its certificates."""
    readers = {"search": _search_rows, "series": _series_rows, "extremal": _extremal_rows}
    if (kind := manifest["kind"]) not in readers:
        raise InputError(f"it holds a {kind} study: upgrade cliquegap to check it")
    name, keys = EXTREMAL if kind == "extremal" else SUMMARY, ["n", "omega"]
    saved = tables.saved_table(folder, name)
    due = pl.DataFrame(list(readers[kind](folder, manifest, saved)), infer_schema_length=None)
    both = alike(saved, due, lenient=manifest["format_version"] < FORMAT_VERSION)
    return tables.table_faults(
        name, both[0], both[1], ["k"] if kind == "series" else keys, "the evidence"
    )
