"""Why a bracket's upper bound holds, as a checker needs it."""

from typing import NamedTuple


class OrderProof(NamedTuple):
    """Without `prices`, the graph is a permutation's, and the `bound` is that of its shape.

    Attributes:
        order: The graph's vertices, such that each comes after all that are below it.
        prices: By vertex, in units of 1/`scale`. Each chain costs at least its edges.
    """

    bound: int
    order: list[int]
    prices: list[int] | None
    scale: int
