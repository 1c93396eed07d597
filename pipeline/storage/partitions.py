"""The partition and the deleted edges as files, in the input's own labels."""

import csv
import io
import json
import os
import re
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path

import numpy as np

from pipeline.core.files import write_atomic
from solvers.errors import InputError
from solvers.graph import Graph

Rows = Sequence[Sequence[Hashable]]


def deleted_edges(graph: Graph, partition: Rows) -> Rows:
    """The edges between parts.

    >>> deleted_edges(Graph(3, [(0, 1), (1, 2)], "abc"), [["a", "b"], ["c"]])
    [['b', 'c']]
    """
    home = {label: index for index, part in enumerate(partition) for label in part}
    ends = np.array([home[label] for label in graph.labels], np.int64)[graph.edges]
    between = graph.edges[ends[:, 0] != ends[:, 1]].tolist()
    return [[graph.labels[u], graph.labels[v]] for u, v in between]


def _word(label: Hashable) -> str:
    text = str(label)
    return text if re.fullmatch(r"[-\w.]+", text) else '"' + text.replace('"', '""') + '"'


def _cell(label: Hashable) -> Hashable:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{label}" if isinstance(label, str) and re.match(r"[-=+@\t\r]", label) else label


def check_writable(path: Path, others: Iterable[Path]) -> None:
    """Refuse now what could not be written after a long solve."""
    if path.resolve() in (other.resolve() for other in others):
        raise InputError(f"{path} is already named in this command: choose another file")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file: name a file to write")
    folder = next(parent for parent in path.resolve().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"cannot write {path}: {folder} is not a writable folder")


class Output:
    """A file of rows of labels: JSON or CSV by its ending, else words with spaces between."""

    def __init__(self, path: Path, parts: bool, others: Iterable[Path]) -> None:
        check_writable(path, others)
        self._path, self._parts = path, parts
        self._graphs: list[tuple[str, Rows]] = []

    def add(self, graph: Graph, partition: Rows) -> None:
        rows = partition if self._parts else deleted_edges(graph, partition)
        self._graphs.append((graph.name, rows))

    def write(self) -> None:
        if self._graphs:
            render = {".json": self._json, ".csv": self._csv}.get(self._path.suffix.lower())
            write_atomic(self._path, (render or self._text)())

    def _json(self) -> str:
        return "".join(json.dumps(rows) + "\n" for _, rows in self._graphs)

    def _text(self) -> str:
        lines = []
        for name, rows in self._graphs:
            if len(self._graphs) > 1:
                lines.append(f"# {_word(name)}")
            lines += [" ".join(map(_word, row)) for row in rows]
        return "".join(line + "\n" for line in lines)

    def _csv(self) -> str:
        text, named = io.StringIO(), len(self._graphs) > 1
        writer = csv.writer(text, lineterminator="\n")
        header = ["vertex", "part"] if self._parts else ["source", "target"]
        writer.writerow(["graph", *header] if named else header)
        for name, rows in self._graphs:
            if self._parts:
                rows = [(label, index) for index, part in enumerate(rows, 1) for label in part]
            writer.writerows(map(_cell, [name, *row] if named else row) for row in rows)
        return text.getvalue()
