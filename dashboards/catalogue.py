"""Every chart, for the report and for `Study.plot`. A new one is a function and a line here."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from dashboards.algorithms import solver_columns, standings
from dashboards.chart import Chart
from dashboards.charts import (
    algorithms,
    bounds,
    effort,
    frontier,
    groups,
    lp,
    matches,
    means,
    ties,
    trends,
)
from dashboards.charts.series import member_ratios, template_drawing
from dashboards.study import Study, placed

Studies = dict[str, Study]


class Entry(NamedTuple):
    """A chart that some studies have. `owner` names the study, unless it is about them all."""

    name: str
    owner: str
    chart: Chart
    shared: bool = True


Maker = Callable[[str, Studies], Iterator[Entry]]


def _of_all(chart: Callable[[Studies], Chart | None]) -> Maker:
    """One chart that compares the studies."""

    def entries(name: str, studies: Studies) -> Iterator[Entry]:
        if found := chart(studies):
            yield Entry(name, "", found)

    return entries


def _of_each(chart: Callable[[Study], Chart | None]) -> Maker:
    """A chart for each study."""

    def entries(name: str, studies: Studies) -> Iterator[Entry]:
        for owner, study in studies.items():
            if found := chart(study):
                yield Entry(name, owner, found, shared=False)

    return entries


def _of_each_part(
    parts: Callable[[Study], Mapping[str, str]], chart: Callable[[Study, str], Chart]
) -> Maker:
    """A chart for each solver or parameter of a study. `parts` has how the name of each ends."""

    def entries(name: str, studies: Studies) -> Iterator[Entry]:
        for owner, study in studies.items():
            for part, ending in parts(study).items():
                yield Entry(f"{name}-{ending}", owner, chart(study, part), shared=False)

    return entries


def _explored(study: Study) -> dict[str, str]:
    return {solver: solver_columns(study)[solver] for solver in study.explored}


def _varied(study: Study) -> dict[str, str]:
    return {key: key for solver in standings(study) for key in solver.varied}


def _of_like_searches(chart: Callable[[Studies], Chart | None]) -> Maker:
    """A chart for the searches of each objective, n and ω. The first of them owns it."""

    def entries(name: str, studies: Studies) -> Iterator[Entry]:
        groups: defaultdict[Any, Studies] = defaultdict(dict)
        for owner, study in studies.items():
            if study.kind == "search" and not study.is_frontier:
                groups[study.records.select("n", "omega", "metric").row(0)][owner] = study
        for group in groups.values():
            if found := chart(group):
                yield Entry(name, next(iter(group)), found)

    return entries


CHARTS: dict[str, Maker] = {
    "series": _of_each(member_ratios),
    "template": _of_each(template_drawing),
    "frontier-map": _of_each(frontier.frontier_map),
    "frontier-by-n": _of_each(frontier.frontier_curves),
    "by": _of_each(groups.by_group),
    "matches": _of_each(matches.smallest_matches),
    "algorithms": _of_each(algorithms.against_bounds),
    "runs": _of_each_part(_explored, ties.solver_tie_costs),
    "wins": _of_each(algorithms.who_beats_whom),
    "profile": _of_each(algorithms.performance_profile),
    "vary": _of_each_part(_varied, trends.by_parameter),
    "solver-means": _of_each(trends.by_size),
    "solver-means-by-grid": _of_all(trends.by_grid),
    "quality-time": _of_each(trends.quality_against_time),
    "worst-by-omega": _of_all(bounds.worst_by_omega),
    "best-by-omega": _of_all(bounds.best_by_omega),
    "mean-ratio": _of_each(means.mean_ratios),
    "search-progress": _of_like_searches(effort.search_progress),
    "distance-map": _of_each(bounds.distance_map),
    "lp-gaps": _of_all(lp.lp_gaps),
    "tie-costs": _of_each(ties.tie_costs),
    "ratio-distribution": _of_each(ties.ratio_distribution),
    "solver-times": _of_each(effort.cactus),
}


def catalogue(studies: Studies) -> list[Entry]:
    """The charts that these studies have something for. Nothing is drawn."""
    started = {name: study for name, study in studies.items() if len(study.records)}
    return [entry for name, make in CHARTS.items() for entry in make(name, started)]


def charts_of(study: Study) -> dict[str, Chart]:
    """A study's charts by name. In a study file's folder, a step's own are `STEP/NAME`."""
    joint = study.kind == "study"
    return {
        f"{owner}/{name}" if joint and owner else name: chart
        for name, owner, chart, _ in catalogue(placed(study.leaves))
    }
