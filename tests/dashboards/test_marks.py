"""Every chart's marks, against the study's tables. The maxima are worked out here, plainly."""

from collections import defaultdict
from fractions import Fraction
from math import inf
from types import FunctionType
from xml.etree import ElementTree

import polars as pl
import pytest

import cliquegap as cg
from dashboards.catalogue import CHARTS, charts_of
from dashboards.chart import as_figure, render
from dashboards.plot.model import Box, Level, Line, Mark, Text
from dashboards.tables import cell_table
from tests.dashboards import marks as artists
from tests.dashboards.legible import assert_legible
from tests.processes import ROOT

SETTINGS = {"ray": False, "mlflow": False, "progress": False}
LABELS = {
    "Greedy Edmonds, worst run": "edmonds_worst",
    "Greedy Edmonds, default run": "edmonds",
    "Greedy Edmonds, best run": "edmonds_best",
    "Greedy, worst run": "greedy_worst",
    "stc-pivot": "solver",
    "greedy": "solver",
    "greedy, worst run": "solver",
    "greedy, expected run": "ratio_expected:greedy",
    "greedy, best run": "ratio_best_run:greedy",
}


@pytest.fixture(scope="module")
def every(tmp_path_factory):
    root = tmp_path_factory.mktemp("marks")
    five_cycle, forced = cg.Graph.from_graph6("Dhc"), cg.construct("forced", omega=4).graph
    hard = cg.Graph.from_permutation([7 * v % 41 for v in range(1, 41)])
    limited = {"samples": 3, "max_omega": 4, "work_limit": 0.02, "where": "m > 100"}
    search = {"objective": "edmonds-worst", "method": "random", "evaluations": 300}
    varied = {"solver": f"s={ROOT}/examples/paper/soft_greedy.py:partition", "vary": "lam=0,1"}
    calls = {
        "limited": (cg.sweep, "permutations", {"n": [9, 44], "solver": "edmonds,cgw", **limited}),
        "infinite": (cg.sweep, "permutations", {"n": "4..6", "solver": "stc-pivot"}),
        "runs": (cg.sweep, "gnp", {"n": "4,6", "samples": 9, "solver": "greedy", "numberings": 12}),
        "varied": (cg.sweep, "gnp", {"n": "6,8", "samples": 4, "repeats": 2, **varied}),
        "mixed": (cg.sweep, [five_cycle, forced, hard], {"work_limit": 0.02}),
        "frontier": (cg.search, "permutations", {"n": "5..9", "omega": "3,4", **search}),
        "grouped": (cg.sweep, "graphs", {"n": "4..5", "by": "triangles"}),
        "series": (cg.series, "greedy", {"max_omega": 2, "evaluations": 200, "max_k": 12}),
        "search": (cg.search, "permutations", {"n": 9, "omega": 4, **search}),
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pipeline.studies.lifecycle._report", id)
        return [
            call(family, out=root / name, **own, **SETTINGS)
            for name, (call, family, own) in calls.items()
        ]


def plot_of(study, name):
    return charts_of(study)[named(study, name)].build()


def named(study, name):
    return {"runs": f"runs-{study.solver}", "vary": "vary-lam"}.get(name, name)


def only(kind, panel):
    return [item for item in panel.items if isinstance(item, kind)]


def points(panel):
    """By series and x: the height, and whether the marker is filled."""
    found = defaultdict(dict)
    for mark in only(Mark, panel):
        if mark.label:
            found[mark.label][mark.at[0]] = mark.at[1], not mark.marker.hollow
    return found


def bars(panel, across=False):
    """By series, in the order drawn: the far end, and whether the bar is solid."""
    found = defaultdict(list)
    for bar in only(Box, panel):
        found[bar.label].append((bar.end[0 if across else 1], not bar.paint.hatch))
    return found


def squares(panel):
    """By n and ω: a map's text, and whether the square is free of hatching."""
    hatched = {box.start for box in only(Box, panel) if box.paint.hatch}
    return {
        (int(panel.x.names[x]), int(panel.y.names[y])): (text, (x - 0.5, y - 0.5) not in hatched)
        for (x, y), text, *_ in only(Text, panel)
    }


def number(text):
    return inf if text == "1/0" else Fraction(text)


def maximum(study, metric, **cell):
    """The low end, and whether it is the high end too."""
    rows = study.records.filter(metric=metric, **cell).select("value", "at_most").rows()
    low = max(number(value) for value, _ in rows)
    return low, low == max(number(high or value) for value, high in rows)


def mean(study, metric, of=number, **cell):
    rows = study.histogram.filter(metric=metric, **cell).select("value", "at_most", "count").rows()
    low, high = (
        sum(of(row[end] or row[0]) * row[2] for row in rows) / sum(row[2] for row in rows)
        for end in (0, 1)
    )
    return low, low == high


def above_one(text):
    return number(text) > 1


def same(mark, truth, panel):
    """Infinity stands beyond every finite mark, and is labelled."""
    if truth[0] == inf:
        assert mark[0] > 1 and any("∞" in text.text for text in only(Text, panel))
    else:
        assert mark[0] == pytest.approx(float(truth[0]), abs=1e-5)
    assert mark[1] == truth[1]
    return truth[1]


def by_omega(study, plot):
    (panel,) = plot.panels
    for label, marks in points(panel).items():
        assert set(marks) == set(study.records["omega"]) - {0, 1}
        yield from (same(marks[w], maximum(study, LABELS[label], omega=w), panel) for w in marks)


def cell_map(study, plot):
    for (n, omega), (text, plain) in squares(plot.panels[0]).items():
        low, proven = maximum(study, "edmonds_worst", n=n, omega=omega)
        assert (text, plain) == (str(low) if proven else f"≥ {low}", proven)
        yield proven


def frontier_by_n(study, plot):
    for label, marks in points(panel := plot.panels[0]).items():
        omega = int(label.removeprefix("ω = "))
        for n, mark in marks.items():
            yield same(mark, maximum(study, "edmonds_worst", n=n, omega=omega), panel)


def lp_gaps(study, plot):
    often, far = plot.panels
    for n in set(study.records["n"]):
        yield same(points(far)[study.name][n], maximum(study, "lp_gap", n=n), far)
        yield same(points(often)[study.name][n], mean(study, "lp_gap", above_one, n=n), often)


def tie_costs(study, plot):
    for panel, truth in zip(plot.panels, (maximum, mean), strict=True):
        for label, marks in bars(panel).items():
            for n, mark in zip(sorted(set(study.records["n"])), marks, strict=True):
                yield same(mark, truth(study, LABELS[label], n=n), panel)


def algorithms(study, plot):
    ratios, optimal, _ = plot.panels
    for name, (worst, average) in bars(ratios, across=True).items():
        yield same(worst, maximum(study, f"deletion:{name}"), ratios)
        kind = "_repeats" if study.repeats > 1 else ""
        yield same(average, mean(study, f"deletion{kind}:{name}"), ratios)
        metric = "solver" if study.solver == name else f"ratio{kind}:{name}"
        rows = study.histogram.filter(metric=metric)
        share = rows.filter(value="1/1", exact=True)["count"].sum() / rows["count"].sum()
        proven = mean(study, metric, above_one)[1]
        yield same(bars(optimal, across=True)[name][0], (share, proven), optimal)


def mean_ratio(study, plot):
    for label, marks in points(panel := plot.panels[0]).items():
        means = {n: mean(study, LABELS[label], n=n) for n in set(study.records["n"])}
        shown = [means[n] for n in sorted(means) if means[n][1]]
        yield from (same(*pair, panel) for pair in zip(marks.values(), shown, strict=True))
        yield from (proven for _, proven in means.values())


def distribution(study, plot):
    for line in only(Line, plot.panels[0]):
        label = line.label.removesuffix(" (lower bound)")
        low, _ = maximum(study, LABELS[label])
        proven = study.histogram.filter(metric=LABELS[label])["exact"].all()
        mark = line.points[-1][0], not line.pen.dashes and label == line.label
        yield same(mark, (low, proven), plot.panels[0])


def matches(study, plot):
    rows = study.matches.sort("n", "m").iter_rows(named=True)
    for panel, row in zip(plot.panels, rows, strict=True):
        found, bound = row["edmonds_worst"], row["edmonds_worst_bound"]
        text = str(found) if found == bound else f"≥ {bound}, ≤ {found}"
        assert f"Edmonds worst {text}" in panel.title.splitlines()
        yield found == bound


def search_progress(study, plot):
    (marks,) = points(plot.panels[0]).values()
    assert max(marks.values()) == (pytest.approx(float(maximum(study, "edmonds_worst")[0])), False)
    yield False


def by_instance(study):
    """For each solver, its mean on each instance."""
    each = study.runs.group_by("solver", "n", "index", maintain_order=True).agg(pl.mean("kept"))
    return each.partition_by("solver")


def wins(study, plot):
    first, second = (own["kept"] for own in by_instance(study))
    share = (first > second).sum() / len(first)
    text = only(Text, plot.panels[0])[0].text
    assert float(text.strip("≥ %")) == pytest.approx(100 * share, abs=0.1)
    assert ("≥" in text) == (first.has_nulls() or second.has_nulls())
    yield "≥" not in text


def profile(study, plot):
    for line, own in zip(only(Line, plot.panels[0]), by_instance(study), strict=True):
        assert line.points[-1][1] == pytest.approx(own["kept"].count() / len(own))
        yield True


def solver_times(study, plot):
    for line in only(Line, plot.panels[0]):
        if line.label.startswith("all runs"):
            rows = study.instances.drop_nulls("seconds_ties")
            assert len(line.points) == rows["ties_complete"].sum()
            yield rows["ties_complete"].all()
    assert not [line for line in only(Level, plot.panels[0]) if "time limit" in line.label]


def mean_deleted(study, solver, **cell):
    """Straight from the calls, where every optimum is proven."""
    runs = study.runs.filter(solver=solver, **cell)
    return ((runs["m"] - runs["kept"]) / (runs["m"] - runs["optimum"])).fill_nan(1).mean()


def by_parameter(study, plot):
    worst, average = (points(panel)["s"] for panel in plot.panels[:2])
    for lam in (0, 1):
        yield same(worst[lam], maximum(study, f"deletion:s(lam={lam})"), plot.panels[0])
        yield same(average[lam], (mean_deleted(study, f"s(lam={lam})"), True), plot.panels[1])


def solver_means(study, plot):
    for name, marks in points(plot.panels[0]).items() if study.repeats > 1 else ():
        for x, (height, filled) in marks.items():
            assert height == pytest.approx(mean_deleted(study, name, n=round(x)), abs=1e-5)
            yield filled


def quality_time(study, plot):
    for name, marks in points(panel := plot.panels[0]).items():
        ((time, mark),) = marks.items()
        assert time == pytest.approx(1e3 * study.runs.filter(solver=name)["seconds"].mean(), 0.05)
        truth = mean(study, f"deletion{'_repeats' if study.repeats > 1 else ''}:{name}")
        yield same(mark, truth, panel)


def test_the_means_by_a_grids_setting_are_each_sweeps(tmp_path):
    settings = {"n": 8, "samples": 5, "solver": "greedy", **SETTINGS}
    sweeps = {p: cg.sweep("gnp", p=p, out=tmp_path / str(p), **settings) for p in (0.3, 0.6)}
    plot = plot_of(cg.load_study(study.path for study in sweeps.values()), "solver-means-by-grid")
    expected = {
        p: (pytest.approx(mean_deleted(s, "greedy"), abs=1e-5), True) for p, s in sweeps.items()
    }
    assert points(plot.panels[0]) == {"greedy": expected}
    assert_legible(plot)


def by_group(study, plot):
    (panel,) = plot.panels
    marks = points(panel)["Greedy Edmonds, worst run"]
    assert list(marks) == study.by["triangles"].cast(int).to_list()
    for mark, text in zip(marks.values(), study.by["edmonds_worst"], strict=True):
        yield same(mark, (number(text), True), panel)


def members(study, plot):
    (panel,) = plot.panels
    marks = {k: mark for own in points(panel).values() for k, mark in own.items()}
    assert len(marks) == len(study.summary)
    for k, text, exact in study.summary["k", "ratio", "exact"].rows():
        yield same(marks[k], (number(text), exact), panel)


def template(study, plot):
    (panel,), k = plot.panels, study.series["drawing"]["k"]
    exec(study.series["python"], scope := {})
    member = next(one for one in scope.values() if isinstance(one, FunctionType))(k)
    assert len(only(Mark, panel)) == member.number_of_nodes()
    assert len(only(Line, panel)) >= member.number_of_edges() > 0
    yield True


CHECKS = {
    "by": (by_group, {True}),
    "series": (members, {True}),
    "template": (template, {True}),
    "frontier-map": (cell_map, {True, False}),
    "frontier-by-n": (frontier_by_n, {True, False}),
    "matches": (matches, {False}),
    "algorithms": (algorithms, {True, False}),
    "runs": (tie_costs, {True, False}),
    "vary": (by_parameter, {True, False}),
    "solver-means": (solver_means, {True}),
    "quality-time": (quality_time, {True, False}),
    "wins": (wins, {True}),
    "profile": (profile, {True}),
    "worst-by-omega": (by_omega, {True, False}),
    "best-by-omega": (by_omega, {True}),
    "mean-ratio": (mean_ratio, {True, False}),
    "search-progress": (search_progress, {False}),
    "distance-map": (cell_map, {True, False}),
    "lp-gaps": (lp_gaps, {True}),
    "tie-costs": (tie_costs, {True, False}),
    "ratio-distribution": (distribution, {True, False}),
    "solver-times": (solver_times, {False}),
}
"""Each check, and whether it must meet proven marks, open ones or both."""


@pytest.mark.parametrize("name", [name for name in CHARTS if name != "solver-means-by-grid"])
def test_the_marks_are_the_tables_values(every, name):
    check, kinds = CHECKS[name]
    having = [study for study in every if named(study, name) in study.charts]
    assert kinds <= {proven for study in having for proven in check(study, plot_of(study, name))}


@pytest.mark.parametrize("name", CHARTS)
def test_the_figure_and_the_file_show_the_plots_marks(every, name):
    for plot in (plot_of(study, name) for study in every if named(study, name) in study.charts):
        for panel, axes in zip(plot.panels, as_figure(plot).axes, strict=True):
            assert artists.points(axes) == points(panel)
            drawn = [[*map(tuple, line.get_xydata())] for line in axes.lines]
            assert all(list(line.points) in drawn for line in only(Line, panel))
            boxes = [patch.get_bbox().extents for patch in axes.patches if not patch.get_hatch()]
            for extents, box in zip(boxes, only(Box, panel), strict=True):
                assert tuple(extents) == pytest.approx((*box.start, *box.end))
            hatched = [box for box in only(Box, panel) if box.paint.hatch]
            assert len(axes.patches) - len(boxes) == len(hatched)
            assert [text.get_text() for text in axes.texts] == [t.text for t in only(Text, panel)]
            assert axes.get_xlabel().split() == panel.x.label.split()
            assert axes.get_title() == panel.title
        tips = ElementTree.fromstring(render(plot, "svg")).iterfind(".//{*}title")
        valued = [item for panel in plot.panels for item in only(Mark | Box, panel) if item.value]
        assert sorted(tip.text for tip in tips) == sorted(f"{i.label}: {i.value}" for i in valued)


@pytest.mark.parametrize("name", CHARTS)
def test_nothing_is_cut_off_and_no_texts_touch(every, name):
    for study in every:
        if name in study.charts:
            assert_legible(plot_of(study, name))


def test_captions_and_labels_name_the_right_limit_and_solver(every):
    limited, infinite, *_ = every
    assert charts_of(limited)["solver-times"].caption.endswith("met the work limit of 0.02.")
    assert "stc-pivot" in cell_table(infinite).rows.columns
    assert "your solver" not in infinite._repr_html_()
