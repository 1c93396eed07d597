"""The smallest of a sweep's matches, as a report lists them."""

import re

import polars as pl

from dashboards.study import Row, Study
from dashboards.table import Linked, Table
from dashboards.witness import MOST_VERTICES

_MOST_LISTED, _MOST_CHARACTERS, _LONGEST_SHOWN = 1000, 1_000_000, 24


def smallest_rows(study: Study) -> list[Row]:
    """By vertices, edges and `place`. Only those rows are unpacked."""
    if "matches" not in study.summary:
        return []
    if "smallest" not in study.memo:
        sizes = study.lazy_matches.select("n", "m").with_row_index("place")
        order = sizes.filter(pl.col("n") <= MOST_VERTICES).collect()
        places = order.bottom_k(_MOST_LISTED, by=["n", "m", "place"])["place"].to_list()
        rows = study.lazy_matches.with_row_index("place").filter(pl.col("place").is_in(places))
        table = rows.collect(engine="streaming").sort("n", "m", "place")
        fitting = pl.col("graph6").str.len_bytes().cum_sum() <= _MOST_CHARACTERS
        study.memo["smallest"] = table.filter(fitting).to_dicts()
    return study.memo["smallest"]


def named_columns(study: Study, row: Row) -> list[str]:
    """Those of a match's columns that the condition names."""
    words = re.findall(r"\w+", re.sub(r"'[^']*'", "", study.spec["where"]))
    return [word for word in dict.fromkeys(words) if word in row and word != "place"]


def shown_values(study: Study, row: Row) -> dict[str, str]:
    """By column, as text. What a limit left open has its bounds."""
    runs = [metric.name for metric in study.metrics_with(measure="kept", scored=False)]
    intervals, values = study.intervals(row), {}
    for name in ("n", "m", "omega", "optimum", "lp", *runs):
        values[name] = str(intervals[name])
    for name in named_columns(study, row):
        if name not in (*values, "graph6", "permutation"):
            value = row.get(f"{name}_exact") or row[name]
            values[name] = "" if value is None else str(value).removesuffix("/1")
    return values


def instance_of(row: Row) -> str:
    return ",".join(map(str, row["permutation"])) if row["permutation"] else row["graph6"]


def match_table(study: Study) -> Table:
    rows = []
    for row in smallest_rows(study):
        text = instance_of(row)
        text = text if len(text) <= _LONGEST_SHOWN else f"{text[: _LONGEST_SHOWN - 1]}…"
        first = {"match": Linked(row["name"] or text, study.link("match", row["place"] + 1))}
        rows.append(first | shown_values(study, row))
    caption = f"The matches of “{study.spec.get('where')}”, by vertices and then edges."
    if rows and len(rows) < study.summary["matches"].sum():
        caption += (
            f" These are the smallest {len(rows):,}, and matches.parquet has all that are stored."
        )
    return Table.of("matches", "Matches", caption, rows)
