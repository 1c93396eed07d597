"""Graphs to start from: tables, the records against Greedy Edmonds, and random overlays."""

import json
from functools import cache
from pathlib import Path
from random import Random

import numpy as np

from generators.constructions import Table, extremal_graph, forced_table, link_rows, table_graph
from generators.sampling import random_graph, random_permutation
from pipeline.studies.search.attack.overlay import Overlay, has_clique, isolated, side_by_side
from pipeline.studies.search.spec import SearchSpec
from solvers.extremal import EXTREMAL_OBJECTIVES, extremal_table
from solvers.graph import Graph
from solvers.search.overlays import bit_rows

RECORDS = Path(__file__).with_name("records.jsonl")
"""The small witnesses of records/, each with its graph, `run` and `better`."""

_LINKING_STEPS_A_VERTEX = 200


def _of_table(table: Table) -> Overlay:
    return Overlay.of(table.graph, table.rows, table.run)


def _linked(sizes: list[int], edmonds: bool, rng: Random) -> Overlay | None:
    steps = _LINKING_STEPS_A_VERTEX * sum(sizes)
    table = link_rows(sizes, edmonds, rng.getrandbits(30), steps).table
    return _of_table(table) if table else None


def extremal(spec: SearchSpec, n: int, objective: str, rng: Random) -> Overlay | None:
    """The worst graph on at most `n` vertices for a run of Greedy or Greedy Edmonds."""
    edmonds = objective != "greedy-worst"
    if not spec.permutations:
        return _of_table(extremal_graph(n, spec.omega, objective))
    sizes = [size for size in extremal_table(n, spec.omega, edmonds).rows if size > 1]
    return _linked(sizes, edmonds, rng) if spec.omega in sizes else None


def any_extremal(spec: SearchSpec, n: int, rng: Random) -> Overlay | None:
    return extremal(spec, n, rng.choice(EXTREMAL_OBJECTIVES), rng)


def any_table(spec: SearchSpec, n: int, rng: Random) -> Overlay | None:
    """Rows of mostly one size, with the run that levels them or with one that is forced."""
    omega, edmonds = spec.omega, rng.random() < 0.5
    top = max(1, rng.choice([omega, omega, omega - 1, rng.randint(1, omega)]))
    sizes = [omega] if spec.permutations else []
    while (left := n - sum(sizes)) > 0:
        sizes.append(min(left, top if rng.random() < 0.8 else rng.randint(1, top)))
    sizes.sort(reverse=True)
    if spec.permutations:
        return _linked(sizes, edmonds, rng) if omega > 1 else None
    if sizes[0] < omega and rng.random() < 0.4:
        stub = rng.randint(0, 2)
        return _of_table(forced_table(sizes, [min(stub, size) for size in sizes], omega))
    return _of_table(table_graph(sizes, omega, edmonds))


@cache
def _records() -> list[tuple[int, Overlay]]:
    found = []
    for record in map(json.loads, RECORDS.read_text().splitlines()):
        word = record.get("permutation")
        graph = Graph.from_permutation(word) if word else Graph.from_graph6(record["graph6"])
        found.append((record["omega"], Overlay.of(graph, record["better"], record.get("run"))))
    return found


def any_record(spec: SearchSpec, n: int, rng: Random) -> Overlay | None:
    """One with the cell's clique number, more often a large one."""
    fitting = [
        record
        for omega, record in _records()
        if omega == spec.omega and record.n <= n
        if record.places is not None or not spec.permutations
    ]
    if not fitting:
        return None
    record = rng.choices(fitting, [record.n**2 for record in fitting])[0].copy()
    record.places = record.places if spec.permutations else None
    return record


def _random_labels(n: int, largest: int, rng: Random) -> list[int]:
    labels: list[int] = []
    top = rng.randint(1, largest)
    while len(labels) < n:
        labels += [len(labels)] * (top if labels else largest)
        top = top if rng.random() < 0.7 else rng.randint(1, largest)
    return labels[:n]


def any_overlay(spec: SearchSpec, n: int, rng: Random) -> Overlay:
    """Random rows under random columns. In a permutation, the rows overlap at random."""
    overlay = isolated(n)
    overlay.rows = np.array(_random_labels(n, spec.omega, rng))
    if spec.permutations:
        spread = rng.choice([1, 2, 4]) * spec.omega
        values, places = (
            overlay.rows + spread * np.array([rng.random() for _ in range(n)]) for _ in range(2)
        )
        values = values[np.lexsort((values, overlay.rows))]
        overlay.places = places[np.lexsort((-places, overlay.rows))].argsort().argsort()
        overlay.reorder(values.argsort())
        return overlay
    columns = _random_labels(n, rng.randint(1, spec.omega), rng)
    overlay.columns, overlay.places = np.array(rng.sample(columns, n)), None
    overlay.adjacent = (overlay.rows[:, None] == overlay.rows) | (
        overlay.columns[:, None] == overlay.columns
    )
    np.fill_diagonal(overlay.adjacent, False)
    return overlay


def any_graph(spec: SearchSpec, rng: Random) -> Overlay:
    """A random graph or a circulant, as dense as chance has it and the clique number allows."""
    n, omega, generator = spec.n, spec.omega, np.random.default_rng(rng.getrandbits(30))
    if spec.permutations:
        return Overlay.of(random_permutation(n, omega, generator), None, None)
    if rng.random() < 0.7:
        return Overlay.of(random_graph(n, omega, generator, rng.random()), None, None)
    overlay, gaps = isolated(n), (np.arange(n)[:, None] - np.arange(n)) % n
    for step in rng.sample(range(1, n // 2 + 1), rng.randint(n // 4, n // 2)):
        denser = overlay.adjacent | (gaps == step) | (gaps == n - step)
        if has_clique(bit_rows(denser), omega + 1) is False:
            overlay.adjacent = denser
    return overlay


def repeated(overlay: Overlay, n: int) -> Overlay:
    """As many copies side by side as fit on `n` vertices."""
    return side_by_side([overlay] * (n // overlay.n))
