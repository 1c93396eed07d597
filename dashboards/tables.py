"""Tables for the report and for papers. A user's text stays text in each form."""

import polars as pl

from dashboards.records import largest, ratio_words
from dashboards.study import Study

_HEADINGS = {
    "edmonds_worst": "Edmonds worst",
    "bound": "bound",
    "extremal": "extremal",
    "edmonds": "Edmonds default",
    "edmonds_best": "Edmonds best",
    "greedy_worst": "Greedy worst",
    "deletion_worst": "deletion worst",
    "lp_gap": "LP gap",
    "solver": "your solver",
}
_LATEX = str.maketrans(
    {char: f"\\{char}" for char in "&%$#_{}"}
    | {char: f"{{{char}}}" for char in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "`": r"\textasciigrave{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "\n": " ",
        "≥": r"$\geq$",
        "∞": r"$\infty$",
        "ω": r"$\omega$",
    }
)


def cell_table(study: Study) -> pl.DataFrame:
    """A row per n and ω, with each metric's record. `≥` marks a lower bound."""
    cells: dict[tuple[int, int], dict[str, str | None]] = {}
    metrics = set(study.records["metric"])
    for record in largest(study.records, "n", "omega", "metric").iter_rows(named=True):
        cell = cells.setdefault((record["n"], record["omega"]), {})
        cell[record["metric"]] = ratio_words(record)
        if record["metric"] == "edmonds_worst" or len(metrics) == 1:
            limits = ("bound",) if study.kind == "extremal" else ("bound", "extremal")
            cell |= {key: record[key].removesuffix("/1") for key in limits if record[key]}
    columns: dict[str, list[object]] = {"n": [n for n, _ in cells], "ω": [w for _, w in cells]}
    if "count" in study.summary:
        columns["instances"] = study.summary["count"].to_list()
    for key, heading in _HEADINGS.items():
        if any(key in cell for cell in cells.values()):
            columns[heading] = [cell.get(key, "") for cell in cells.values()]
    return pl.DataFrame(columns)


def to_csv(table: pl.DataFrame) -> str:
    """CSV in which text that a spreadsheet would run as a formula starts with an apostrophe."""
    return table.with_columns(pl.col(pl.String).str.replace(r"^([=+\-@\t\r])", "'$1")).write_csv()


def to_latex(table: pl.DataFrame) -> str:
    r"""A `tabular` for `\usepackage{booktabs}`."""
    head, *body = (
        " & ".join(str(cell if cell is not None else "").translate(_LATEX) for cell in row) + r" \\"
        for row in (table.columns, *table.rows())
    )
    start = rf"\begin{{tabular}}{{{'r' * table.width}}}"
    return "\n".join(
        [start, r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""]
    )
