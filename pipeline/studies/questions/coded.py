"""A column with few distinct values, as numbers that stand for them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from solvers.graph import Ints


class Coded(NamedTuple):
    """Row `i` has `values[codes[i]]`. Two codes may stand for equal values."""

    codes: Ints
    values: Sequence[Any]

    @classmethod
    def of(cls, values: Ints | Iterable[Any]) -> Self:
        """An array has counts, which stand for themselves."""
        if isinstance(values, np.ndarray):
            return cls(values, range(values.max(initial=0) + 1))
        index: dict[Any, int] = {}
        codes = [index.setdefault(value, len(index)) for value in values]
        return cls(np.array(codes, np.int64), list(index))

    def at(self, places: Ints) -> "Coded":
        return Coded(self.codes[places], self.values)

    def mapped(self, function: Callable[[Any], Any], dtype: Any = bool) -> Any:
        """The function of each row's value, as an array."""
        return np.array([function(value) for value in self.values], dtype)[self.codes]

    def to_list(self) -> list[Any]:
        return [self.values[code] for code in self.codes.tolist()]


def _numbered(keys: Ints, size: int) -> tuple[Ints, Ints]:
    """For each key, its rank among the distinct ones. For each of those, its first place."""
    if size > 8 * len(keys) + 1024:
        _, firsts, ranks = np.unique(keys, return_index=True, return_inverse=True)
        return ranks, firsts
    firsts = np.full(size, -1)
    firsts[keys[::-1]] = np.arange(len(keys))[::-1]
    present = firsts >= 0
    return (present.cumsum() - 1)[keys], firsts[present]


def distinct(columns: Sequence[Coded], length: int) -> tuple[Coded, Ints]:
    """The rows of these columns as one column of tuples, and the first place of each tuple.

    >>> rows, firsts = distinct([Coded.of("aba"), Coded.of(np.array([7, 0, 7]))], 3)
    >>> rows.values, rows.codes.tolist(), firsts.tolist()
    ([('a', 7), ('b', 0)], [0, 1, 0], [0, 1])
    """
    keys, size = np.zeros(length, np.int64), 1
    for column in columns:
        if size > 1 and size * len(column.values) > 8 * length:
            keys, firsts = _numbered(keys, size)
            size = len(firsts)
        keys, size = keys * len(column.values) + column.codes, size * len(column.values)
    ranks, firsts = _numbered(keys, size)
    cells = [column.at(firsts).to_list() for column in columns]
    return Coded(ranks, list(zip(*cells, strict=True)) if cells else [()] * len(firsts)), firsts
