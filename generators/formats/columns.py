"""Where an edge table's data starts, and which two columns hold the ends."""

import re
from dataclasses import dataclass
from itertools import islice
from string import digits

from generators.formats.folder import NotAGraphError
from generators.formats.source import Row, Source, is_number, shown
from generators.formats.table import all_numbers, separator

_NOUN = "(?:node|vertex|id|name|label|index)*"
_PAIRED = "(?:node|vertex|id|name|end|endpoint|gene|protein|user|person|author|character|actor)+"
_TAILS = f"{_NOUN}(?:source|src|from|start|origin){_NOUN}"
_HEADS = f"{_NOUN}(?:target|tgt|trg|dst|dest|destination|to|end){_NOUN}"
_ROLES = (
    (_TAILS, _HEADS),
    (f"{_PAIRED}[1aui]", f"{_PAIRED}[2bvj]"),
    ("tail", "head"),
    ("parent", "child"),
)
_CATALOGUE = re.compile("(file|filename|path|instance|dataset|graph|network),.*|(id|node),label.*")
_TITLE_ROWS = 5


@dataclass(frozen=True)
class Layout:
    start: int = 0
    tail: int = 0
    head: int = 1
    header: tuple[str, ...] = ()
    certain: bool = False  # the header names the two columns


def _key(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())


def _named_ends(cells: list[str]) -> tuple[int, int] | None:
    keys = [_key(cell) for cell in cells[:100]]
    for roles in _ROLES:
        tails, heads = (
            sorted((len(key), i) for i, key in enumerate(keys) if re.fullmatch(role, key[:40]))
            for role in roles
        )
        if tails and heads:
            return tails[0][1], heads[0][1]
    return None


def _recurs(rows: list[Row], index: int, columns: tuple[int, int] = (0, 1)) -> bool:
    """Whether a name in these columns of a row is in another row too, and so is a vertex."""
    first = rows[index][1]
    if len(first) <= max(columns):
        return False
    names = {first[i] for i in columns}
    return any(
        cells[i] in names for _, cells in rows for i in columns if i < len(cells) and cells != first
    )


def _numbered(rows: list[Row], index: int, column: int) -> bool:
    """Whether `node1` is followed by the like of `node7`, or by nothing, and so is a vertex."""
    first, *later = (_key("".join(cells[column : column + 1])) for _, cells in rows[index:][:3])
    if re.fullmatch(_TAILS, first):
        return False
    return not later or any(first[:-1] in (key[:-1], key.rstrip(digits)) for key in later)


def _by_names(rows: list[Row]) -> Layout | None:
    for index, (_, cells) in enumerate(rows[:_TITLE_ROWS]):
        ends = _named_ends(cells)
        if not ends and _recurs(rows, index):
            break
        if ends and not _recurs(rows, index, ends) and not _numbered(rows, index, ends[0]):
            # R writes row names under a header that has no cell for them.
            shift = all(
                len(later) == len(cells) + 1 and later[0] == str(k)
                for k, (_, later) in enumerate(islice(rows, index + 1, None), 1)
            )
            header = ("",) * shift + tuple(cells)
            return Layout(index + 1, ends[0] + shift, ends[1] + shift, header, certain=True)
    return None


def _by_contrast(rows: list[Row]) -> Layout | None:
    """Words above columns of numbers are a header or a title."""
    first = rows[0][1]
    if len(first) > 2 and not first[0] and len(rows) > 1:  # pandas' index column
        return Layout(1, 1, 2, tuple(first))
    worded = 0
    while worded < min(_TITLE_ROWS, len(rows)) and not is_number(rows[worded][1][0]):
        worded += 1
    body = rows[worded : worded + 50]
    if worded and body and all(all_numbers(cells[:2]) for _, cells in body):
        last = rows[worded - 1][1]
        if len(last) != len(body[0][1]):
            return Layout(worded)
        if not is_number(last[1 % len(last)]):
            return Layout(worded, header=tuple(last))
    if len(first) > 2 and len(rows) > 1 and not any(map(is_number, first)):
        weighted = all(len(cells) == len(first) and is_number(cells[-1]) for _, cells in rows[1:50])
        if weighted and not _recurs(rows, 0):
            return Layout(1, header=tuple(first))
    return None


def _doubt_first_row(source: Source, rows: list[Row]) -> None:
    """Two names that never come back may be a header in words that are not known here."""
    number, cells = rows[0]
    if len(cells) < 2 or len(rows) < 2 or any(map(is_number, cells[:2])) or _recurs(rows, 0):
        return
    names = f"{shown(cells[0])} and {shown(cells[1])}"
    if separator(source) is None:
        source.warn(number, f"read {names} as an edge; if the line is a header, start it with #")
    else:
        fixes = "rename them source and target, or pass --format edges to keep them as an edge"
        raise source.refusal(number, f"{names} may be a header or an edge: {fixes}")


def _refuse_catalogue(source: Source, rows: list[Row]) -> None:
    number, cells = rows[0]
    if _CATALOGUE.fullmatch(",".join(cells).lower()) and not _recurs(rows, 0):
        cause = f"a table of {shown(', '.join(cells))} is not an edge list"
        raise source.refusal(number, cause, NotAGraphError)


def find_layout(source: Source, rows: list[Row]) -> Layout:
    """Skipping a line is silent only when it names the source and target columns."""
    layout = _by_names(rows)
    if layout is None and not source.explicit:
        _refuse_catalogue(source, rows)
    layout = layout or _by_contrast(rows)
    if layout is None and not source.explicit:
        _doubt_first_row(source, rows)
    layout = layout or Layout()
    for number, cells in rows[: layout.start - layout.certain]:
        source.warn(number, f"skipped {shown(' '.join(cells))} as a title or header")
    return layout
