"""Some of a sweep's instances, solved again by the verifier's plain code."""

import random
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from generators.batch import Batch
from generators.constructions import Table
from generators.families import ENUMERATIONS
from pipeline.certificates.verifier.expressions.quantities import DEFINITIONS
from pipeline.certificates.verifier.plain.effort import Effort, OutOfEffortError
from pipeline.certificates.verifier.plain.graph import PlainGraph
from pipeline.storage.histogram import merge
from pipeline.storage.manifest import Json
from pipeline.storage.tables import OPTIMUM, instance_text, parse_instance
from pipeline.studies.auditing.tables import Sweep
from pipeline.studies.sweep.planning.plan import plan
from pipeline.studies.sweep.spec import SweepSpec
from solvers.graph import Graph
from solvers.interval import Interval
from solvers.objectives import OBJECTIVES
from solvers.quantities import RUNS
from solvers.values import Values

_SOLVED = ("omega", "optimum", "lp", *RUNS)
_DRAWS_AN_INSTANCE = 20

Drawn = Iterator[tuple[Graph, Json | None]]
"""Instances, each with its row if the sweep has rows."""


def _allows(stated: Interval, found: Interval) -> bool:
    return stated.low <= found.low <= stated.high


def _is_wanted(spec: Json, omega: int) -> bool:
    """A family may list graphs of other clique numbers, which the sweep then drops."""
    return bool(omega == (spec["omega"] or omega) <= (spec.get("max_omega") or omega))


def _enumerated(spec: SweepSpec, rng: random.Random, count: int) -> Drawn:
    """From units of work that are chosen at random, at sizes in proportion to their instances."""
    levels, family, seen = plan(spec), ENUMERATIONS[spec.family], set[str]()
    for _ in range(_DRAWS_AN_INSTANCE * count):
        (level,) = rng.choices(levels, [level.instances for level in levels])
        unit, graph = rng.randrange(level.units), None
        items = family.generate(level.n, spec.omega_limit(level.n), unit, unit + 1, spec.within)
        for place, item in enumerate(items, 1):
            if rng.randrange(place):
                continue
            if isinstance(item, Batch):
                views = np.argwhere(item.weights)
                graph = item.graph(*views[rng.randrange(len(views))]) if len(views) else graph
            elif isinstance(item, Table):
                graph = item.graph
            elif item:
                graph = rng.choice(item)
        if graph and instance_text(graph) not in seen and spec.within.admits(graph):
            seen.add(instance_text(graph))
            yield graph, None


class Recheck:
    """An instance must have the values of its row, and its ratios must be in the histogram."""

    def __init__(self, sweep: Sweep, work_limit: float) -> None:
        self._sweep, self._work_limit = sweep, work_limit
        self.solved = self.too_hard = 0
        self._counted: defaultdict[tuple[int, int, str], list[Interval]] = defaultdict(list)
        for row in sweep.tables["histogram"].iter_rows(named=True):
            value = Interval.parse(row["value"], row["at_most"])
            self._counted[row["n"], row["omega"], row["metric"]].append(value)

    def _drawn(self, count: int) -> Drawn:
        """If only the user's code could list the instances, those that the shards quote serve."""
        sweep, stored = self._sweep, self._sweep.manifest["spec"]
        rng = random.Random(stored["seed"])
        if (rows := sweep.tables.get("instances")) is not None:
            for row in (rows.row(i, named=True) for i in rng.sample(range(len(rows)), len(rows))):
                word = row["permutation"]
                yield Graph.from_permutation(word) if word else parse_instance(row["graph6"]), row
            return
        own = SweepSpec.given(stored).items()
        names = "family", "n", "omega", "max_omega", "classes", "avoid"
        spec = SweepSpec.checked(**{key: value for key, value in own if key in names})
        if not spec.within.own:
            yield from _enumerated(spec, rng, count)
            return
        held = merge(sweep.layers).histogram if sweep.has_shards else sweep.tables["records"]
        texts = sorted(set(held["witness"].drop_nulls()))
        yield from ((parse_instance(text), None) for text in rng.sample(texts, len(texts)))

    def _plain_values(self, graph: Graph) -> dict[str, Interval]:
        plain = PlainGraph.of(graph.graph6, Effort(self._work_limit))
        names = "m", *_SOLVED
        return {name: Interval.exactly(DEFINITIONS[name](plain) or 0) for name in names}

    def _differences(
        self, graph: Graph, row: Json | None, found: dict[str, Interval]
    ) -> Iterator[str]:
        for name in _SOLVED if row else ():
            if row and not _allows(stated := Values(row)[name], found[name]):
                yield f"its {name} is {found[name]}, but its row has {stated}"
        omega = int(found["omega"].low)
        for name, objective in ({OPTIMUM.name: OPTIMUM} | OBJECTIVES).items():
            value = objective.on(found, omega)
            counted = self._counted[graph.n, omega, name] + self._counted[graph.n, 0, name]
            if (counted or name == OPTIMUM.name) and not any(_allows(c, value) for c in counted):
                yield f"its {name} is {value}, which no instance at n={graph.n} omega={omega} has"

    def faults(self, count: int) -> Iterator[str]:
        spec = self._sweep.manifest["spec"]
        for graph, row in self._drawn(count):
            try:
                found = self._plain_values(graph)
            except (OutOfEffortError, RecursionError, MemoryError):
                self.too_hard += 1
            else:
                if not (row or _is_wanted(spec, int(found["omega"].low))):
                    continue
                self.solved += 1
                for difference in self._differences(graph, row, found):
                    yield f"solved again, {instance_text(graph):.80}: {difference}"
            if self.solved + self.too_hard == count:
                return
