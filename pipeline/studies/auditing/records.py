"""Each record of a study, against the certificate that it names."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from pipeline.certificates import Certificate
from pipeline.storage.layout import COUNTEREXAMPLE
from pipeline.storage.manifest import Json
from pipeline.storage.sweep_tables import Tables
from pipeline.storage.tables import parse_instance
from pipeline.studies.repeating.record import stays_inside
from solvers.errors import InputError
from solvers.interval import stored
from solvers.objectives import OBJECTIVES

Record = tuple[str, str, dict[str, Any]]
"""Its name, the file of its certificate, and what that must hold. `fits` tests n and omega."""


def certificate_in(folder: Path, name: Any) -> Certificate:
    if not (isinstance(name, str) and stays_inside(name) and (folder / name).is_file()):
        raise InputError(f"{name} is missing")
    return Certificate.load(folder / name)


def objective_of(metric: str) -> str:
    if metric in OBJECTIVES:
        return OBJECTIVES[metric].flag
    return "solver-deletion" if metric.startswith("deletion") else "solver"


def of_sweep(derived: Tables) -> Iterator[Record]:
    for name in ("records", "group_records"):
        for row in derived[name].drop_nulls("certificate").to_dicts() if name in derived else ():
            facts = {"objective": objective_of(row["metric"]), "ratio": row["value"]}
            name = f"n={row['n']} omega={row['omega']} {row['metric']}"
            yield name, row["certificate"], facts | {"graph": row["witness"]}
    for row in (
        derived["claims"].drop_nulls("certificate").to_dicts() if "claims" in derived else ()
    ):
        name = f"n={row['n']} omega={row['omega']} {row['claim']}"
        yield name, row["certificate"], {"objective": "claim", "graph": row["counterexample"]}


def of_refutation(manifest: Json) -> Iterator[Record]:
    if (found := manifest.get("refuted")) and found.get("certificate"):
        facts = {"graph": found.get("witness"), "ratio": found.get("value")}
        yield "against the claim", COUNTEREXAMPLE, facts


def faults(folder: Path, records: Iterable[Record]) -> Iterator[str]:
    for name, file, facts in records:
        try:
            certificate = certificate_in(folder, file)
        except InputError:
            yield f"the record {name}: {file} is missing or unreadable"
            continue
        found = {"objective": certificate.objective, "ratio": stored(certificate.ratio)}
        found["expression"] = certificate.expression or "none"
        for key in (key for key in found if facts.get(key) not in (None, found[key])):
            yield f"the record {name} has the {key} {facts[key]}, but {file} has {found[key]}"
        if facts.get("graph") and not _same_graph(certificate, facts["graph"]):
            yield f"the record {name} is about another graph than {file}"
        fits = facts.get("fits")
        if fits and not fits(certificate.n or certificate.graph.n, certificate.omega):
            yield f"the record {name} has another n or omega than {file}"


def _same_graph(certificate: Certificate, instance: str) -> bool:
    graph = parse_instance(instance)
    if graph.permutation and certificate.permutation:
        return list(graph.permutation) == certificate.permutation
    return graph.graph6 == certificate.graph6
