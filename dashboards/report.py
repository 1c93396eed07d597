"""The HTML report, with its figures and tables as files of their own."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import polars as pl
from markupsafe import Markup

from dashboards.charts import bounds, effort, lp, ties
from dashboards.findings import findings
from dashboards.gallery import exhibits
from dashboards.study import Study
from dashboards.style import Chart, render, styled
from dashboards.tables import cell_table, to_csv, to_latex

_OWN_CHARTS = (bounds.distance_map, ties.tie_costs, ties.ratio_distribution, effort.cactus)


def _named(studies: Sequence[Study]) -> dict[str, Study]:
    """Studies by their folders' names, numbered where those repeat."""
    times = Counter(study.name for study in studies)
    return {
        study.name + f" ({i})" * (times[study.name] > 1): study
        for i, study in enumerate(studies, 1)
    }


def _shared_charts(studies: dict[str, Study]) -> Iterator[Chart | None]:
    searches: defaultdict[Any, dict[str, Study]] = defaultdict(dict)
    for name, study in studies.items():
        if study.kind == "search":
            searches[study.records.select("n", "omega", "metric").row(0)][name] = study
    yield from map(effort.search_progress, searches.values())
    yield bounds.worst_by_omega(studies)
    yield lp.lp_gaps(studies)


class _Files(dict[str, bytes]):
    """The files of a report, by their paths relative to it."""

    def figure(self, chart: Chart, prefix: str = "") -> dict[str, Any]:
        """Add a chart's files, and return what the page needs to show it."""
        stem = f"figures/{prefix}{chart.name}"
        for format in ("svg", "pdf"):
            self[f"{stem}.{format}"] = render(chart.figure, format)
        svg = self[f"{stem}.svg"].decode()
        svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
        return {"title": chart.title, "caption": chart.caption, "svg": Markup(svg), "stem": stem}

    def table(self, name: str, table: pl.DataFrame) -> None:
        self[f"tables/{name}.csv"] = to_csv(table).encode()
        self[f"tables/{name}.tex"] = to_latex(table).encode()


def report_files(studies: Sequence[Study], folder: Path) -> dict[str, bytes]:
    """The content of `report.html`, `figures/` and `tables/` for a report kept in `folder`."""
    named, files = _named(studies), _Files()
    started = {name: study for name, study in named.items() if len(study.records)}
    sections: list[dict[str, Any]] = []
    with styled():
        shared = [files.figure(chart) for chart in _shared_charts(started) if chart]
        for i, (name, study) in enumerate(started.items(), 1):
            prefix = f"{i}-" * (len(named) > 1)
            charts = [files.figure(chart, prefix) for draw in _OWN_CHARTS if (chart := draw(study))]
            gallery = [(item, files.figure(item.chart, prefix)) for item in exhibits(study, folder)]
            table = cell_table(study)
            sections.append({"name": name, "charts": charts, "gallery": gallery, "table": table})
    if sections:
        tables = [s["table"].select(pl.lit(s["name"]).alias("study"), pl.all()) for s in sections]
        joined = pl.concat(tables, how="diagonal")
        files.table("records", joined if len(named) > 1 else joined.drop("study"))
    template = resources.files("dashboards").joinpath("report.html.j2").read_text("utf-8")
    page = jinja2.Template(template, autoescape=True, undefined=jinja2.StrictUndefined).render(
        studies=named, findings=findings, shared=shared, sections=sections
    )
    return files | {"report.html": page.encode(errors="replace")}
