"""A table of text, in which a cell may be bold or may open a witness."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

import polars as pl

from dashboards.cells import Cell


class Best(str):
    """A cell's text that is set in bold."""


class Linked(NamedTuple):
    """A cell's value, and the name of its witness if it has one."""

    value: Any
    link: str

    @classmethod
    def of(cls, cell: Cell, digits: int | None = None) -> Self:
        """A maximum."""
        return cls(cell.largest.text(digits), cell.link)


class Table(NamedTuple):
    """A heading `A: b` is the column b of the group A. `bold` and `links` go by row and column."""

    name: str
    title: str
    caption: str
    rows: pl.DataFrame
    bold: frozenset[tuple[int, str]]
    links: Mapping[tuple[int, str], str]

    @classmethod
    def of(cls, name: str, title: str, caption: str, rows: Sequence[Mapping[str, Any]]) -> Self:
        """A row may lack a column."""
        columns: dict[str, list[str]] = {key: [""] * len(rows) for row in rows[:1] for key in row}
        bold, links = set(), {}
        for i, row in enumerate(rows):
            for key, cell in row.items():
                if isinstance(cell, Linked):
                    cell, links[i, key] = cell
                if isinstance(cell, Best):
                    bold.add((i, key))
                if key not in columns:
                    columns[key] = [""] * len(rows)
                columns[key][i] = str(cell)
        return cls(name, title, caption, pl.DataFrame(columns), frozenset(bold), links)

    @property
    def widths(self) -> list[int]:
        """Roughly, in characters. A heading may break at its spaces."""
        texts = ([*heading.split(), *self.rows[heading]] for heading in self.rows.columns)
        return [2 + max(map(len, own), default=0) for own in texts]
