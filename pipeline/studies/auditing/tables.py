"""A sweep's saved tables, against those that its shards give."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from dashboards.tables import to_csv
from pipeline.storage import sweep_tables
from pipeline.storage.cells import by_cell
from pipeline.storage.differences import WHOLE_ROW, alike, differences, row_name, shown
from pipeline.storage.layers import Layers
from pipeline.storage.layout import GROUPS, MATCHED_GRAPHS, RUNS, SWEEP_TABLES
from pipeline.storage.manifest import FORMAT_VERSION, Json
from pipeline.storage.summary import summarise
from pipeline.storage.tables import SETTING
from pipeline.studies.auditing.reading import read_table, saved_table
from pipeline.studies.repeating.rerunning.tables import KEYS
from solvers.errors import InputError

_KEYS = KEYS | {
    "scores": ("n", "omega"),
    "times": ("n", "omega", "solver", *SETTING),
    "group_records": ("group", "metric"),
}
_FILES = [*SWEEP_TABLES.items(), ("runs", RUNS), ("group_records", GROUPS)]


class Comparison:
    """Holds a folder's tables against those that are due, and notes what only one of them has."""

    def __init__(self, folder: Path, manifest: Json) -> None:
        self.folder, self.released = folder, manifest["format_version"] < FORMAT_VERSION
        self.unchecked: list[str] = []

    def read(self, name: str, like: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
        """Of the saved table, the columns of `like`. A user or a release may have others."""
        saved = saved_table(self.folder, name, like, [] if self.released else keys)
        added = ", ".join(column for column in saved.columns if column not in like)
        lacked = ", ".join(column for column in like.columns if column not in saved)
        if added and lacked and not self.released:
            raise InputError(f"{name} has the column {added:.60} in place of {lacked:.60}")
        if (added or lacked) and not self.released:
            which = "is not ours" if added else "is absent"
            self.unchecked.append(f"the column {added or lacked:.100} of {name}, which {which}")
        return saved.select(column for column in saved.columns if column in like)

    def faults(
        self, name: str, saved: pl.DataFrame, due: pl.DataFrame, keys: list[str], source: str
    ) -> Iterator[str]:
        """Each cell of the saved table that is not what the `source` gives."""
        saved, due = alike(saved, due.select(saved.columns or due.columns), False)
        keys = [key for key in keys if key in saved]
        for column, one, other in differences(saved, due, keys):
            place = f"{name}, {row_name(one or other, keys)}"
            if column == WHOLE_ROW:
                yield f"{place}: the row is {'not in ' + source if one else 'missing'}"
            else:
                said, found = (shown(row, column) or "nothing" for row in (one, other))
                yield f"{place}, {column}: it says {said:.60}, but from {source} it is {found:.60}"


class Sweep:
    """A finished sweep. Its `tables` come from its shards, or without any from its histogram."""

    def __init__(self, folder: Path, manifest: Json) -> None:
        self.folder, self.manifest, self.layers = folder, manifest, Layers(folder, manifest)
        self.has_shards = any(len(self.layers.store(name)) for name in self.layers.names)
        self.comparison = Comparison(folder, manifest)
        self._released = self.comparison.released
        if self.has_shards and not self.layers.whole():
            raise InputError("some shards are missing or fail their checksums")
        if self.has_shards:
            self.tables = sweep_tables.from_shards(folder, manifest)
            return
        self.tables = saved = sweep_tables.read(folder, manifest)
        parts = saved["histogram"], saved["records"], by_cell(saved["cells"])
        saved["summary"] = summarise(*parts, manifest["spec"], True)

    def _due(self, key: str, name: str) -> pl.DataFrame | None:
        """The table as it would be read back from its file."""
        table = self.tables.get(key) if self.has_shards or key == "summary" else None
        if table is None or (self._released and not (self.folder / name).exists()):
            return None
        if isinstance(table, bytes):
            return pl.read_parquet(table)
        return read_table(name, to_csv(table).encode(), table) if name.endswith(".csv") else table

    def _as_released(self, saved: pl.DataFrame, due: pl.DataFrame) -> pl.DataFrame:
        """An earlier release has fewer metrics, and gave a distance for an open maximum too."""
        if "metric" in due and "metric" in saved:
            due = due.filter(pl.col("metric").is_in(saved["metric"].unique().to_list()))
        if "distance" in due and "distance" in saved and len(due) == len(saved):
            due = due.with_columns(pl.col("distance").cast(str).fill_null(saved["distance"]))
        return due

    def faults(self) -> Iterator[str]:
        source = "the shards" if self.has_shards else "the histogram"
        for key, name in _FILES:
            if (due := self._due(key, name)) is None:
                continue
            keys = due.columns[:1] if key == "by" else [k for k in _KEYS[key] if k in due]
            try:
                saved = self.comparison.read(name, due, keys)
            except InputError as error:
                yield str(error)
                continue
            due = self._as_released(saved, due) if self._released else due
            yield from self.comparison.faults(name, saved, due, keys, source)
        if (matches := self._due("matches", MATCHED_GRAPHS)) is not None:
            file = self.folder / MATCHED_GRAPHS
            listed = file.read_text(errors="replace").split() if file.is_file() else None
            if listed != matches["graph6"].to_list():
                yield f"{MATCHED_GRAPHS} does not have the graphs that the shards have"
