"""Clique partitions."""

from collections.abc import Iterable, Sized

Partition = list[list[int]]
"""Parts as sorted vertex lists, singletons included. A run lists them in the order taken."""


def kept(partition: Iterable[Sized]) -> int:
    """Number of edges inside the parts.

    >>> kept([[0, 1, 2], [3, 4], [5]])
    4
    """
    return sum(len(part) * (len(part) - 1) // 2 for part in partition)
