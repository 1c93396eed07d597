"""The tables of a result folder that a rerun must reproduce, without times and machines."""

import re

import polars as pl

from pipeline.certificates import Certificate
from pipeline.storage.layout import BEST
from pipeline.storage.study import Study
from pipeline.storage.tables import AUDITED, SETTING, TIMED

Tables = dict[str, pl.DataFrame]

_CELL = ("n", "omega")
KEYS = {
    "runs": ("n", "index", "name", "solver", "repeat"),
    "instances": ("n", "index", "name"),
    "algorithms": (*_CELL, "solver"),
    "summary": _CELL,
    "means": ("n", "metric"),
    "records": (*_CELL, "metric", "exact"),
    "histogram": (*_CELL, "metric", "exact", "value", "at_most"),
    "matches": ("n", "graph6", "permutation"),
    "undecided": ("n", "graph6", "permutation"),
    "claims": ("claim", *_CELL),
    "by": ("group",),
    "trajectory": (*_CELL, "evaluations"),
    "witnesses": _CELL,
}
"""By table, the columns that tell its rows apart. The most telling tables come first."""
_ASIDE = re.compile(
    rf"(cpu_)?seconds(_.*)?|(.*_)?certificate|family|stopped_by|{'|'.join(SETTING)}"
)


def _witnesses(study: Study) -> pl.DataFrame:
    """The best graph of each cell of a search."""
    files = study.summary.get_column("certificate", default=pl.Series([BEST]))
    found = (Certificate.load(study.path / file) for file in files)
    return pl.DataFrame(
        {"n": one.n, "omega": one.omega, "graph": str(one.graph.permutation or one.graph.graph6)}
        for one in found
    )


def tables_of(study: Study) -> Tables:
    """All columns are still there."""
    tables = {name: getattr(study, name, pl.DataFrame()) for name in KEYS}
    if len(by := tables["by"]):
        tables["by"] = by.rename({by.columns[0]: "group"})
    if study.kind != "sweep":
        tables["records"] = pl.DataFrame()
    if study.kind == "search":
        tables["witnesses"] = _witnesses(study)
    if len(histogram := tables["histogram"]):
        metric = pl.col("metric")
        tables["histogram"] = histogram.remove(metric.str.starts_with(TIMED) | (metric == AUDITED))
    return tables


def values_in(table: pl.DataFrame) -> pl.DataFrame:
    return table.drop(name for name in table.columns if _ASIDE.fullmatch(name))


def as_plain_graphs(tables: Tables) -> Tables:
    """Without what graph6 does not keep of graphs that were passed from Python."""
    plain = {}
    for name, table in tables.items():
        table = table.drop("name", "permutation", "witness", strict=False)
        if name in ("matches", "undecided"):
            table = table.drop("index", strict=False)
        elif "index" in table:
            table = table.with_columns(pl.col("index").rank("dense").cast(pl.Int64) - 1)
        plain[name] = table
    return plain


def with_names_of(old: Study, new: Study, tables: Tables) -> Tables:
    """A stored function or program may have another name than it had. The order is the same."""
    pairs = list(zip(*(one.manifest.get("solvers", ()) for one in (new, old)), strict=False))
    names, labels, columns = (
        {now[key]: then[key] for now, then in pairs if key in then}
        for key in ("name", "label", "column")
    )

    def column(name: str) -> str:
        stems = (stem for stem in columns if f"{name}_".startswith(f"{stem}_"))
        stem = max(stems, key=len, default="")
        return columns.get(stem, "") + name.removeprefix(stem)

    def metric(text: str) -> str:
        kind, colon, solver = text.partition(":")
        return kind + colon + names.get(solver, solver)

    renamed = {}
    for name, table in tables.items():
        changes = {"algorithm": labels, "solver": names}
        if "metric" in table:
            changes["metric"] = {text: metric(text) for text in table["metric"].unique()}
        texts = (key for key in changes if changes[key] and table.schema.get(key) == pl.String)
        table = table.with_columns(pl.col(key).replace(changes[key]) for key in texts)
        renamed[name] = table.rename(column) if name in ("instances", "matches") else table
    return renamed
