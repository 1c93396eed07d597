"""A sweep's stored shards as its manifest describes them: base, objectives, solvers, questions."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from pipeline.storage import released
from pipeline.storage.levels import Level
from pipeline.storage.manifest import Json
from pipeline.storage.shards import BASE, Span, Store
from pipeline.storage.tables import HISTOGRAM, INSTANCES, ONLY_SOLVER, UNDECIDED
from solvers.objectives import ratio_metric


class Layers:
    def __init__(self, folder: Path, manifest: Json) -> None:
        self.folder, self._manifest = folder, manifest
        self._levels = [Level(**level) for level in manifest.get("levels", [])]
        self.solvers: list[Json] = manifest.get("solvers", [])
        self.matches: str | None = manifest.get("matches_layer")
        self.groups: str | None = manifest.get("groups_layer")
        self.listing: str | None = manifest.get("listing_layer")
        self.claims: dict[str, str] = manifest.get("claim_layers", {})

    @property
    def names(self) -> list[str]:
        names = [BASE, *self._manifest.get("objective_layers", ())]
        names += [solver["layer"] for solver in self.solvers]
        return [*names, *filter(None, [self.listing, self.groups, *self.claims, self.matches])]

    def store(self, layer: str = BASE) -> Store:
        return Store(self.folder, layer or released.base_salt(self._manifest), layer)

    def missing(self, stored: list[Span]) -> int:
        """How many of the planned shards are not among these. A stream has no plan."""
        return sum(1 for level in self._levels for _ in level.missing(stored))

    def _covered(self, layer: str) -> Counter[str]:
        """The units in sound shards, by the group of each level. A stream is one group."""
        covered: Counter[str] = Counter()
        for start, stop, group in self.store(layer).spans():
            covered[group if self._levels else ""] += stop - start
        return covered

    def unfinished_sizes(self) -> list[int] | None:
        """The n at which some layer lacks instances. None for a stream, which may lack any."""
        covered = [self._covered(layer) for layer in self.names]
        lacking = (v.n for v in self._levels if any(c[v.group] < v.units for c in covered))
        return list(lacking) if self._levels else None

    def whole(self) -> bool:
        """Whether sound shards of every layer cover the plan, or the stream to its end."""
        if (sizes := self.unfinished_sizes()) is not None:
            return not sizes
        lengths = {self._covered(layer)[""] for layer in self.names}
        sound = all(len(store.spans()) == len(store) for store in map(self.store, self.names))
        return sound and len(lengths) == 1 and min(lengths) >= self._manifest.get("streamed", 1)

    def metric(self, stored: str) -> str:
        """A shard's metric, as the tables call it."""
        alone = len(self.solvers) == 1 and stored == ratio_metric(self.solvers[0]["name"])
        return ONLY_SOLVER if alone else stored

    def histograms(self) -> Iterator[pl.DataFrame]:
        """A base of version 1 has its solver's rows. They count until that has a layer."""
        names = {key: self.metric(key) for key in (ratio_metric(s["name"]) for s in self.solvers)}
        for layer in self.names:
            for _, _, content in self.store(layer).read():
                shard = pl.scan_parquet(content)
                columns = shard.collect_schema().names()
                table = shard.select(c for c in HISTOGRAM if c in columns).drop_nulls("metric")
                histogram = table.collect()
                if "at_most" not in columns:
                    rows = shard.filter(pl.col("metric").is_null()).collect()
                    solver = self._manifest["spec"]["solver"]
                    histogram = released.with_upper_ends(histogram, rows, solver)
                if self.solvers:
                    histogram = histogram.remove(metric=ONLY_SOLVER)
                    histogram = histogram.with_columns(pl.col("metric").replace(names))
                yield histogram

    def instance_rows(self) -> pl.DataFrame:
        """A row per sampled instance, or per graph of a file."""
        tables = (pl.read_parquet(content) for _, _, content in self.store().read())
        rows = [
            released.with_run_bounds(table.drop_nulls("index")).select(*INSTANCES)
            for table in tables
            if "index" in table
        ]
        return pl.concat([pl.DataFrame(schema=INSTANCES), *rows]).sort("n", "index")

    def match_rows(self, undecided: bool = False) -> Iterator[pl.DataFrame]:
        """The first matches in enumeration order, up to the cap, a shard at a time."""
        assert self.matches
        spec, left = self._manifest["spec"], self._manifest["spec"]["max_matches"]
        dropped = {*HISTOGRAM, UNDECIDED}.difference(INSTANCES)
        if undecided or not spec["minimal"]:
            dropped.add("minimal")
        files = sorted((span.order, path) for span, path, _ in self.store(self.matches).read())
        for _, path in files:
            rows = pl.scan_parquet(path.read_bytes()).drop_nulls("graph6")
            kind = pl.col(UNDECIDED) if UNDECIDED in rows.collect_schema() else pl.lit(False)
            table = rows.filter(kind == undecided).head(left).drop(dropped, strict=False).collect()
            yield released.with_run_bounds(table)
            if not (left := left - len(table)):
                return
