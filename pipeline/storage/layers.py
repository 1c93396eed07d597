"""A sweep's stored shards as its manifest describes them: base, solvers and matches."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from pipeline.storage.brackets import with_bounds
from pipeline.storage.levels import Level
from pipeline.storage.manifest import Json
from pipeline.storage.shards import BASE, Span, Store, base_salt
from pipeline.storage.tables import HISTOGRAM, INSTANCES


class Layers:
    def __init__(self, folder: Path, manifest: Json) -> None:
        self._folder, self._manifest = folder, manifest
        self.solvers: list[Json] = manifest.get("solvers", [])
        self.matches: str | None = manifest.get("matches_layer")

    @property
    def names(self) -> list[str]:
        return [BASE, *(solver["layer"] for solver in self.solvers), *filter(None, [self.matches])]

    def store(self, layer: str = BASE) -> Store:
        return Store(self._folder, layer or base_salt(self._manifest), layer)

    def missing(self, stored: list[Span]) -> int:
        """How many of the planned shards are not among these. A stream has no plan."""
        levels = (Level(**level) for level in self._manifest.get("levels", []))
        return sum(1 for level in levels for _ in level.missing(stored))

    def whole(self) -> bool:
        """Whether a complete sweep still has every shard of every layer, and each is sound."""
        stores = [self.store(layer) for layer in self.names]
        spans = [store.spans() for store in stores]
        covered = {sum(stop - start for start, stop, _ in layer) for layer in spans}
        return (
            list(map(len, spans)) == list(map(len, stores))
            and len(covered) == 1
            and min(covered) >= self._manifest.get("streamed", 1)
            and not self.missing(spans[0])
        )

    def metric(self, stored: str) -> str:
        """The ratio of an only solver is the metric `solver`."""
        return "solver" if stored.startswith("ratio:") and len(self.solvers) == 1 else stored

    def histograms(self) -> Iterator[pl.DataFrame]:
        """A base of format 1 has its solver's rows. They count until that has a layer."""
        names = {key: self.metric(key) for key in (f"ratio:{s['name']}" for s in self.solvers)}
        for layer in self.names:
            for _, _, content in self.store(layer).read():
                table = pl.read_parquet(content, columns=list(HISTOGRAM)).drop_nulls("metric")
                if self.solvers:
                    table = table.remove(metric="solver").with_columns(
                        pl.col("metric").replace(names)
                    )
                yield table

    def instance_rows(self) -> pl.DataFrame:
        """A row per sampled instance, or per graph of a file."""
        tables = (with_bounds(pl.read_parquet(content)) for _, _, content in self.store().read())
        rows = [
            table.drop_nulls("index").select(*INSTANCES) for table in tables if "index" in table
        ]
        return pl.concat([pl.DataFrame(schema=INSTANCES), *rows]).sort("n", "index")

    def match_rows(self) -> pl.DataFrame:
        """The first matches in enumeration order, up to the cap."""
        assert self.matches
        spec, parts = self._manifest["spec"], [pl.DataFrame(schema=INSTANCES)]
        room = spec["max_matches"]
        for _, path in sorted(
            (span.order, path) for span, path, _ in self.store(self.matches).read()
        ):
            table = pl.read_parquet(path.read_bytes()).drop_nulls("graph6").head(room)
            parts.append(with_bounds(table).drop(set(HISTOGRAM) - set(INSTANCES)))
            if not (room := room - len(table)):
                break
        rows = pl.concat(parts, how="diagonal").sort("n", maintain_order=True)
        return rows if spec["minimal"] else rows.drop("minimal", strict=False)
