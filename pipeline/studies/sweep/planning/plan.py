"""How a generated family is cut into shards, which are made only as they are needed."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from math import prod

import polars as pl

from generators.families import ENUMERATIONS, LARGEST_ENUMERATED, Size
from generators.formats import MaskBlock
from pipeline.execution.solver_settings import grid_of
from pipeline.storage.levels import Level
from pipeline.storage.shards import Span
from pipeline.studies.sweep.spec import SweepSpec
from solvers.errors import InputError
from solvers.graph import Graph
from solvers.quantities import DEAR, QUANTITIES
from solvers.small import LIMIT

MOST_INSTANCES = 2 * 10**12
_MOST_SHARDS = 65_536  # at one n, so that a folder stays quick to list
_MOST_ROWS = 2**17  # of matches in one shard, since a worker holds them all


@dataclass(frozen=True)
class Shard:
    """A task's descriptor. Only a file's shards carry their graphs.

    It computes these `layers`, or all. `quota` is the most matches to keep. `known` has, by layer,
    stored rows that need not be computed again.
    """

    span: Span
    n: int = 0
    graphs: tuple[Graph | MaskBlock, ...] = ()
    layers: tuple[str, ...] | None = None
    known: dict[str, pl.DataFrame] = field(default_factory=dict, compare=False)
    quota: int = 0


def count_text(count: int) -> str:
    return f"{count:,}" if count < 10**24 else f"{Decimal(count):.2e}"


def _size(spec: SweepSpec, n: int) -> Size:
    """The number of instances at `n`. A size that cannot be enumerated is refused."""
    if spec.samples:
        return Size(spec.samples)
    if spec.family == "tight":
        return ENUMERATIONS["tight"].size(n, spec.omega_limit(n), spec.within)
    counted = min(n, 200)
    family = ENUMERATIONS[spec.family]
    count, kind = size = family.size(counted, spec.omega_limit(counted), spec.within)
    if n > LARGEST_ENUMERATED or count > MOST_INSTANCES:
        quantity = f"{kind if n == counted else 'at least'} {count_text(count)}"
        raise InputError(
            f"n = {n} has {quantity.removeprefix('exactly ')} {spec.family}, and exhaustive sweeps "
            f"stop at n = {LARGEST_ENUMERATED} or {MOST_INSTANCES:.0e} instances: use --samples"
        )
    return size


def _instances_a_solve(spec: SweepSpec) -> int:
    """For a sweep in which the kernels do all the work. For any other it is 0."""
    slower = spec.samples or spec.solver or spec.asks or spec.within or spec.exact == "cpsat"
    return 0 if slower else {"graphs": 1, "permutations": 4}.get(spec.family, 0)


def _shard_instances(spec: SweepSpec, n: int, total: int) -> int:
    """Enough for up to a second of work, and for several where there is plenty."""
    if n > LIMIT or spec.family == "occp":
        return max(1, 160 // n if spec.family != "occp" else 1)
    if spec.numberings:
        return 16
    if spec.exact == "cpsat" or spec.ties:
        return 128
    if spec.samples or spec.solver:
        calls = spec.repeats * len(spec.solver) * prod(map(len, grid_of(spec.vary).values()))
        return max(32, min(2048, 20_480 // max(1, calls)))
    if any(
        QUANTITIES[word].cost == DEAR for word in QUANTITIES.keys() & re.findall(r"\w+", spec.asks)
    ):
        return 1024
    if spec.family == "cographs" or spec.invariants or spec.within.own:
        return 8192
    if spec.where and spec.max_matches > _MOST_ROWS:
        return _MOST_ROWS
    return min(max(total // 64, 2**18), 3_000_000 * (_instances_a_solve(spec) or 1))


def plan(spec: SweepSpec) -> list[Level]:
    """A level for each `n`. A file has none: its length is not known until it has been read."""
    if spec.family == "file":
        return []
    sizes = {n: _size(spec, n) for n in reversed(spec.n)}
    levels = []
    for n, (count, kind) in sorted(sizes.items()):
        limit = spec.omega_limit(n)
        units = spec.samples or ENUMERATIONS[spec.family].units(n, limit, spec.within)
        if units and count and limit >= (spec.omega or 0):
            step = max(units * _shard_instances(spec, n, count) // count, -(-units // _MOST_SHARDS))
            levels.append(Level(n, count, kind, units, step))
    if not levels:
        raise InputError(
            f"the family {spec.family} has no instance with these n, omega and classes"
        )
    return levels
