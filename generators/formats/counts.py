"""The counts that some edge lists state, on a first line or in a SNAP comment."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from generators.formats.source import Row, Source, is_count

_SNAP = re.compile(r"\s*#\s*Nodes:\s*([0-9]{1,18})\s+Edges:\s*([0-9]{1,18})\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Counts:
    line: int
    n: int
    m: int | None

    def id_range(self, labels: Sequence[Hashable]) -> range | None:
        """`1..n` or else `0..n-1`, whichever holds all the labels."""
        options = range(1, self.n + 1), range(self.n)
        if not all(isinstance(label, int) for label in labels):
            return None
        return next((ids for ids in options if all(label in ids for label in labels)), None)


def counts_in(row: Row) -> Counts | None:
    """The row as `N`, `N M` or `N N M`."""
    number, cells = row
    if len(cells) > 3 or not all(map(is_count, cells)) or len(set(cells[:-1])) > 1:
        return None
    return Counts(number, int(cells[0]), int(cells[-1]) if cells[1:] else None)


def _could_count(counts: Counts, rows: list[Row]) -> bool:
    """Whether the counts fit these rows, or would fit had the rows not been cut short."""
    m = counts.m or 0
    cut_short = m > max(counts.n + 1, len(rows)) and len(rows) > 2
    return (cut_short or len(rows) in (m, 2 * m)) and all(
        is_count(cell) and int(cell) <= counts.n for _, cells in rows for cell in cells[:2]
    )


def first_row_counts(source: Source, rows: list[Row]) -> Counts | None:
    """The first row as counts if it cannot be an edge. If it can be both, ask."""
    counts = counts_in(rows[0]) if rows else None
    if counts is None:
        return None
    if counts.m is None:
        return counts if len(rows) > 1 and len(rows[1][1]) > 1 else None
    if not _could_count(counts, rows[1:]):
        return None
    if len(rows) > 1 and len({len(cells) for _, cells in rows[1:]} - {len(rows[0][1])}) == 1:
        return counts
    cause = f"an edge, or the counts of {counts.n} vertices and {counts.m} edges?"
    raise source.refusal(counts.line, f"{cause} Pass --format edges or --format counted-edges")


def comment_counts(source: Source) -> Counts | None:
    """SNAP's `# Nodes: N Edges: M` above the data."""
    start = next(source.data())[0]
    for number, line in source.lines():
        if number == start:
            break
        if found := _SNAP.fullmatch(line):
            return Counts(number, int(found[1]), int(found[2]))
    return None
