"""Odd-set cuts: the parts of a partition hold at most `|S| // 2` disjoint pairs of a set S."""

from collections import Counter
from itertools import combinations

import numpy as np

from solvers.budget import Budget, spend
from solvers.compiled import compiled
from solvers.graph import Ints
from solvers.lp.pricing import Floats
from solvers.lp.restrictions import Clique, Support
from solvers.sparse import compress

LARGEST_SET = 7
LEAST_VIOLATION = 0.05
CUTS_PER_VERTEX = 3


@compiled(nogil=True)
def _grow(start: Ints, heads: Ints, x: Floats, sets: Ints, meter: Ints) -> Floats:
    """Extend each row's first two vertices greedily, and give the violation of every prefix.

    The graph joins vertices to the cliques that hold them, and `x` is 0 on vertices.
    """
    violations, gain = np.zeros(sets.shape), np.zeros(len(x))
    odd = np.zeros(len(x), np.int64)
    for row in range(len(sets)):
        pairs, steps = 0.0, 0
        for size in range(sets.shape[1]):
            v = sets[row, size]
            odd[v] = 1
            for clique in heads[start[v] : start[v + 1]]:
                pairs += odd[clique] * x[clique]
                odd[clique] ^= 1
            violations[row, size] = pairs - (size + 1) // 2
            if 0 < size < sets.shape[1] - 1:
                sets[row, size + 1] = _best_addition(
                    start, heads, x, sets[row, : size + 1], odd, gain
                )
                if sets[row, size + 1] < 0:
                    break
        for v in sets[row, : size + 1]:
            odd[v] = 0
            for clique in heads[start[v] : start[v + 1]]:
                odd[clique] = 0
                steps += start[clique + 1] - start[clique]
        if spend(meter, 20 * steps):
            break
    return violations


@compiled(nogil=True)
def _best_addition(
    start: Ints, heads: Ints, x: Floats, chosen: Ints, odd: Ints, gain: Floats
) -> int:
    """The vertex that completes the most pairs. The second pass clears what the first added."""
    best, most = -1, 0.0
    for adding in (1, 0):
        for v in chosen:
            for clique in heads[start[v] : start[v + 1]]:
                if odd[clique] == 2 - adding:
                    odd[clique] = 1 + adding
                    for u in heads[start[clique] : start[clique + 1]]:
                        gain[u] = (gain[u] + x[clique]) * adding
                        if gain[u] > most and not odd[u]:
                            best, most = u, gain[u]
    return best


def violated_cuts(n: int, support: Support, budget: Budget) -> list[Clique]:
    """Odd sets that a packing of `n` vertices violates: the worst, spread over the vertices."""
    support = [(clique, x) for clique, x in support if x < 1 - 1e-6]
    pairs = sorted({pair for clique, _ in support for pair in combinations(clique[:30], 2)})
    if not pairs:
        return []
    arcs = np.array([(v, n + j) for j, (clique, _) in enumerate(support) for v in clique])
    heads = arcs[:, ::-1].ravel()
    incidence = compress(n + len(support), arcs.ravel(), heads, heads)
    sets = np.pad(pairs, ((0, 0), (0, LARGEST_SET - 2)))
    x = np.array([0.0] * n + [x for _, x in support])
    violations = _grow(*incidence, x, sets, budget.meter)[:, 2::2]
    scores = (
        np.where(violations > LEAST_VIOLATION, violations, 0)
        / np.arange(1, violations.shape[1] + 1) ** 0.5
    )
    lengths, score = 3 + 2 * scores.argmax(axis=1), scores.max(axis=1)
    cuts, uses = dict[Clique, None](), Counter[int]()
    for row in np.argsort(-score, kind="stable")[: np.count_nonzero(score)]:
        cut = tuple(sorted(sets[row, : lengths[row]].tolist()))
        if cut not in cuts and all(uses[v] < CUTS_PER_VERTEX for v in cut):
            cuts[cut] = None
            uses.update(cut)
    budget.charge(3e-4 + 5e-6 * len(pairs))
    return list(cuts)
