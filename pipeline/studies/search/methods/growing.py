"""The method `growing`: build on the best finds of smaller cells.

A disjoint union has a ratio between those of its parts, and needs no solving. Every other
combination is the start of a short, cold annealing, which makes the parts interact.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from generators.operations import clique, direct_sum, inflate, skew_sum, substitute
from pipeline.certificates.shrinking import induced
from pipeline.studies.search.island import Find, Island, log_uniform
from pipeline.studies.search.kernels.coding import empty_genome, encode, widened
from pipeline.studies.search.kernels.genome import WEIGHT
from pipeline.studies.search.methods import anneal
from pipeline.studies.search.methods.stepping import run_steps
from pipeline.studies.search.portfolio.pieces import Piece
from pipeline.studies.search.spec import SearchSpec
from pipeline.studies.search.trial import Trial, pair_find
from solvers.extremal import EXTREMAL_OBJECTIVES, TABLE_OBJECTIVES
from solvers.graph import Graph, Ints
from solvers.greedy import clique_number
from solvers.partition import kept

_MOST_SLOTS = 32
_UNIONS = 200


def _union(pieces: list[Piece]) -> Find:
    starts = np.cumsum([0] + [piece.n for piece in pieces]).tolist()
    run, better = (
        [[v + start for v in part] for start, p in zip(starts, parts, strict=False) for part in p]
        for parts in ([piece.run or [] for piece in pieces], [piece.better for piece in pieces])
    )
    graph = direct_sum(*(piece.graph for piece in pieces))
    return pair_find(graph, sorted(run, key=len, reverse=True), better)


def _best_union(trial: Trial) -> Iterator[Find]:
    """One piece with the right clique number, and copies of better ones in the room beside it."""
    spec, pieces = trial.job.spec, trial.pieces
    terms = np.array([(kept(piece.better), kept(piece.run or [])) for piece in pieces])
    anchors = [i for i, piece in enumerate(pieces) if piece.omega == spec.omega]
    best, chosen = trial.bar, []
    for anchor in trial.rng.choice(anchors, _UNIONS if anchors else 0).tolist():
        trying, room, sums = [anchor], spec.n - pieces[anchor].n, terms[anchor]
        for i in trial.rng.permutation(len(pieces)).tolist():
            if pieces[i].ratio * sums[1] > sums[0] and (copies := room // pieces[i].n):
                trying, sums = trying + [i] * copies, sums + copies * terms[i]
                room -= copies * pieces[i].n
        if sums[0] > best * sums[1]:
            best, chosen = sums[0] / sums[1], trying
    trial.spent += _UNIONS * (1 + len(pieces))
    if chosen and trial.beats(best):
        yield _union([pieces[i] for i in chosen])


def _combined(graphs: list[Graph], room: int, rng: Generator) -> Graph:
    """One of the graphs; or a direct sum, a skew sum or a substitution of two, if two fit."""
    pairs, kind = [(a, b) for a in graphs for b in graphs if a.n + b.n <= room], rng.random()
    if kind < 0.3 or not pairs:
        return graphs[rng.integers(len(graphs))]
    first, second = pairs[rng.integers(len(pairs))]
    if kind < 0.9:
        return (direct_sum if kind < 0.85 else skew_sum)(first, second)
    parts = [clique(1)] * first.n
    parts[rng.integers(first.n)] = second
    return substitute(first, parts)


def _fitted(graph: Graph, spec: SearchSpec, rng: Generator) -> Graph:
    """Add twins and drop vertices until the graph has the cell's clique number, and fits."""
    if (factor := min(spec.omega // clique_number(graph), spec.n // graph.n)) > 1:
        graph = inflate(graph, [factor] * graph.n)
    for _ in range(8 * spec.omega):
        omega, v = clique_number(graph), int(rng.integers(graph.n))
        if omega == spec.omega and graph.n <= spec.n:
            return graph
        if omega > spec.omega or graph.n > spec.n:
            graph = induced(graph, {u: u - (u > v) for u in range(graph.n) if u != v})
        else:
            graph = inflate(graph, [1 + (u == v) for u in range(graph.n)])
    return clique(spec.omega)


def _genome(trial: Trial, graphs: list[Graph]) -> Ints:
    """A combination, or now and then a clique in so few slots that weights do the work."""
    spec, rng = trial.job.spec, trial.rng
    if graphs and rng.random() < 0.85:
        graph = _fitted(_combined(graphs, spec.n + spec.n // 6, rng), spec, rng)
        trial.spent += 20 * graph.n
        if (genome := encode(graph, spec.ordered, _MOST_SLOTS)) is not None:
            slots = min(spec.n, genome.shape[1] + int(rng.integers(5)))
            return widened(genome, slots, spec.ordered)
    genome = empty_genome(min(spec.n, int(rng.integers(5, 10))), spec.ordered)
    genome[WEIGHT, 0] = spec.omega
    return genome


def _add_ballast(island: Island, omega: int, rng: Generator) -> None:
    """Without it, a sum soon shrinks to its better half, and the halves never interact."""
    share = log_uniform(rng, 0.35, 3.5)
    island.ballast = share * omega * (omega - 1)
    island.temperature /= 1 + share
    island.guide = log_uniform(rng, 0.08, 0.3)


def attempt(trial: Trial) -> Iterator[Find]:
    spec, rng = trial.job.spec, trial.rng
    if spec.objective in EXTREMAL_OBJECTIVES and trial.pieces:
        yield from _best_union(trial)
    small = (piece for piece in trial.pieces if piece.ratio > 1 and piece.n <= 6 * spec.omega)
    graphs = [piece.graph for piece in small]
    while trial.going and spec.objective not in TABLE_OBJECTIVES:
        island = Island.seeded(0, 0)
        anneal.begin(spec, island, rng, _genome(trial, graphs))
        island.vertices = min(spec.n, max(island.vertices, round(1.1 * sum(island.state[WEIGHT]))))
        island.temperature *= log_uniform(rng, 0.4, 1)
        if spec.ordered and spec.objective == "lp-gap" and rng.random() < 0.8:
            _add_ballast(island, spec.omega, rng)
        island.left = island.length = round(log_uniform(rng, 0.1, 1) * trial.budget)
        yield from run_steps(trial, island, anneal.step, one_cycle=True)
