"""The files of a finished series."""

import json
from pathlib import Path

import polars as pl

from generators.periodic.template import Template, copies_joined
from generators.periodic.wording import LETTERS, python, size_text, words
from pipeline.core.files import write_atomic
from pipeline.storage.layout import FAMILY, SERIES, SUMMARY, WITNESSES
from pipeline.storage.manifest import Json
from pipeline.studies.series import polynomials
from pipeline.studies.series.formula import Formula
from pipeline.studies.series.testing import Tested
from solvers.interval import stored

_DRAWN_COPIES, _DRAWN_VERTICES = 5, 40


def fitted_fields(formula: Formula) -> Json:
    """The fields of `series.json` that `verify` holds against the members."""
    return {
        "formula": formula.text(lambda branch: branch.ratio),
        "limit": stored(formula.limit),
        "limits": [stored(branch.limit) for branch in formula.branches],
        "edges": formula.text(lambda branch: polynomials.text(branch.m)),
        "kept": formula.text(lambda branch: polynomials.text(branch.kept)),
        "better": formula.text(lambda branch: polynomials.text(branch.better)),
        "fitted": list(formula.fitted),
        "tested": list(formula.tested),
    }


def _formula_fields(formula: Formula | None) -> Json:
    if not formula:
        absent = dict.fromkeys(("formula", "limit", "period", "edges", "kept", "better"))
        return absent | {"status": "no formula survived", "fitted": [], "tested": []}
    status = f"computed for k = {formula.ks[0]}..{formula.ks[-1]}"
    return fitted_fields(formula) | {"status": status, "period": len(formula.branches)}


def _drawing(template: Template) -> Json:
    """A small member: each vertex's role, copy and number, and the edges of each link."""
    k = max(1, min(_DRAWN_COPIES, _DRAWN_VERTICES // template.unit))
    numbers = template.numbers(k)
    roles = [
        {"name": LETTERS[r], "repeated": bool(role.step), "numbers": numbers[r].tolist()}
        for r, role in enumerate(template.roles)
    ]
    links = []
    for kind, a, b in template.links:
        of_a, of_b = copies_joined(kind, k)
        ends = zip(numbers[a][of_a].tolist(), numbers[b][of_b].tolist(), strict=True)
        links.append({"kind": kind, "edges": [[u, v] for u, v in ends if u != v]})
    return {"k": k, "roles": roles, "links": links}


def write_results(out: Path, tested: Tested, source: str, repeatable: bool) -> None:
    """With a formula, the members are those on which it holds."""
    formula = tested.formula if tested.limit > 1 else None
    ks, rows = formula.ks if formula else list(tested.members), []
    for k in ks:
        (certificate, counts, exact), file = tested.members[k], f"{WITNESSES}/k{k}.json"
        certificate.model_copy(update={"source": source}).save(out / file)
        rows.append(
            {"k": k, "n": certificate.n, "omega": certificate.omega, **counts._asdict()}
            | {"ratio": stored(certificate.ratio), "exact": exact}
            | {"fitted": bool(formula and k in formula.fitted), "certificate": file}
        )
    members = [str(row["certificate"]) for row in rows]
    for stale in {*out.glob(f"{WITNESSES}/k*.json")} - {out / file for file in members}:
        stale.unlink()
    series = _formula_fields(formula) | {
        "members": members,
        "vertices": size_text(tested.template),
        "template": words(tested.template),
        "python": python(tested.template),
        "source": source,
        "repeatable": repeatable,
        "drawing": _drawing(tested.template),
    }
    write_atomic(out / SUMMARY, pl.DataFrame(rows).write_csv())
    write_atomic(out / FAMILY, python(tested.template))
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in series.items())
    write_atomic(out / SERIES, "{\n" + ",\n".join(lines) + "\n}\n")
