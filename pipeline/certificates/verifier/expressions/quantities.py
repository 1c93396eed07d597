"""The verifier's own definitions of the quantities. A test holds them against the solvers'."""

from collections.abc import Callable
from fractions import Fraction
from math import comb

from pipeline.certificates.verifier.file import Parts
from pipeline.certificates.verifier.plain import deletion_lps, invariants
from pipeline.certificates.verifier.plain.graph import PlainGraph
from pipeline.certificates.verifier.plain.lp import optimal_dual
from pipeline.certificates.verifier.plain.optimum import optimum
from pipeline.certificates.verifier.plain.relaxation import feasible_dual
from pipeline.certificates.verifier.plain.runs import best_run, worst_run
from pipeline.certificates.verifier.plain.shape import shape_bound

Definition = Callable[[PlainGraph], int | Fraction | None]


def optimum_of(graph: PlainGraph, known: Parts | None = None) -> int:
    return optimum(graph, feasible_dual(graph), known or [])


def _kept(sizes: list[int]) -> int:
    return sum(comb(size, 2) for size in sizes)


WHOLE: dict[str, Definition] = {
    "n": lambda graph: graph.n,
    "m": lambda graph: graph.m,
    "omega": lambda graph: graph.clique_number(),
    "optimum": optimum_of,
    "greedy": lambda graph: _kept(invariants.default_run(graph, edmonds=False)),
    "edmonds": lambda graph: _kept(invariants.default_run(graph, edmonds=True)),
    "greedy_parts": lambda graph: len(invariants.default_run(graph, edmonds=False)),
    "edmonds_parts": lambda graph: len(invariants.default_run(graph, edmonds=True)),
    "greedy_worst": lambda graph: worst_run(graph, edmonds=False),
    "edmonds_worst": lambda graph: worst_run(graph, edmonds=True),
    "edmonds_best": lambda graph: best_run(graph, 0),
    "max_degree": lambda graph: max(invariants.degrees(graph), default=0),
    "min_degree": lambda graph: min(invariants.degrees(graph), default=0),
    "degeneracy": invariants.degeneracy,
    "components": lambda graph: len(list(graph.components())),
    "triangles": invariants.triangles,
    "maximal_cliques": lambda graph: len(graph.maximal_cliques) if graph.n else 0,
    "independence": lambda graph: invariants.complement(graph).clique_number(),
    "chromatic": invariants.chromatic,
    "clique_cover": invariants.clique_cover,
    "treewidth": invariants.treewidth,
    "shape_bound": shape_bound,
}
FRACTIONAL: dict[str, Definition] = {
    "lp": lambda graph: sum(optimal_dual(graph), Fraction(0)),
    "stc_lp": deletion_lps.stc_lp,
    "metric_lp": deletion_lps.metric_lp,
}
DEFINITIONS = WHOLE | FRACTIONAL
