"""A sweep's spec with its code loaded, and the layers in which its results are stored.

The base layer has the optimum, the LP and the greedy runs. Each further objective has a layer, and
so have each solver and each question. A layer is named for all that decides its content, so a
change touches only its own.
"""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import inf
from pathlib import Path
from typing import Any, Self

from dashboards.study import span_text
from pipeline.core.spec import command_line
from pipeline.execution.algorithms import resolve_all
from pipeline.execution.invariants import OwnInvariant
from pipeline.execution.solver_settings import SolverSettings, grid_of
from pipeline.execution.user_code import Given, UserFunction, late_imports_of
from pipeline.storage.claims import claims_in, conditions_in
from pipeline.storage.manifest import Json
from pipeline.storage.settings import MAY_CHANGE, QUESTION, solvers_in, stored_solvers
from pipeline.storage.shards import BASE
from pipeline.storage.tables import BASE_OBJECTIVES, INSTANCES, ONLY_SOLVER
from pipeline.studies.questions.vocabulary import Vocabulary, load_invariants
from pipeline.studies.sweep.spec import SweepSpec
from solvers.algorithms import Algorithm, by_key
from solvers.errors import InputError
from solvers.expressions.expression import Expression
from solvers.names import suggestion
from solvers.objectives import OBJECTIVES, Objective


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:12]


def _plain(value: Any) -> Any:
    """A parameter's value, as a table can hold it."""
    return value if isinstance(value, int | float | str) else repr(value)


@dataclass(frozen=True)
class Job:
    """All that a worker needs."""

    spec: SweepSpec
    solvers: tuple[Algorithm, ...] = ()
    family: UserFunction | None = None
    invariants: tuple[tuple[str, OwnInvariant], ...] = ()

    @classmethod
    def load(cls, spec: SweepSpec, given: Given | None = None) -> Self:
        solvers = tuple(
            map(spec.exploring.apply, resolve_all(spec.solver, given, grid_of(spec.vary)))
        )
        family = UserFunction.load(spec.family, given) if spec.custom else None
        invariants = load_invariants(spec.invariants, given, spec.time_limit)
        job = cls(spec.loaded(given, spec.time_limit), solvers, family, (*invariants.items(),))
        _ = job.vocabulary, job.named  # What is wrong with a name or an expression is refused now.
        known = solvers_in(job.stored())
        for claim in claims_in(spec.claim):
            if not any(map(claim.is_about, known)):
                hint = suggestion(claim.solver, dict.fromkeys(solver.label for solver in known))
                raise InputError(f"claim: there is no solver {claim.solver!r}: {hint}")
        return job

    @cached_property
    def columns(self) -> dict[str, Algorithm]:
        """The solvers by their columns of edges kept. An only solver has `solver` as well."""
        columns = by_key(self.solvers, {*INSTANCES, "count"})
        return columns | {ONLY_SOLVER: self.solvers[0]} if len(self.solvers) == 1 else columns

    @cached_property
    def vocabulary(self) -> Vocabulary:
        limits = self.spec.time_limit, self.spec.work_limit
        return Vocabulary.of(self.columns, dict(self.invariants), limits)

    @property
    def condition(self) -> Expression | None:
        return self.vocabulary.parse("where", self.spec.where) if self.spec.where else None

    @property
    def grouping(self) -> Expression | None:
        return self.vocabulary.parse("by", self.spec.by) if self.spec.by else None

    @property
    def claims(self) -> list[Expression]:
        """Those that are conditions."""
        return [self.vocabulary.parse("claim", text) for text in conditions_in(self.spec.claim)]

    @cached_property
    def named(self) -> set[str]:
        """The columns that its expressions read."""
        asked = filter(None, [self.condition, self.grouping, *self.claims])
        return {name for expression in asked for name in expression.names}

    @property
    def listed(self) -> list[str]:
        """The invariants that every instance with a row gets. One in a condition may be guarded."""
        guarded = {name for one in (self.condition, *self.claims) if one for name in one.names}
        grouped = self.grouping.names if self.grouping else ()
        own = [name for name, _ in self.invariants if name not in {*guarded, *grouped}]
        plain = [name for name in grouped if name == self.spec.by and name not in INSTANCES]
        names = own + [name for name in plain if name not in self.vocabulary.solvers]
        return [] if self.spec.exhaustive else names

    @property
    def user_code(self) -> list[UserFunction]:
        """All but the solvers."""
        own = [invariant.function for _, invariant in self.invariants]
        return [*self._sources, *own]

    @property
    def _sources(self) -> list[UserFunction]:
        """The user's code that decides which instances there are."""
        return [*filter(None, [self.family]), *self.spec.class_code]

    @property
    def family_code(self) -> str:
        return "".join(code.digest for code in self._sources)

    def lineage(self, solver: Algorithm) -> str:
        """The name of its layer without the repeats. Calls made under that name still hold."""
        return f"solver-{_digest(self.family_code, solver.name, solver.digest)}"

    def layer(self, solver: Algorithm) -> str:
        repeats, lineage = self.spec.repeats, self.lineage(solver)
        return lineage if repeats == 1 else f"{lineage}-{repeats}"

    def _question_layer(self, kind: str, question: object, names: Iterable[str]) -> str:
        solvers, own = sorted(map(self.layer, self.solvers)), self.vocabulary.digests(names)
        return f"{kind}-{_digest(self.family_code, solvers, question, *own)}"

    @cached_property
    def matches_layer(self) -> str | None:
        spec = self.spec
        question = spec.where, spec.minimal, spec.max_matches
        return spec.where and self._question_layer("matches", question, dict(self.invariants))

    @cached_property
    def groups_layer(self) -> str | None:
        if not (by := self.grouping):
            return None
        return self._question_layer("by", (by.text, *OBJECTIVES), by.names)

    @cached_property
    def listing_layer(self) -> str | None:
        return self._question_layer("columns", self.listed, self.listed) if self.listed else None

    @property
    def claim_layers(self) -> dict[str, Expression]:
        return {self._question_layer("claim", one.text, one.names): one for one in self.claims}

    @cached_property
    def question_layers(self) -> list[str]:
        layers = self.listing_layer, self.groups_layer, *self.claim_layers, self.matches_layer
        return list(filter(None, layers))

    @property
    def objective_layers(self) -> dict[str, Objective]:
        """By layer, the objectives that the base does not hold."""
        return {
            f"objective-{_digest(self.family_code, name, one.numerator, one.denominator)}": one
            for name, one in OBJECTIVES.items()
            if name not in BASE_OBJECTIVES
        }

    @property
    def layers(self) -> tuple[str, ...]:
        return BASE, *self.objective_layers, *map(self.layer, self.solvers), *self.question_layers

    def late_imports(self, layer: str) -> dict[str, str]:
        """The digests of the user's files that were found only as the code behind a layer ran."""
        asks = layer in self.question_layers
        files = late_imports_of(*(self.user_code if asks else self._sources))
        for solver in self.solvers:
            if asks or layer == self.layer(solver):
                files |= solver.late_imports()
        return files

    def stored(self) -> Json:
        """The spec as the result folder records it. User code is known by name and digest."""
        own = [solver.digest for solver in self.solvers if not solver.built_in]
        family = self.family.name if self.family else self.spec.family
        names: Json = {"family": family, "code": self.family_code + "".join(own)}
        names["classes"] = self.spec.class_names
        names["invariants"] = [f"{name}={one.function.name}" for name, one in self.invariants]
        return self.spec.model_dump(mode="json") | names | stored_solvers(self.solvers)

    def command(self, solver: str, question: Expression | None = None, flag: str = "") -> str:
        """The command that finds a record again. Certificates travel, so it names no folder."""
        spec, names = self.spec, question.names if question else ()
        asked = self.vocabulary.solvers
        solvers = {solver, *(asked[name].algorithm.name for name in names if name in asked)} - {""}
        words = ["--family", self.family.name] if self.family else [spec.family]
        words += [Path(spec.file).name or spec.file] if spec.file else []
        left_out = _NOT_FLAGS if solvers else {*_NOT_FLAGS, *SolverSettings.model_fields}
        flags = spec.model_dump(exclude_defaults=True, exclude=left_out)
        flags["n"] = span_text(spec.n) or ()
        flags |= {"class": tuple(spec.class_names), "avoid": spec.avoid}
        own = (one.naming for one in self.solvers if one.name in solvers)
        flags["solver"] = tuple(naming.reference for naming in own if naming)
        if question:
            texts = self.stored()["invariants"]
            flags["invariant"] = tuple(text for text in texts if text.partition("=")[0] in names)
            flags[flag] = question.text
        return command_line(["sweep", *words], flags)

    def described(self) -> Json:
        """What a reader of the folder must know of the layers."""
        columns = {solver.name: column for column, solver in reversed(self.columns.items())}
        namings = [solver.naming for solver in self.solvers if solver.naming]
        alike = [(naming.label, naming.varied) for naming in namings]
        solvers = [
            {"name": solver.name, "column": columns[solver.name], "layer": self.layer(solver)}
            | {"label": own.label if alike.count((own.label, own.varied)) == 1 else solver.name}
            | {"varied": {key: _plain(value) for key, value in own.varied}}
            for solver, own in zip(self.solvers, namings, strict=True)
        ]
        return {
            "solvers": solvers,
            "objective_layers": list(self.objective_layers),
            "matches_layer": self.matches_layer,
            "groups_layer": self.groups_layer,
            "listing_layer": self.listing_layer,
            "claim_layers": {layer: claim.text for layer, claim in self.claim_layers.items()},
        }

    @property
    def settings(self) -> str:
        """A digest of the settings that cannot change, by which a shard is known to belong."""
        return _digest(_fixed(self.stored()))


_NOT_FLAGS = {"family", "file", "classes", "avoid", "solver", "vary", "claim", *QUESTION}


def _fixed(stored: Json) -> Json:
    """Defaults are left out, so that a setting which a later version adds changes nothing."""
    defaults = SweepSpec.model_construct(family="").model_dump(mode="json")
    free = MAY_CHANGE["sweep"]
    fixed = {k: value for k, value in stored.items() if k not in free and value != defaults.get(k)}
    return fixed | {"sampled": stored.get("samples") is not None}


def _is_among(name: str, spec: Json) -> bool:
    """Earlier releases called a partial `f()` or `f_2()`, which is its origin now."""
    partial = name.endswith("()")
    return any(name == one.name or (partial and name == one.origin) for one in solvers_in(spec))


def _numberings(stored: Json) -> float:
    return inf if stored.get("numberings") == "all" else stored.get("numberings") or 0


def continues(stored: Json, new: Json) -> bool:
    """Whether `new` is the stored sweep: wider, further explored, asked anew, or edited.

    A file is recognised by its content as it is read, not by its name.
    """
    if _fixed(stored) != _fixed(new):
        return False
    same_sizes = stored["n"] == new["n"]
    return (
        (same_sizes if new["family"] == "file" else set(stored["n"]) <= set(new["n"]))
        and (stored["samples"] or 0) <= (new["samples"] or 0)
        and all(_is_among(solver.name, new) for solver in solvers_in(stored))
        and stored.get("repeats", 1) <= new["repeats"]
        and bool(stored.get("ties")) <= bool(new["ties"])
        and _numberings(stored) <= _numberings(new)
        and all(bool(stored.get(key)) <= bool(new[key]) for key in ("where", "by"))
    )
