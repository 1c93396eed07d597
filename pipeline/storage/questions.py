"""How each claim that is a condition fares in each cell of a sweep."""

import polars as pl

from pipeline.storage.layers import Layers
from pipeline.storage.layout import claim_file
from pipeline.storage.tables import HISTOGRAM, NO_VALUE, UNDECIDED

HOLDS, TIGHT, REFUTED = "holds", "tight", "refuted"
OUTCOMES = (HOLDS, TIGHT, REFUTED, UNDECIDED, NO_VALUE)
_CELL = ["n", "omega"]

CLAIM_ROWS = {
    **dict.fromkeys(_CELL, pl.Int64),
    "outcome": pl.String,
    **dict.fromkeys(("count", "m"), pl.Int64),
    **dict.fromkeys(("instance", "evidence"), pl.String),
}
"""In a shard, where "holds" leaves out the tight. `instance` is the first with the fewest edges."""


def claim_rows(layers: Layers, layer: str) -> pl.DataFrame:
    """One claim's shards, added up."""
    total = pl.DataFrame(schema=CLAIM_ROWS)
    for _, _, content in layers.store(layer).read():
        rows = pl.concat([total, pl.read_parquet(content, columns=list(CLAIM_ROWS))])
        groups = rows.sort("m", maintain_order=True).group_by(*_CELL, "outcome")
        total = groups.agg(pl.sum("count"), pl.first("m", "instance", "evidence"))
    return total.sort(*_CELL, "outcome")


def _of(outcome: str, column: str) -> pl.Expr:
    return pl.col(column).filter(outcome=outcome)


def claims_table(layers: Layers) -> pl.DataFrame:
    """The rows of `claims.csv`. A certificate is named only if it is there."""
    tables = []
    for number, (layer, text) in enumerate(layers.claims.items(), 1):
        table = (
            claim_rows(layers, layer)
            .group_by(_CELL, maintain_order=True)
            .agg(
                pl.sum("count"),
                holds=_of(HOLDS, "count").sum() + _of(TIGHT, "count").sum(),
                **{outcome: _of(outcome, "count").sum() for outcome in OUTCOMES[1:]},
                counterexample=_of(REFUTED, "instance").first(),
                counterexample_m=_of(REFUTED, "m").first(),
                tight_example=_of(TIGHT, "instance").first(),
                undecided_example=_of(UNDECIDED, "instance").first(),
            )
        )
        names = (claim_file(number, n, omega) for n, omega in table.select(_CELL).rows())
        files = [name if (layers.folder / name).exists() else None for name in names]
        certificates = pl.Series(files, dtype=pl.String)
        tables.append(table.select(pl.lit(text).alias("claim"), pl.all(), certificate=certificates))
    return pl.concat(tables)


def with_listed(instances: pl.DataFrame, layers: Layers) -> pl.DataFrame:
    """The table of instances, with the invariants that a layer has for them."""
    if not layers.listing:
        return instances
    shards = [pl.read_parquet(content) for _, _, content in layers.store(layers.listing).read()]
    if not shards:
        return instances
    own = pl.concat(shards).drop(HISTOGRAM.keys() - {"n"})
    return instances.join(own, ["n", "index"], "left", maintain_order="left")
