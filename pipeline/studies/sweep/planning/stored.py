"""Which of a folder's shards a sweep can go on from."""

import re
import shutil
from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from pipeline.core.events import log
from pipeline.execution.user_code import EXEC, changed_file
from pipeline.storage import released
from pipeline.storage.layout import SHARDS
from pipeline.storage.levels import Level
from pipeline.storage.manifest import Json
from pipeline.storage.notes import Note
from pipeline.storage.shards import BASE, Span, Store
from pipeline.studies.sweep.job import Job
from pipeline.studies.sweep.planning.identity import plan_identity
from pipeline.studies.sweep.planning.instances import sample
from pipeline.studies.sweep.planning.known import Known
from pipeline.studies.sweep.planning.stream import graph_cost
from solvers.algorithms import Exploring
from solvers.errors import InputError

_FAULTS = {
    "damaged": "{} damaged shard{} will be computed again",
    "plan": "{} shard{} of another plan, from another cliquegap or NumPy, will be computed again",
    "unknown": "with study.json lost, {} shard{} of unknown settings will be computed again",
    "matches": "{} shard{} of matches from cliquegap 0.2 will be tested again, on exact values",
}
_LAYER = re.compile(r"(objective|solver|matches|claim|by|columns)-[0-9a-f]+(-[0-9]+)?")


@dataclass
class Stored:
    """The shards in a folder, sorted by whether this sweep can use them.

    Attributes:
        salt: The digest of the user's code that the base layer's checksums cover.
        kept: By layer and span, the usable shards.
        subspans: For each span of the base, the spans inside it that other layers have.
        unknown: Shards whose settings cannot be told. They are set aside, not deleted.
        known: Rows of shards that it cannot use as they are.
        code: What to call the user's code.
        faults: By a key of `_FAULTS`, or "code", how many shards cannot be used.
    """

    out: Path | None = None
    salt: str = ""
    graph_cost: int = 1
    kept: defaultdict[str, dict[Span, tuple[Path, Note]]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    subspans: defaultdict[Span, set[Span]] = field(default_factory=lambda: defaultdict(set))
    unknown: set[Path] = field(default_factory=set)
    known: Known = field(default_factory=Known)
    code: str = "function"
    faults: Counter[str] = field(default_factory=Counter)

    @property
    def spans(self) -> list[Span]:
        return list(self.kept[BASE])

    def base_of(self, span: Span) -> Span | None:
        """The usable span of the base that holds this one."""
        if span in self.kept[BASE]:
            return span
        around = (base for base in self.kept[BASE] if base.group == span.group)
        return next((b for b in around if b.start <= span.start and span.stop <= b.stop), None)

    def store(self, layer: str) -> Store:
        assert self.out
        return Store(self.out, layer or self.salt, layer)

    def remove_unusable(self, layers: tuple[str, ...]) -> None:
        assert self.out
        self.known.save()
        for folder in self.out.glob(f"{SHARDS}/*-*"):
            if _LAYER.fullmatch(folder.name) and folder.name not in layers:
                shutil.rmtree(folder)
        for layer in reversed(layers):
            kept = {path for path, _ in self.kept[layer].values()}
            self.store(layer).keep_only(kept, self.unknown)
        if self.faults["seeds"]:
            log.warning(released.RESEEDED)
        elif self.faults["explored"]:
            log.info("the solvers are run again, under more of their choices")
        elif self.faults["code"]:
            log.info(f"your {self.code} has changed, so its stored results are computed again")
        for fault, text in _FAULTS.items():
            if count := self.faults[fault]:
                log.warning(text.format(count, "" if count == 1 else "s"))


def _same_plan(job: Job, level: Level, note: Note, before: Json | None, content: bytes) -> bool:
    """If a shard names no plan, the manifest must have its units, or it must have its samples."""
    if note.plan or not before:
        return note.plan == plan_identity(job.spec, level.n)
    if not job.spec.samples:
        same = (other for other in before.get("levels", []) if other["n"] == level.n)
        return [other["units"] for other in same] == [level.units]
    table = pl.read_parquet(content)
    rows = table.drop_nulls("index").select("index", "graph6").rows() if "index" in table else []
    return all(sample(job, level.n, index).graph6 == graph6 for index, graph6 in rows[-1:])


def _take_base(stored: Stored, job: Job, levels: list[Level], before: Json | None) -> None:
    store, settings = stored.store(BASE), job.settings
    by_group = {level.group: level for level in levels}
    for span, path, content in store.read():
        note, level, fault = Note.of(content), by_group.get(span.group), ""
        if not before and not note.settings:
            stored.unknown.add(path)
            fault = "unknown"
        elif not before and (note.settings != settings or (levels and not level)):
            raise InputError(
                f"{stored.out} holds shards of a different study: choose another folder"
            )
        elif changed_file(note.late_imports):
            fault = "code"
        elif levels and not (level and _same_plan(job, level, note, before, content)):
            fault = "plan"
        if fault:
            stored.faults[fault] += 1
        elif level and span.stop > level.units and not before:
            raise InputError(f"{stored.out} holds shards of a wider study: choose another folder")
        else:
            stored.kept[BASE][span] = path, note
    edited = before and released.base_salt(before) != stored.salt
    unread = len(store) - len(stored.kept[BASE]) - stored.faults.total()
    stored.faults["code" if edited else "damaged"] += unread


def _take_layer(stored: Stored, job: Job, layer: str) -> None:
    """A layer's shard can be used only if the base's shard on the same instances can."""
    bases, store, read = sorted(stored.spans, key=_by_group), stored.store(layer), 0
    for span, path, content in store.read():
        note, read = Note.of(content), read + 1
        place = bisect_right(bases, (span.group, span.start), key=_by_group)
        base = bases[place - 1] if place else None
        if changed_file(note.late_imports):
            stored.faults["code"] += 1
        elif base and base.group == span.group and span.stop <= base.stop:
            base_note = stored.kept[BASE][base][1]
            asked = job.solvers, job.named
            if layer == job.matches_layer and released.doubts_matches(note, base_note, *asked):
                stored.faults["matches"] += 1
                continue
            stored.kept[layer][span] = path, note
            stored.subspans[base].add(span)
    stored.faults["damaged"] += len(store) - read


def _by_group(span: Span) -> tuple[str, int]:
    return span.group, span.start


def stored_shards(job: Job, levels: list[Level], out: Path, before: Json | None) -> Stored:
    """`before` is the folder's manifest. Without it, each shard must speak for itself."""
    stored = Stored(out, job.family_code, graph_cost(job.spec, before), known=Known(out))
    if any(solver.name.startswith(EXEC) for solver in job.solvers):
        stored.code = "solver"
    if before and released.base_salt(before).startswith(job.family_code):
        stored.salt = released.base_salt(before)  # In format 1 it goes on with the solver's digest.
    _take_base(stored, job, levels, before)
    for layer in job.layers[1:]:
        _take_layer(stored, job, layer)
    earlier = (before or {}).get("solvers", [])
    lineages = tuple(map(job.lineage, job.solvers))
    stored.faults["code"] += any(not solver["layer"].startswith(lineages) for solver in earlier)
    if before and job.spec.exploring:
        settings = {key: before["spec"].get(key) for key in ("ties", "numberings")}
        changed = stored.faults["code"] and Exploring(**settings) != job.spec.exploring
        stored.faults["explored"] += changed
    if before and any(not solver.built_in for solver in job.solvers):
        stored.faults["seeds"] += released.has_unseeded_solver(before)
    return stored
