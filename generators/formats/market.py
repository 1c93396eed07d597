"""Matrix Market: a square matrix whose non-zero entries are the edges."""

import re
from array import array
from collections.abc import Iterator
from itertools import chain

from generators.formats.limits import MAX_VERTICES
from generators.formats.listing import Dropped
from generators.formats.source import Row, Source, shown
from solvers.graph import Graph

_VALUES = {"pattern": 0, "integer": 1, "real": 1, "double": 1, "complex": 2}
_BANNER = re.compile(
    rf"matrix (coordinate|array) ({'|'.join(_VALUES)})"
    "(?: (general|unsymmetric|asymmetric|symmetric|skew-symmetric|hermitian))?"
)


def find_banner(source: Source) -> Row | None:
    """The words after `%%MatrixMarket`, if that comes before the data."""
    start = next(source.data())[0]
    for number, line in source.lines():
        if number == start:
            break
        if found := re.match(r"\s*%+\s*matrixmarket\b", line.lower()):
            return number, line[found.end() :].lower().split()
    return None


def _kind(source: Source) -> tuple[str, int, str]:
    number, words = find_banner(source) or (1, ["matrix", "coordinate", "pattern"])
    if not (found := _BANNER.fullmatch(" ".join(words))):
        raise source.refusal(number, f"unknown kind of Matrix Market file {shown(' '.join(words))}")
    general = found[3] in (None, "unsymmetric", "asymmetric")
    return found[1], _VALUES[found[2]], "general" if general else found[3]


def _size(source: Source, number: int, words: list[str], fields: int) -> tuple[int, int]:
    if len(words) != fields:
        raise source.refusal(number, f"the Matrix Market size line needs {fields} numbers")
    n, columns, *entries = (source.count(number, word, "a size") for word in words)
    if n != columns:
        raise source.refusal(number, f"a {n} by {columns} matrix is not square, so is no graph")
    source.check_size(number, n, sum(entries))
    return n, sum(entries)


def _places(n: int, symmetry: str) -> Iterator[tuple[int, int]]:
    """Where the entries of a dense array go: down the columns, or down the lower triangle."""
    for j in range(n):
        first = 0 if symmetry == "general" else j + (symmetry == "skew-symmetric")
        yield from ((i, j) for i in range(first, n))


def _dense(source: Source, values: int, symmetry: str) -> tuple[int, array, Dropped]:
    rows = source.words()
    header, words = next(rows)
    n, _ = _size(source, header, words, 2)
    ends, dropped, found = array("q"), Dropped(), 0
    places = _places(n, symmetry)
    for number, words in rows:
        if len(words) != max(values, 1):
            raise source.refusal(number, "a Matrix Market array has one entry on each line")
        found += 1
        place, entry = next(places, ()), [source.number(number, word) for word in words]
        if any(entry):
            ends.extend(place)
            dropped.weights += entry != [1]
    sizes = {"general": n * n, "skew-symmetric": n * (n - 1) // 2}
    if found != (declared := sizes.get(symmetry, n * (n + 1) // 2)):
        raise source.miscount(header, declared, found, "entries")
    return n, ends, dropped


def _entries(source: Source, rows: Iterator[Row], n: int, values: int) -> tuple[array, Dropped]:
    ends, dropped = array("q"), Dropped()
    for number, words in rows:
        if not 2 + values <= len(words) <= 2 + max(values, 1):
            raise source.refusal(number, f"an entry needs {2 + values} numbers, not {len(words)}")
        place = source.vertex(number, words[0], n), source.vertex(number, words[1], n)
        entry = [source.number(number, word) for word in words[2:]]
        if entry and not any(entry):
            dropped.zeros += 1
        else:
            ends.extend(place)
            dropped.weights += bool(entry)
    return ends, dropped


def _sparse(source: Source, values: int) -> tuple[int, array, Dropped]:
    rows = source.words()
    header, words = next(rows)
    if len(words) == 2 and not values:
        ends, dropped = _entries(source, chain([(header, words)], rows), MAX_VERTICES, 0)
        if max(ends[2:], default=0) <= ends[0] and ends[1] + 2 == len(ends) // 2:
            raise source.refusal(header, "an entry, or the sizes? A size line is 'N N ENTRIES'")
        cause = "no size line, so the largest index is taken for n and truncation would not show"
        source.warn(header, cause)
        return max(ends) + 1, ends, dropped
    n, declared = _size(source, header, words, 3)
    ends, dropped = _entries(source, rows, n, values)
    if declared != (found := len(ends) // 2 + dropped.zeros):
        raise source.miscount(header, declared, found, "entries")
    return n, ends, dropped


def read_market(source: Source) -> Iterator[Graph]:
    """Coordinate or array layout. A pattern may lack its size line, as some collections' do."""
    layout, values, symmetry = _kind(source)
    n, ends, dropped = (
        _dense(source, values, symmetry) if layout == "array" else _sparse(source, values)
    )
    dropped.directions = len(ends) // 2 if symmetry == "general" else 0
    yield dropped.finish(source, range(1, n + 1), ends)
