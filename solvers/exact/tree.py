"""Branch, cut and price. Each function yields after a short step, so that others get a turn."""

import heapq
from collections.abc import Iterator
from itertools import count

import numpy as np

from solvers.exact.branching import fractional_pair, split_on
from solvers.exact.incumbent import Incumbent
from solvers.exact.trace import Pair
from solvers.lp.cuts import violated_cuts
from solvers.lp.generation import Generation
from solvers.lp.master import Master
from solvers.lp.pricing import SCALE
from solvers.lp.restrictions import Clique, Restrictions

Steps = Iterator[None]


def round_solution(master: Master, best: Incumbent, sweeps: int = 0) -> None:
    best.offer((clique for clique, _ in master.support()), sweeps=sweeps)


def converge(node: Generation, best: Incumbent) -> Steps:
    """Generate columns until the bound settles or shows that nothing better is in the branch."""
    while not node.converged and node.bound > best.kept:
        solved = node.step()
        yield
        if solved and node.scaled_bound / SCALE < node.master.value + 1e-3:
            return


def tighten(node: Generation, best: Incumbent, rounds: int, least_gain: float) -> Steps:
    """Converge, and add cuts while each round closes this fraction of the gap."""
    yield from converge(node, best)
    for _ in range(rounds):
        if node.bound > best.kept:
            round_solution(node.master, best)
        before = node.scaled_bound
        if node.bound <= best.kept:
            return
        if not node.cut(violated_cuts(best.core.n, node.master.support(), best.budget)):
            return
        yield from converge(node, best)
        if before - node.scaled_bound < least_gain * (before - (best.kept + 1) * SCALE):
            return


def dive(master: Master, best: Incumbent) -> Steps:
    """Fix the cliques of largest value, and solve again, until the solution is integral."""
    taken: tuple[Clique, ...] = ()
    while True:
        support = [(clique, x) for clique, x in master.support() if clique not in taken]
        fractional = [clique for clique, x in support if x < 1 - 1e-6]
        if not fractional:
            return
        used = {v for clique in taken for v in clique}
        before = len(taken)
        for clique in fractional[: 1 + len(fractional) // 30]:
            if used.isdisjoint(clique):
                used.update(clique)
                taken += (clique,)
        if len(taken) == before:
            return
        node = Generation(master, Restrictions(taken=taken))
        yield from converge(node, best)
        round_solution(master, best)
        if node.bound <= best.kept:
            return


def branch(master: Master, best: Incumbent) -> Steps:
    """Branch and price, best bound first. The incumbent's bound is that of the open branches."""
    order = count()
    heap = [(-best.bound * SCALE, next(order), Restrictions(), best.trace)]
    stuck = 0
    while heap and -heap[0][0] // SCALE > best.kept:
        key, _, restrictions, trace = heapq.heappop(heap)
        tight = np.count_nonzero(master.duals[master.core.n :] > 0)
        if len(master.cliques) > master.max_columns or len(master.cuts) > 2 * tight + 200:
            master.purge(cuts_too=True)
        node = Generation(master, restrictions, proving=trace.recording)
        yield from tighten(node, best, rounds=1, least_gain=0.05)
        trace.note(node)
        if node.bound > best.kept:
            round_solution(master, best, 3)
        bound = min(-key, node.scaled_bound)
        if bound // SCALE > best.kept:
            if pair := fractional_pair(master, node.pricer.group):
                traces = trace.split(Pair(*pair), 2)
                for child in zip(split_on(pair, restrictions), traces, strict=True):
                    heapq.heappush(heap, (-bound, next(order), *child))
            else:
                stuck = max(stuck, bound)
        best.limit(max(stuck, -heap[0][0] if heap else 0) // SCALE)
