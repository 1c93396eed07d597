"""Edge lists and CSV tables: an edge on each row."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from generators.formats.columns import Layout, find_layout
from generators.formats.counts import Counts, comment_counts, counts_in, first_row_counts
from generators.formats.ids import spellings
from generators.formats.limits import MAX_EDGES
from generators.formats.listing import Dropped, ordered
from generators.formats.source import Row, Source, is_count, is_number, shown
from generators.formats.table import all_numbers, read_rows, separator
from solvers.graph import Graph

_ADVICE = "name the columns source and target, or pass --format edges to use the first two"


def _all_rows(source: Source) -> list[Row]:
    rows = list(islice(read_rows(source), MAX_EDGES + 10))
    if not rows:
        raise source.refusal(None, "the input is empty: it holds no graph")
    if len(rows) == MAX_EDGES + 10:
        raise source.refusal(rows[-1][0], f"the edges are past the limit of {MAX_EDGES:,}")
    return rows


def _ends(source: Source, rows: list[Row], layout: Layout) -> list[str]:
    tail, head = layout.tail, layout.head
    ends: list[str] = []
    for number, cells in rows:
        if len(cells) <= max(tail, head) or not cells[tail] or not cells[head]:
            raise source.refusal(number, f"an edge needs two ends, not {shown(' '.join(cells))}")
        ends += cells[tail], cells[head]
    return ends


def _check_columns(source: Source, rows: list[Row], layout: Layout) -> None:
    """Refuse wide rows that could as well be neighbour lists, names with blanks or other data."""
    wide = [row for row in rows if len(row[1]) > max(len(layout.header) * layout.certain, 2)]
    if not wide:
        return
    blanks, ragged = separator(source) is None, len({len(cells) for _, cells in rows}) > 1
    for number, cells in wide:
        numeric = [is_number(cell) for cell in cells[layout.tail :]]
        if layout.certain:
            doubtful = ragged or not all_numbers(cells[len(layout.header) :])
        elif ragged and not layout.header:
            doubtful = is_count(cells[2]) if numeric[0] else not numeric[2]
        else:
            doubtful = blanks and not all(numeric[2:])
        if doubtful or (not layout.certain and len(numeric) > min(4, len(rows) + 2)):
            cause = f"{len(cells)} cells where an edge has two: quote names with separators, "
            raise source.refusal(number, cause + _ADVICE)
    kinds = [all(is_number(cells[i]) for _, cells in rows) for i in (layout.tail, layout.head)]
    if not layout.certain and kinds[0] != kinds[1]:
        raise source.refusal(wide[0][0], f"which columns are the ends? Either {_ADVICE}")


def _surplus(rows: list[Row], layout: Layout) -> Dropped:
    """The weights, and the other cells that are neither ends nor a row index."""
    names = [name.lower() for name in layout.header]
    weight = names.index("weight") if "weight" in names else max(layout.tail, layout.head) + 1
    used = 2 + (names[:1] == [""])
    weights = sum(len(cells) > weight and is_number(cells[weight]) for _, cells in rows)
    return Dropped(weights=weights, extras=sum(len(cells) - used for _, cells in rows) - weights)


def _declared_vertices(
    source: Source, counts: Counts, labels: Sequence[Hashable], ends: ArrayLike
) -> tuple[Sequence[Hashable], ArrayLike]:
    """Add the isolated vertices that only the count reveals."""
    source.check_size(counts.line, counts.n)
    listed = np.size(ends) // 2
    if counts.m is not None and listed not in (counts.m, 2 * counts.m):
        raise source.miscount(counts.line, counts.m, listed, "edges")
    if len(labels) == counts.n:
        return labels, ends
    if (ids := counts.id_range(labels)) is None:
        cause = f"{counts.n} vertices are declared, but the edges name {len(labels)}"
        raise source.refusal(counts.line, f"{cause}, and not by numbers up to {counts.n}")
    return ids, np.array(labels, np.int64)[np.asarray(ends, np.int64)] - ids.start


def _graph(source: Source, rows: list[Row], layout: Layout, counts: Counts | None) -> Graph:
    if layout.certain:  # files that were joined repeat their header
        rows = [row for row in rows if tuple(row[1]) != layout.header]
    cells = _ends(source, rows, layout)
    if not source.explicit:
        _check_columns(source, rows, layout)
    written = list(dict.fromkeys(cells))
    meant = spellings(source, written, cells, lambda name: rows[cells.index(name) // 2][0])
    index = {name: v for v, name in enumerate(dict.fromkeys(meant))}
    vertex = {cell: index[name] for cell, name in zip(written, meant, strict=True)}
    labels, ends = ordered(list(index), [vertex[cell] for cell in cells])
    if counts := counts or comment_counts(source):
        labels, ends = _declared_vertices(source, counts, labels, ends)
    return _surplus(rows, layout).finish(source, labels, ends)


def read_edges(source: Source) -> Iterator[Graph]:
    """The vertices are those that the edges name."""
    rows = _all_rows(source)
    layout = find_layout(source, rows)
    rows = rows[layout.start :]
    counts = None if source.explicit or layout.certain else first_row_counts(source, rows)
    yield _graph(source, rows[counts is not None :], layout, counts)


def read_counted_edges(source: Source) -> Iterator[Graph]:
    """A first row with the number of vertices, and perhaps of edges."""
    first, *rows = _all_rows(source)
    if (counts := counts_in(first)) is None:
        raise source.refusal(first[0], "expected the counts 'N M' of vertices and edges")
    yield _graph(source, rows, Layout(), counts)
