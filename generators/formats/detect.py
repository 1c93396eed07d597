"""Which format a file is in: by its signature, else its extension, else the shape of its lines."""

import re
from itertools import islice

from generators.formats import dimacs, matrix, metis, nauty
from generators.formats.market import find_banner
from generators.formats.permutation import fault, words_of, wrapped_words
from generators.formats.source import Source, is_count, is_number, uncommented
from solvers.errors import InputError

_EXTENSIONS = {
    "graph6": "g6|s6|d6|graph6|sparse6",
    "dimacs": "gr|col|clq|dimacs",
    "metis": "graph|metis|chaco",
    "mtx": "mtx|mm",
    "edges": "edges|edgelist|el|ncol",
    "csv": "csv|tsv",
    "gml": "gml",
    "graphml": "graphml",
    "pajek": "net|paj|pajek",
    "permutation": "perms?",
}
_SIGNATURES = {
    "graph6": nauty.HEADER.pattern,
    "graphml": r"<(\?xml|!--|!doctype|(\w+:)?graphml|gexf|html)",
    "pajek": r"\*\s*(vertices|network)\b",
    "gml": r"((creator|version|comment)\s.*\n)*graph\s*\[",
}
_PROBLEM_LINE = re.compile(rf"p\s+(({dimacs.PROBLEMS})\b|\w+\s+\d+\s+\d+)", re.IGNORECASE)
_SAMPLE = 50


def _ask(source: Source, first: str, second: str) -> InputError:
    cause = f"this reads as {first} and as {second}: pass --format {first} or --format {second}"
    return source.refusal(next(source.data())[0], cause)


def _by_signature(source: Source, lines: list[str]) -> str | None:
    head = "\n".join(line[:200] for line in lines[:8])
    for format, signature in _SIGNATURES.items():
        if re.match(signature, head, re.IGNORECASE):
            return format
    if find_banner(source):
        return "mtx"
    statements = (line for _, line in source.data() if line[0] not in "cC")
    return "dimacs" if any(map(_PROBLEM_LINE.match, islice(statements, 3))) else None


def _by_extension(name: str) -> str | None:
    for format, extensions in _EXTENSIONS.items():
        if re.search(rf"\.({extensions})(\.(gz|bz2|xz))?$", name, re.IGNORECASE):
            return format
    return None


def _is_graph6(lines: list[str]) -> bool:
    """Most lines are one word that does not start as a number does. Faults are the reader's."""
    words = [re.split(r"\s[#%]", line, maxsplit=1)[0].strip() for line in lines]
    single = [word for word in words if not re.search(r"[\s,]|.;|^[\[({]?[0-9]|^[\[\]()]$", word)]
    barred = all(re.fullmatch(r"[\w.-]+(\|[\w.-]+)+", word) for word in words)
    n = ord(words[0][0]) - 63
    if single[:1] == words[:1] and len(words[0]) == 1 + (n * (n - 1) // 2 + 5) // 6 > 1:
        return True
    return not barred and 2 * len(single) > len(words)


def _is_permutation(source: Source, lines: list[str]) -> bool:
    """Rows of two or three numbers are edges unless they are plainly permutations."""
    rows = [words_of(uncommented(line)) for line in lines]
    sound = [len(row) for row in rows if not fault(row)]
    if len(rows) == 1:
        if rows[0] == ["1", "2"] and len(lines[0]) > 2:
            raise _ask(source, "permutation", "edges")
        numbers = sum(map(is_count, rows[0]))
        weighted = len(rows[0]) == 3 and is_number(rows[0][2]) and not rows[0][2].isdigit()
        return is_count(lines[0]) or (len(rows[0]) > 2 and numbers > 1 and not weighted)
    compact = all(map(is_count, lines))
    if sound == [3] * len(rows) and not compact and lines[0][0] not in "([":
        raise _ask(source, "permutation", "edges")
    if len(sound) == len(rows) and (compact or max(sound) > 2):
        return True
    if 2 * sum(n > 3 for n in sound) >= len(rows):
        return True
    if {len(row) for row in rows} <= {2, 3} and not compact:
        return False
    return compact or wrapped_words(source) is not None


def _is_metis(source: Source, lines: list[str]) -> bool:
    """Sound METIS, or ragged lists of integers that can only be unsound METIS."""
    first, *rows = [uncommented(line).split() for line in lines]
    if not metis.HEADER.fullmatch(" ".join(first)) or (not rows and len(first) > 2):
        return False
    widths = [len(row) for row in rows]
    if metis.is_metis(source):
        if set(widths) <= {len(first)} and all(len(row) == len(first) for _, row in source.words()):
            raise _ask(source, "metis", "edges")
        return True
    tabular = len(set(widths)) == 1 and widths[0] > 1
    ragged = not tabular and 2 * widths.count(len(first)) < len(widths)
    return ragged and all(is_count(word) for row in rows for word in row)


def _by_shape(source: Source, lines: list[str], extension: str | None) -> str:
    if extension is None and _is_graph6(lines):
        return "graph6"
    if extension is None and _is_metis(source, lines):
        return "metis"
    if (resemblance := matrix.resemblance(source)) == "maybe":
        raise _ask(source, "matrix", "edges")
    if resemblance:
        return "matrix"
    # A spreadsheet's narrow rows are edges, whatever their numbers.
    if extension == "csv" and len(words_of(lines[0])) in (2, 3):
        return "edges"
    return "permutation" if _is_permutation(source, lines) else "edges"


def detect(source: Source) -> str:
    """The name of the format. Raises `InputError` where two formats give different graphs."""
    lines = [line for _, line in islice(source.data(), _SAMPLE)]
    extension = _by_extension(source.name)
    if format := _by_signature(source, lines):
        return format
    return _by_shape(source, lines, extension) if extension in (None, "csv") else str(extension)
