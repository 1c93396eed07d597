"""The HTML report, with its figures and tables as files of their own."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import polars as pl
from markupsafe import Markup

from dashboards.algorithms import comparison, run_table
from dashboards.catalogue import Entry, catalogue
from dashboards.chart import Chart
from dashboards.conditions import claim_table, group_table
from dashboards.evidence import evidence
from dashboards.experiments import paper_tables
from dashboards.gallery import Decoder, exhibits
from dashboards.latex import document, to_latex
from dashboards.matches import match_table
from dashboards.pages import page
from dashboards.plot.pdf import pdf_file
from dashboards.plot.scene import scene
from dashboards.plot.svg import svg_elements, svg_file
from dashboards.study import Study, placed
from dashboards.table import Table
from dashboards.tables import cell_table, to_csv

_ROWS_A_PAGE = 400


class _Files(dict[str, bytes]):
    """The files of a report, by their paths in `figures/` and `tables/`."""

    def figure(self, chart: Chart, prefix: str = "", name: str = "") -> dict[str, Any]:
        """Add a chart's files, and return what the page needs to show it."""
        stem, shapes = prefix + (chart.stem or name), scene(chart.build())
        plain, linked = svg_elements(shapes)
        self[f"figures/{stem}.svg"] = svg_file(plain)
        self[f"figures/{stem}.pdf"] = pdf_file(shapes)
        words = {"title": chart.title, "caption": chart.caption, "stem": stem}
        return words | {"svg": Markup(linked), "width": shapes.width}

    def figures(self, entries: list[Entry], prefix: str = "") -> list[dict[str, Any]]:
        return [self.figure(entry.chart, prefix, entry.name) for entry in entries]

    def table(self, name: str, table: pl.DataFrame) -> None:
        self[f"tables/{name}.csv"] = to_csv(table).encode()
        self[f"tables/{name}.tex"] = to_latex(table).encode()

    def paper_tables(self, tables: list[Table]) -> None:
        """Each on its own, and all as one document."""
        pages = []
        for table in tables:
            tabular = to_latex(table.rows, table.bold)
            self[f"tables/{table.name}.csv"] = to_csv(table.rows).encode()
            self[f"tables/{table.name}.tex"] = tabular.encode()
            first = to_latex(table.rows.head(_ROWS_A_PAGE), table.bold)
            pages.append((f"{table.title}. {table.caption}", first))
        if pages:
            self["tables/paper.tex"] = document(pages).encode()


def report_files(
    studies: Sequence[Study], folder: Path, decode: Decoder, beside: str = ""
) -> tuple[str, dict[str, bytes]]:
    """The page of a report kept in `folder`, and its files. Their paths start with `beside`."""
    by_name, files = placed(studies), _Files()
    entries, several = catalogue(by_name), len(by_name) > 1
    charts = files.figures([entry for entry in entries if entry.shared or not several])
    started = {name: study for name, study in by_name.items() if len(study.records)}
    sections: list[dict[str, Any]] = []
    for i, (name, study) in enumerate(started.items(), 1):
        prefix = f"{i}-" if several else ""
        own = [entry for entry in entries if several and not entry.shared and entry.owner == name]
        shown, damaged = exhibits(study, folder, decode)
        answers = claim_table(study), group_table(study), match_table(study)
        for table in comparison(study), run_table(study), answers[1]:
            if len(table.rows):
                files.table(prefix + table.name, table.rows)
        sections.append(
            {
                "name": name,
                "answers": [table for table in answers if len(table.rows)],
                "charts": files.figures(own, prefix),
                "gallery": [(item, files.figure(item.chart, prefix)) for item in shown],
                "damaged": damaged,
                "table": cell_table(study),
            }
        )
    if sections:
        tables = [
            s["table"].rows.select(pl.lit(s["name"]).alias("study"), pl.all()) for s in sections
        ]
        joined = pl.concat(tables, how="diagonal")
        files.table("records", joined if several else joined.drop("study"))
    files.paper_tables(paper := paper_tables(started))
    parts = {"charts": charts, "sections": sections, "paper": paper, "beside": beside}
    text = page("report", studies=by_name, evidence=evidence(started, folder), **parts)
    return text, {beside + name: content for name, content in files.items()}
