"""The cells of a text table, whatever separates them."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from generators.formats.source import COMMENTS, Row, Source, is_number

_SEPARATOR_LINE = re.compile(r'"?sep=([^"])"?[,;\t]*', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_ATTRIBUTES = re.compile(r"\s\{(?:\}|'.*\})$")  # as NetworkX writes them
_COMMENT = re.compile(r"\s(?:[#%]|//)")
_WORD = re.compile(r""""((?:[^"]|"")*)"(?!\S)|'([^']*)'(?!\S)|(\S+)""")
_NUMERIC = re.compile(r"[-+0-9.eE,;|\s]*")
_BLANK_SEPARATED = re.compile(r"[0-9]+\s+[0-9]+(\s.*)?|[^\s,;]+ +[^\s,;]+ +-?[0-9]+,[0-9]+")
_TUPLE = re.compile(r"\s*[(\[]([0-9]+, *[0-9]+)[)\]],?\s*")
_ARROWS = frozenset(("-", "--", "->", "<->", "–", "→"))


def _line_separator(line: str) -> str | None:
    line = _QUOTED.sub("q", _ATTRIBUTES.sub("", line))
    line = _COMMENT.split(line, maxsplit=1)[0].strip()
    if _BLANK_SEPARATED.fullmatch(line):
        return None
    if re.search(r"[^\s,;|] *\t\s*[^\s,;|]", line):
        return "\t"
    return next((mark for mark in ";,|" if mark in line), None)


def separator(source: Source) -> str | None:
    """The one that Excel's `sep=` line names, or that most early lines have. None is blanks."""
    lines = [line for _, line in islice(source.data(), 50)]
    if declared := _SEPARATOR_LINE.fullmatch(lines[0]):
        return declared[1]
    votes = [_line_separator(line) for line in reversed(lines)]
    winner = max(votes, key=votes.count)
    if winner in (None, "\t"):
        # Tabs are mere blanks in a file that mixes them with spaces or uses them to align.
        tabbed = all("\t" in line for line in lines[len(lines) > 2 :])
        spaced = any(" " in line for line in lines)
        aligned = any("\t\t" in line for line in lines[:1]) or (spaced and winner is None)
        return "\t" if tabbed and not aligned else None
    return winner


def _blank_separated(source: Source) -> Iterator[Row]:
    for number, line in source.data():
        if line[-1] == "}":
            line = _ATTRIBUTES.sub(lambda found: " 1.0" * (len(found[0]) > 3), line)
        words = line.split()
        if '"' in line or "'" in line:
            words = [a.replace('""', '"') or b or c for a, b, c in _WORD.findall(line)]
        if len(words) > 2:
            if words[1] in _ARROWS:
                del words[1]
            if _COMMENT.search(line):
                notes = (i for i in range(2, len(words)) if words[i].startswith(COMMENTS))
                words = words[: next(notes, None)]
        yield number, words


def _bare(line: str) -> str:
    """A line of numbers without its comment, or the brackets of `(1, 2),`."""
    if (found := _COMMENT.search(line)) and _NUMERIC.fullmatch(line, 0, found.start()):
        return line[: found.start()]
    return found[1] if (found := _TUPLE.fullmatch(line)) else line


def _delimited(source: Source, mark: str) -> Iterator[Row]:
    padded = re.compile(f'" +(?={re.escape(mark)})')
    start: list[int] = []  # the line on which the record being read began

    def lines() -> Iterator[str]:
        for number, line in source.lines():
            if not start:
                if line.lstrip().startswith(COMMENTS) or _SEPARATOR_LINE.fullmatch(line.strip(" ")):
                    continue
                start.append(number)
            line = padded.sub('"', line) if '" ' in line else _bare(line)
            yield line.strip(" ") + "\n"

    try:
        for record in csv.reader(lines(), delimiter=mark, skipinitialspace=True, strict=True):
            cells = [cell.strip() for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            number = start.pop()
            if cells:
                yield number, cells
    except csv.Error as error:
        raise source.refusal(start[0], f"unbalanced quotes or bad CSV: {error}") from None


def read_rows(source: Source) -> Iterator[Row]:
    """The non-empty rows with their line numbers, unquoted and trimmed."""
    mark = separator(source)
    return _blank_separated(source) if mark in (None, " ") else _delimited(source, str(mark))


def all_numbers(cells: list[str]) -> bool:
    return all(map(is_number, cells))
