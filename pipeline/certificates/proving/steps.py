"""The solver's records, a core at a time, as the steps of docs/proofs.md."""

from collections.abc import Iterator
from itertools import count
from math import gcd
from typing import Any

import numpy as np

from pipeline.certificates.proving.orders import order_step
from solvers.exact.trace import CoreProof, Dual, Largest, Maximal, Narrow, Pair, Part
from solvers.graph import Ints
from solvers.orders.proof import OrderProof

Fields = dict[str, Any]
GONE = -1


def proof_steps(proofs: list[CoreProof] | OrderProof) -> list[Fields]:
    """The steps for a whole graph. What is in no core is a clique, and so one lone vertex."""
    if isinstance(proofs, OrderProof):
        return [order_step(proofs)]
    proofs = sorted(proofs, key=lambda proof: proof.core.members[0][0])
    bounds = [proof.bound for proof in proofs]
    reductions: list[Fields] = [{"step": "twins"}, {"step": "components", "bounds": bounds}]
    return reductions + [step for proof in proofs for step in _core_steps(proof)]


def _core_steps(proof: CoreProof) -> Iterator[Fields]:
    """In each branch, `name` has what the checker calls the vertex that holds each of ours."""
    own = np.array([twins[0] for twins in proof.core.members])
    waiting = [own]
    for step in proof.steps:
        name = waiting.pop()
        here = np.flatnonzero(name == own)
        match step:
            case Dual():
                rounded = _shortest(step, np.where(name == GONE, 0, proof.core.weight), proof.bound)
                yield {"step": "bound"} | _priced(rounded, name, here)
            case Largest(size):
                yield {"step": "largest", "size": size}
            case Narrow(dual):
                yield {"step": "narrow"} | _priced(dual, name, here)
                waiting.append(name)
            case Maximal():
                yield {"step": "maximal"}
                waiting.append(name)
            case Pair(u, v):
                low, high = sorted(name[[u, v]].tolist())
                yield {"step": "pair", "vertices": [low, high]}
                waiting += [name, np.where(name == high, low, name)]
            case Part(clique, symmetries):
                vertices = np.unique(name[list(clique)]).tolist()
                images = [name[image][here].tolist() for image in symmetries]
                yield {"step": "part", "vertices": vertices, "symmetries": images}
                waiting += [name, np.where(np.isin(name, vertices), GONE, name)]


def _priced(dual: Dual, name: Ints, here: Ints) -> Fields:
    prices = dual.prices[here].tolist()
    unit = gcd(dual.scale, *prices, *dual.cuts.values())
    return {
        "scale": dual.scale // unit,
        "prices": [price // unit for price in prices],
        "cuts": [(name[list(cut)].tolist(), price // unit) for cut, price in dual.cuts.items()],
    }


def _shortest(dual: Dual, weight: Ints, bound: int) -> Dual:
    """The prices rounded up to the fewest decimals at which they still prove the bound."""
    prices = [*dual.prices.tolist(), *dual.cuts.values()]
    counts = [*weight.tolist(), *(len(cut) // 2 for cut in dual.cuts)]
    settled = dual.total - sum(map(int.__mul__, prices, counts))
    for scale in (10**digits for digits in count()):
        if scale >= dual.scale // gcd(dual.scale, *prices):
            break
        raised = [-(-price * scale // dual.scale) for price in prices]
        total = settled // dual.scale * scale + sum(map(int.__mul__, raised, counts))
        if total // scale <= bound:
            cuts = dict(zip(dual.cuts, raised[len(weight) :], strict=True))
            return Dual(np.array(raised[: len(weight)]), cuts, total, scale)
    return dual
