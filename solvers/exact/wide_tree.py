"""Branch, cut and price on a large core. Branches share nothing, so several are solved at once."""

import heapq
from dataclasses import dataclass
from functools import partial
from itertools import count

from solvers.budget import Budget
from solvers.exact.branching import split_on
from solvers.exact.incumbent import Incumbent
from solvers.exact.trace import Pair, Trace
from solvers.exact.tree import Steps
from solvers.lp.cuts import violated_cuts
from solvers.lp.pool import Pool
from solvers.lp.pricing import SCALE
from solvers.lp.proximal import Proximal
from solvers.lp.restrictions import Clique, Restrictions
from solvers.workers import together

BATCH = 8
"""Branches solved at once, however many threads there are."""
DIVE_SHARE = 0.25
"""Each level of a dive takes this share of the parts that are still fractional."""
MOST_ROUNDS = 60
MEMORY = 2**29
"""Open branches keep a warm start each, up to about so many bytes."""


def settle(node: Proximal, kept: int, tolerance: float) -> bool:
    """Do a round of pricing. True once the node is pruned or within this share of the gap."""
    node.step()
    gap = min(node.scaled_bound / SCALE, node.pool.value + 1) - kept - 1
    return node.bound <= kept or node.error < max(0.01, tolerance * gap) or node.budget.spent


def cut(node: Proximal) -> bool:
    """Add the cuts that the pool violates, and say whether there were any."""
    cuts = violated_cuts(node.pool.core.n, node.pool.support(), node.budget)
    node.pool = node.pool.cutting(cuts)
    return bool(cuts)


def round_pool(pool: Pool, best: Incumbent) -> None:
    if not (best.proven or best.budget.spent):
        best.hint = [clique for clique, _ in pool.support()]
        best.offer(best.hint, 0.5, 20)


def approach(root: Proximal, best: Incumbent, tolerance: float) -> Steps:
    """Lower the bound of the whole core until it settles, and round now and then."""
    for rounds in count(1):
        settled = settle(root, best.kept, tolerance)
        best.limit_by(root)
        if settled or rounds % 4 == 0:
            round_pool(root.pool, best)
        yield
        if settled or best.proven or (rounds >= MOST_ROUNDS and root.best):
            return


def tighten(root: Proximal, best: Incumbent) -> Steps:
    """Add cuts until three rounds of them close little of the gap."""
    bounds = [root.scaled_bound]
    while cut(root):
        yield from approach(root, best, 0.1)
        bounds.append(root.scaled_bound)
        gap = bounds[-1] - (best.kept + 1) * SCALE
        if len(bounds) > 3 and bounds[-4] - bounds[-1] <= 0.05 * gap:
            return


def dive(root: Proximal, best: Incumbent) -> Steps:
    """Fix the cliques of largest value, and go on, until the solution is integral."""
    node, taken, used = root, list[Clique](), set[int]()
    for level in count(1):
        free = [(clique, x) for clique, x in node.pool.support() if used.isdisjoint(clique)]
        quota = DIVE_SHARE * sum(x for _, x in free if x < 1)
        if not quota or node.bound <= best.kept:
            break
        for clique, x in free:
            if quota > 0 and used.isdisjoint(clique):
                used.update(clique)
                taken.append(clique)
                quota -= x < 1
        node = Proximal(node.pool, Restrictions(taken=tuple(taken)), root.budget)
        for _ in range(2):
            node.step()
            yield
        if level % 4 == 0:
            round_pool(node.pool, best)
    round_pool(node.pool, best)


@dataclass(frozen=True)
class _Branch:
    restrictions: Restrictions
    pool: Pool
    nodes: int
    trace: Trace


def _explore(branch: _Branch, kept: int, budget: Budget) -> tuple[Proximal, tuple[int, int] | None]:
    node = Proximal(branch.pool, branch.restrictions, budget, branch.nodes, branch.trace.recording)
    for cutting in (True, False):
        any(settle(node, kept, 0.2) for _ in range(MOST_ROUNDS))
        if node.bound <= kept or budget.spent:
            return node, None
        if not (cutting and cut(node)):
            break
    return node, node.pool.fractional_pair(node.pricer.group)


def branch(root: Proximal, best: Incumbent) -> Steps:
    """Branch and price, best bounds first. A branch neither pruned nor split is queued again."""
    order = count()
    whole = _Branch(Restrictions(), root.pool, root.nodes, best.trace)
    heap = [(-root.scaled_bound, next(order), whole)]
    while heap and -heap[0][0] // SCALE > best.kept:
        batch = [heapq.heappop(heap) for _ in range(min(BATCH, len(heap)))]
        batch = [entry for entry in batch if -entry[0] // SCALE > best.kept]
        tasks = [partial(_explore, entry[2], best.kept) for entry in batch]
        for entry, (node, pair) in zip(batch, together(root.budget, tasks), strict=True):
            trace = entry[2].trace
            trace.note(node)
            if node.bound > best.kept:
                round_pool(node.pool, best)
            bound = min(-entry[0], node.scaled_bound)
            if bound // SCALE > best.kept:
                pool = node.pool.recently_used()
                pool = root.pool if pair and len(heap) * pool.bytes > MEMORY else pool
                children = split_on(pair, node.restrictions) if pair else [node.restrictions]
                traces = trace.split(Pair(*pair), 2) if pair else [trace]
                for child, own in zip(children, traces, strict=True):
                    waiting = _Branch(child, pool, node.nodes, own)
                    heapq.heappush(heap, (-bound, next(order), waiting))
        best.limit(-heap[0][0] // SCALE if heap else 0)
        yield
