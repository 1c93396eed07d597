"""DIMACS and PACE: a `p` line with the counts, then an edge on each line."""

import re
from array import array
from collections.abc import Iterator

from generators.formats.listing import Dropped
from generators.formats.source import Row, Source, shown
from solvers.graph import Graph

PROBLEMS = "edges?|col|clq|clique|graph|sp|cep|cd|tw|td|tdp|tww|ds|vc"
_MARKS = frozenset("eanvdxpEANVDXP")


def _header(source: Source, rows: Iterator[Row]) -> tuple[int, int, int]:
    number, words = next(rows, (1, []))
    if len(words) < 4 or words[0].lower() != "p":
        cause = "expected a line like 'p edge N M' (for a plain edge list, pass --format edges)"
        raise source.refusal(number, cause)
    if not re.fullmatch(PROBLEMS, words[1].lower()):
        raise source.refusal(number, f"the problem {shown(words[1])} is not a plain graph")
    n = source.count(number, words[2], "a number of vertices")
    m = source.count(number, words[3], "a number of edges")
    source.check_size(number, n, m)
    return number, n, m


def read_dimacs(source: Source) -> Iterator[Graph]:
    """The header may count either the edge lines or the distinct edges."""
    rows = ((number, words) for number, words in source.words() if words[0][0] not in "cC")
    header, n, m = _header(source, rows)
    ends, dropped = array("q"), Dropped()
    for number, words in rows:
        mark = words.pop(0).lower() if words[0] in _MARKS else "e"
        if mark == "p":
            raise source.refusal(number, "a second 'p' line: a file holds one graph")
        if mark not in "ea":
            dropped.weights += mark == "n"
            continue
        if not 2 <= len(words) <= 3:
            raise source.refusal(number, f"an edge needs two ends, not {shown(' '.join(words))}")
        ends.extend((source.vertex(number, words[0], n), source.vertex(number, words[1], n)))
        dropped.directions += mark == "a"
        if len(words) == 3:
            source.number(number, words[2])
            dropped.weights += 1
    listed = len(ends) // 2
    if 0 < 2 * listed == m:
        cause = f"the header declares {m} edges but the file has {listed}: it is truncated"
        raise source.refusal(header, f"{cause}, or counts each edge twice and should say {listed}")
    graph = dropped.simplify(range(1, n + 1), ends, source.title)
    if m not in (listed, graph.m):
        raise source.miscount(header, m, listed, "edges")
    dropped.report(source)
    yield graph
