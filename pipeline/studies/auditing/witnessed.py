"""The tables of a search, a series or an extremal table, whose evidence is its certificates."""

import json
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

import polars as pl

from pipeline.certificates.verifier.formulas import edmonds_bound, kept
from pipeline.storage.layout import (
    BEST,
    CHECKPOINT,
    EXTREMAL,
    SERIES,
    SUMMARY,
    TRAJECTORY,
    WITNESSES,
    witness_file,
)
from pipeline.storage.manifest import Json
from pipeline.storage.settings import solvers_in
from pipeline.studies.auditing import records
from pipeline.studies.auditing.reading import saved_table
from pipeline.studies.auditing.records import Record, certificate_in
from pipeline.studies.auditing.tables import Comparison
from solvers.algorithms import built_in
from solvers.bounds import best_run_bound
from solvers.errors import InputError
from solvers.interval import stored
from solvers.objectives import OBJECTIVES

if TYPE_CHECKING:
    from pipeline.studies.search.checkpoint import Checkpoint
    from pipeline.studies.search.spec import SearchSpec

_CELL = ["n", "omega"]
_LIMITS = {"bound", "extremal", "limit", "proven"}
_TAKEN_AS_SAVED = {"exact", "seconds", "stopped_by"}
_INTEGERS = pl.DataFrame(schema=dict.fromkeys(_CELL, pl.Int64))


def _table(
    held: Comparison, name: str, rows: list[Json], keys: list[str], *unknown: str
) -> Iterator[str]:
    """An earlier release may have had other limits, so only a present one's are compared."""
    texts = [{k: stored(v) if isinstance(v, Fraction) else v for k, v in r.items()} for r in rows]
    due = pl.DataFrame(texts, infer_schema_length=None)
    saved = held.read(name, due, keys)
    ignored = _TAKEN_AS_SAVED | (_LIMITS if held.released and name != EXTREMAL else set())
    return held.faults(
        name, saved.drop(*ignored, *unknown, strict=False), due, keys, "the evidence"
    )


def _search_spec(given: Json) -> "SearchSpec":
    """A folder has its solvers' labels. Of what they stand for, only a proven bound matters."""
    from pipeline.studies.search.spec import SearchSpec

    origins = [one.origin if built_in(one.origin) else "own()" for one in solvers_in(given)]
    plain = given | {"solver": origins[0] if origins else None, "solvers": None, "invariants": None}
    return SearchSpec.checked(**SearchSpec.given(plain))


def _trajectory(spec: "SearchSpec", state: "Checkpoint") -> Iterator[Json]:
    cells = {(cell.n, cell.omega): cell for cell in spec.cells}
    for line in state.improvements:
        cell = cells[line.n, line.omega]
        row = line.model_dump(exclude=None if spec.span else set(_CELL))
        yield row | {"ratio": line.ratio, "bound": cell.bound, "extremal": cell.extremal}


def _search(held: Comparison, manifest: Json) -> Iterator[str]:
    from pipeline.studies.search.checkpoint import read_checkpoint

    folder, given = held.folder, manifest["spec"]
    spec = _search_spec(given)
    state = read_checkpoint(folder / CHECKPOINT, spec)
    saved = saved_table(folder, SUMMARY, _INTEGERS, _CELL).to_dicts()
    files = {(str(row["n"]), str(row["omega"])): row.get("certificate") for row in saved}
    about = {"objective": spec.objective, "expression": spec.maximise}
    settings = {key: given[key] for key in ("family", "objective", "method", "seed")}
    rows: list[Json] = []
    named: list[Record] = []
    for cell in spec.cells:
        lines = state.improvements if state else []
        ratios = [line.ratio for line in lines if cell.holds(line.n, line.omega)]
        file = files.get((str(cell.n), str(cell.omega))) if spec.span else BEST
        if not (ratios or file):
            continue
        ratio = max(ratios) if ratios else certificate_in(folder, file).ratio
        facts = about | {"ratio": stored(ratio), "fits": cell.holds}
        named += [(f"n={cell.n} omega={cell.omega}", file, facts)] if file else []
        rows.append(
            settings
            | {"n": cell.n, "omega": cell.omega, "ratio": ratio, "certificate": file or "a file"}
            | {"bound": cell.bound, "extremal": cell.extremal, "limit": cell.maximum}
            | {"proven": ratio == cell.maximum, **dict.fromkeys(_TAKEN_AS_SAVED)}
            | {"evaluations": state and state.evaluations(spec)}
        )
    if spec.span and rows:
        named.append(
            ("of all cells", BEST, about | {"ratio": stored(max(r["ratio"] for r in rows))})
        )
    yield from _table(held, SUMMARY, rows, _CELL, *([] if state else ["evaluations"]))
    yield from records.faults(folder, named)
    if not state:
        held.unchecked.append(f"the evaluations and {TRAJECTORY}, without a readable {CHECKPOINT}")
    elif not held.released:
        keys = [*(_CELL if spec.span else ()), "evaluations"]
        yield from _table(held, TRAJECTORY, list(_trajectory(spec, state)), keys)


def _formula_fields(rows: list[Json], deletion: bool) -> Json:
    """What `series.json` says of the formula that these members have."""
    from pipeline.studies.series.formula import Counts, fit
    from pipeline.studies.series.results import fitted_fields

    def terms(counts: Counts) -> tuple[int, int]:
        m, run, better = counts
        return (m - run, m - better) if deletion else (better, run)

    counts = {row["k"]: Counts(row["m"], row["kept"], row["better"]) for row in rows}
    formula = fit(counts, terms)
    return fitted_fields(formula) if formula else {"formula": None}


def _series(held: Comparison, manifest: Json) -> Iterator[str]:
    try:
        series = json.loads((held.folder / SERIES).read_bytes())
    except (OSError, ValueError):
        raise InputError(f"{SERIES} is missing or unreadable") from None
    objective, rows = manifest["spec"]["objective"], list[Json]()
    for file in series["members"]:
        member = certificate_in(held.folder, file)
        k = int(file.removeprefix(f"{WITNESSES}/k").removesuffix(".json"))
        rows.append(
            {"k": k, "n": member.graph.n, "omega": member.omega, "m": member.graph.m}
            | {"kept": kept(member.run or ()), "better": kept(member.better or ())}
            | {"ratio": member.ratio, "exact": None, "fitted": k in series["fitted"]}
            | {"certificate": file}
        )
    yield from _table(held, SUMMARY, rows, ["k"])
    named = ((f"k={row['k']}", row["certificate"], {"objective": objective}) for row in rows)
    yield from records.faults(held.folder, named)
    stated = series["formula"] is not None
    due = _formula_fields(rows, "deletion" in objective) if stated else {"limit": None}
    for key in (key for key in due if series[key] != due[key]):
        said, found = (f"{fields[key] or 'nothing'!s:.60}" for fields in (series, due))
        yield f"{SERIES}, {key}: it says {said}, but from the members it is {found}"


def _extremal(held: Comparison, manifest: Json) -> Iterator[str]:
    folder, spec = held.folder, manifest["spec"]
    columns = saved_table(folder, EXTREMAL, _INTEGERS, []).columns
    stated = [name for name in OBJECTIVES if name in map(str.lower, columns)]
    rows: list[Json] = []
    for n, omega in ((n, omega) for n in spec["n"] for omega in spec["omega"] if omega <= n):
        rows.append({"n": n, "omega": omega, "bound": edmonds_bound(omega)})
        rows[-1]["edmonds_best_bound"] = best_run_bound(omega)
        for name in stated:
            witness = certificate_in(folder, file := witness_file(n, omega, name))
            rows[-1][name] = witness.ratio
            found = witness.objective, witness.omega
            if found != (records.objective_of(name), omega) or (witness.n or witness.graph.n) > n:
                yield f"{EXTREMAL}, n={n} omega={omega}, {name}: {file} is another record's"
    yield from _table(held, EXTREMAL, rows, _CELL)


def faults(held: Comparison, manifest: Json) -> Iterator[str]:
    checks = {"search": _search, "series": _series, "extremal": _extremal}
    if (kind := manifest["kind"]) not in checks:
        raise InputError(f"it holds a {kind} study: upgrade cliquegap to check it")
    return checks[kind](held, manifest)
