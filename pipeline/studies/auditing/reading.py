"""A saved table, which a spreadsheet may have saved again, in the types that it should have."""

import csv
import io
from pathlib import Path

import polars as pl

from pipeline.storage.csv_files import DAMAGE
from solvers.errors import InputError

_SEPARATORS = ",;\t"


def _texts(content: bytes) -> pl.DataFrame:
    """Cells without their padding, and without the apostrophe that guards a formula."""
    text = content.decode("utf-8-sig", errors="replace")
    lines = io.StringIO(text, newline=None).readlines()
    separator = max(_SEPARATORS, key=lines[0].count) if lines else ","
    header = next(csv.reader(lines, delimiter=separator), [])
    table = pl.read_csv("".join(lines).encode(), separator=separator, infer_schema=False)
    table = table.select(
        pl.nth(place).str.strip_chars().str.replace(r"^'([=+\-@])", "$1").replace("", None)
        for place, name in enumerate(header)
        if name.strip() or table[:, place].count()
    )
    return table.remove(pl.all_horizontal(pl.all().is_null()))


def _typed(texts: pl.Series, kind: pl.DataType) -> pl.Series:
    """If a cell is not of this type, the column stays text, with the others in their usual form."""
    if kind == pl.Boolean:
        truths = {"true": True, "false": False}
        values = texts.str.to_lowercase().replace_strict(truths, default=None, return_dtype=kind)
    elif kind.is_float():
        values = texts.str.replace(",", ".").cast(kind, strict=False)
    elif kind.is_integer():
        values = texts.str.replace(r"[.,]0+$", "").cast(kind, strict=False)
    else:
        return texts
    return values if values.count() == texts.count() else values.cast(pl.String).fill_null(texts)


def read_table(name: str, content: bytes, like: pl.DataFrame) -> pl.DataFrame:
    """With the names and types of those columns that are in `like` too."""
    if name.endswith(".parquet"):
        return pl.read_parquet(content)
    table, known = _texts(content), {column.lower(): column for column in like.columns}
    names = {old: old.strip().removeprefix("'") for old in table.columns}
    table = table.rename(
        {old: new if new in like else known.get(new.lower(), new) for old, new in names.items()}
    )
    return table.with_columns(
        _typed(table[column], kind) for column, kind in like.schema.items() if column in table
    )


def saved_table(folder: Path, name: str, like: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    try:
        table = read_table(name, (folder / name).read_bytes(), like)
    except (csv.Error, *DAMAGE):
        raise InputError(f"{name} is missing or unreadable") from None
    if absent := [key for key in keys if key not in table]:
        raise InputError(f"{name} has no column {absent[0]} in its first row")
    return table
