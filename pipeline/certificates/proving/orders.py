"""The bound of a comparability graph, as a step of docs/proofs.md."""

from math import gcd
from typing import Any

from solvers.orders.proof import OrderProof


def order_step(proof: OrderProof) -> dict[str, Any]:
    if proof.prices is None:
        return {"step": "shape"}
    unit = gcd(proof.scale, *proof.prices)
    return {
        "step": "chains",
        "scale": proof.scale // unit,
        "prices": [price // unit for price in proof.prices],
        "order": None if proof.order == sorted(proof.order) else proof.order,
    }
