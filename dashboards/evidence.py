"""The witness behind each link of a report, as the data that its scripts draw.

One with a `file` has its stored certificate. Any other has only its `instance`. The page then finds
the partitions itself, and writes a certificate of the `statement`, which `verify` can recompute.
"""

import base64
import json
import os
import shlex
import zlib
from collections.abc import Iterator
from fractions import Fraction
from math import inf
from pathlib import Path
from typing import Any

import polars as pl

from dashboards.cells import Cell, Interval
from dashboards.conditions import EXAMPLES, claim_link, conditions, group_label
from dashboards.experiments import MOST_INSTANCES
from dashboards.matches import instance_of, named_columns, shown_values, smallest_rows
from dashboards.study import Row, Study
from dashboards.witness import MOST_VERTICES

Witnesses = Iterator[tuple[str, Row]]
_MOST_PACKED, _LARGEST_FILE = 5_500_000, 1_000_000
_LONGEST_INSTANCE = 6000


def relative_path(path: Path, folder: Path) -> str:
    """Commands are run in the report's folder, so that they survive a move."""
    relative = os.path.relpath(path, folder)
    return f"./{relative}" if relative.startswith("-") else relative


def _fraction(value: Any) -> str:
    return "{}/{}".format(*Fraction(value).as_integer_ratio())


def statement_of(study: Study, cell: Cell) -> Row | None:
    """What a certificate can say of a cell's witness without a run of the user's solver."""
    metric, value = study.metrics[cell.metric], cell.largest.low
    if metric.scored or not cell.exact or value == inf:
        return None
    return {"objective": "expression", "expression": metric.formula, "ratio": _fraction(value)}


def _of_cell(study: Study, cell: Cell, where: str = "") -> Row:
    metric, value = study.metrics[cell.metric], cell.largest.low
    shown = "∞" if value == inf else str(value) if cell.exact else f"≥ {value}"
    found = {"title": f"{shown} at {where}{cell.place}: {metric.label}", "exact": cell.exact}
    if not cell.largest.proven:
        found["note"] = f"That is one graph's value. The maximum is not proven: {cell.largest}."
    if study.is_frontier:
        found["n"] = cell.n
    if cell.certificate:
        return found | {"file": cell.certificate, "ties": metric.ties}
    found["instance"] = cell.witness
    if metric.scored:
        found["note"] = (
            "The folder has no run of the solver for this value, so only the optimum is certified."
        )
    return found | {"statement": statement_of(study, cell)}


def _records(study: Study) -> Witnesses:
    for cell in (cell for cell in study.cells if cell.link):
        yield cell.link, _of_cell(study, cell)
    for group in study.groups:
        where = f"{study.spec['by']} = {group_label(group)}, "
        yield from ((c.link, _of_cell(study, c, where)) for c in group.cells.values() if c.link)
    for ratio in (
        study.trajectory["ratio"] if len(study.trajectory) and not study.is_frontier else ()
    ):
        file = "witnesses/ratio-{}-{}.json".format(*Fraction(ratio).as_integer_ratio())
        title = f"≥ {Fraction(ratio)} at {study.cells[0].place}: {study.headline.label}"
        yield (
            study.link("found", ratio),
            {"title": title, "file": file, "ties": study.headline.ties},
        )


def _stated(value: Interval) -> Any:
    return _fraction(value.low) if value.proven else [_fraction(value.low), _fraction(value.high)]


def _match_statement(study: Study, row: Row) -> Row | None:
    """None if the condition is about a text that is not the graph's."""
    values, intervals = {}, study.intervals(row)
    for name in named_columns(study, row):
        if name in ("optimum", "lp", "omega") or row.get(f"{name}_bound") is not None:
            values[name] = _stated(intervals[name])
        elif isinstance(row[name], str) and name != "graph6":
            return None
        elif exact := row.get(f"{name}_exact"):
            values |= {} if " " in exact else {name: exact}
        elif not isinstance(row[name], str | list):
            values[name] = _fraction(row[name]) if type(row[name]) is int else row[name]
    condition = {"expression": study.spec["where"], "ratio": "1/1", "values": values}
    return {"objective": "match"} | condition


def _instances(study: Study) -> Witnesses:
    for row in smallest_rows(study):
        title = f"Match {row['place'] + 1:,} of “{study.spec['where']}”"
        found = {"title": title, "instance": instance_of(row), "values": shown_values(study, row)}
        statement = {"statement": _match_statement(study, row), "run": study.headline.name}
        yield study.link("match", row["place"] + 1), found | statement
    if study.family == "file" and len(study.instances):
        listed = study.instances.sort("index").head(MOST_INSTANCES)
        for row in listed.filter(pl.col("n") <= MOST_VERTICES).iter_rows(named=True):
            values = {name: str(study.intervals(row)[name]) for name in ("optimum", "lp")}
            title = row["name"] or f"Graph {row['index']}"
            found = {"title": title, "instance": instance_of(row), "values": values}
            yield study.link("instance", row["index"]), found | {"run": study.headline.name}


def _claims(study: Study) -> Witnesses:
    plain = not (study.solver or study.spec.get("invariants"))
    for number, claim in enumerate(conditions(study), 1):
        for row in claim.rows.iter_rows(named=True):
            for outcome in (outcome for outcome in EXAMPLES if row[outcome]):
                title = f"“{claim.text}” is {outcome} at n = {row['n']}, ω = {row['omega'] or '?'}"
                found: Row = {"title": title, "instance": row[EXAMPLES[outcome]]}
                if outcome == "refuted" and row["certificate"]:
                    found = {"title": title, "file": row["certificate"]}
                elif outcome == "tight" and plain:
                    holds = {"objective": "match", "expression": claim.text, "ratio": "1/1"}
                    found["statement"] = holds
                yield claim_link(study, number, outcome, row), found
    if study.refutation_file:
        yield (
            study.link("counterexample"),
            {"title": "The smallest counterexample", "file": study.refutation_file},
        )


def _packed(files: dict[str, Path]) -> str:
    """A JSON object of the files' texts, gzipped, in base 64. The largest may not find room."""
    sizes = {name: path.stat().st_size for name, path in files.items() if path.is_file()}
    packer, chunks, length = zlib.compressobj(wbits=31), [], 0
    chunks.append(packer.compress(b'{"": null'))
    for name in sorted(sizes, key=sizes.__getitem__):
        if length > _MOST_PACKED or sizes[name] > _LARGEST_FILE:
            break
        text = files[name].read_bytes().decode(errors="replace")
        chunks.append(packer.compress(f",{json.dumps(name)}:{json.dumps(text)}".encode()))
        length += len(chunks[-1])
    return base64.b64encode(b"".join([*chunks, packer.compress(b"}"), packer.flush()])).decode()


def evidence(studies: dict[str, Study], folder: Path) -> Row:
    """All that the page's scripts need, for a report that is kept in `folder`."""
    witnesses, files, commands = {}, {}, []
    for place, (name, study) in enumerate(studies.items()):
        home = relative_path(study.path.resolve(), folder.resolve())
        out = f"again-{place + 1}" if len(studies) > 1 else "again"
        again = shlex.join(["cliquegap", "rerun", home, "--out", out])
        commands.append({"name": name if len(studies) > 1 else "", "again": again})
        for link, found in (*_records(study), *_instances(study), *_claims(study)):
            if file := found.get("file"):
                found["file"] = file if home == "." else f"{home}/{file}"
                files[found["file"]] = study.path / file
            elif len(found["instance"]) > _LONGEST_INSTANCE:
                found["instance"] = None
            witnesses[link] = {key: value for key, value in found.items() if value is not None}
            witnesses[link]["study"] = place
    return {"witnesses": witnesses, "studies": commands, "files": _packed(files)}
