"""Adjacency matrices as text or CSV, with or without vertex names along the sides."""

import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from generators.formats.listing import Dropped, ordered
from generators.formats.source import Row, Source, shown
from generators.formats.table import all_numbers, read_rows
from solvers.graph import Graph

_BIT = re.compile(r"[01]([.,]0*)?(e\+00)?")
_SAMPLE = 50


def _rows(source: Source) -> Iterator[Row]:
    for number, cells in read_rows(source):
        yield number, list(cells[0]) if len(cells) == 1 and not cells[0].strip("01") else cells


def _split(rows: list[Row]) -> tuple[list[str] | None, list[Row], bool]:
    """The column names, the rows under them, and whether each of those starts with its name."""
    top = rows[0][1]
    if len(rows) < 2:
        return None, rows, False
    second = rows[1][1]
    if len(second) == len(top) + 1 and second[0] == top[0]:
        return top, rows[1:], True
    if not top[0] or (not all_numbers(top[:1]) and second[:1] == top[1:2]):
        return top[1:], rows[1:], True
    if not all_numbers(top) or (len(rows) == len(top) + 1 and len(set(top)) == len(top)):
        return top, rows[1:], False
    return None, rows, False


def resemblance(source: Source) -> str | None:
    """Whether the table is a matrix "surely", "maybe" (it is also an edge list), or not."""
    width = len(next(_rows(source), (0, []))[1])
    if width < 3:
        return None
    rows = list(islice(_rows(source), min(width + 2, _SAMPLE)))
    names, body, sided = _split(rows)
    entries = [cells[sided:] for _, cells in body]
    n = len(names or entries[0])
    if len(rows) < 2 or not all(map(all_numbers, entries)) or len(entries[0]) != n:
        return None
    if sided and names and [cells[0] for _, cells in body] == names[: len(body)]:
        return "maybe" if n == 2 and not set(entries[0]) <= {"0", "1"} else "surely"
    square = len(entries) == n or len(rows) == _SAMPLE <= n + 1
    if all(_BIT.fullmatch(cell) for cells in entries for cell in cells):
        return "surely" if n > 3 or (n == 3 and (square or not names)) else None
    if not square or any(len(cells) != n for cells in entries):
        return None
    corner = [cells[: len(entries)] for cells in entries[:n]]
    symmetric = corner == [list(column) for column in zip(*corner, strict=True)]
    hollow = all(not cells[i].strip("0.,e+") for i, cells in enumerate(corner))
    if n > 3 and (symmetric or hollow):
        return "surely"
    return "maybe" if symmetric and hollow else None


def read_matrix(source: Source) -> Iterator[Graph]:
    """Every non-zero entry is an edge. Unnamed vertices are `0..n-1`."""
    if not (rows := list(_rows(source))):
        return
    names, body, sided = _split(rows)
    n = len(names or body[0][1])
    if names and len(set(names)) < n:
        raise source.refusal(rows[0][0], "two columns of the matrix have the same name")
    if len(body) != n:
        cause = f"a matrix with {n} columns has {len(body)} rows: it is truncated or not square"
        raise source.refusal(body[-1][0], cause)
    ends, weighted = array("q"), array("b")
    for u, (number, cells) in enumerate(body):
        if len(cells) - sided != n:
            raise source.refusal(number, f"a matrix row has {len(cells) - sided} entries, not {n}")
        if sided and names and cells[0] != names[u]:
            cause = f"row {shown(cells[0])} of the matrix stands where {shown(names[u])} should"
            raise source.refusal(number, cause)
        for v, cell in enumerate(cells[sided:]):
            if cell != "0" and (value := source.number(number, cell)):
                ends.extend((u, v))
                weighted.append(value != 1)
    arcs = np.asarray(ends).reshape(-1, 2)
    one_way = ~np.isin(arcs @ [1, n], arcs @ [n, 1])
    once = one_way | (arcs[:, 0] <= arcs[:, 1])
    edges = arcs[once]
    dropped = Dropped(directions=int(one_way.sum()), weights=int(np.asarray(weighted)[once].sum()))
    yield dropped.finish(source, *(ordered(names, edges) if names else (range(n), edges)))
