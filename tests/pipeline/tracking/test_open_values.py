"""No view shows a bound as a proven value: tables, findings, terminal, charts and MLflow alike."""

import csv
import shutil
from dataclasses import replace
from fractions import Fraction
from math import inf
from pathlib import Path

import networkx as nx
import polars as pl
import pytest

import cliquegap as cg
from pipeline.studies.sweep.worker import solving
from pipeline.tracking.run import INFINITY
from solvers import portfolio
from solvers.objectives import OBJECTIVES, Objective
from solvers.quantities import QUANTITIES, Quantity
from tests.dashboards.marks import points
from tests.pipeline.tracking.project import client, history, only_run, replay, runs, track
from tests.processes import ROOT

LOCAL = "--no-ray --no-mlflow"
STORED = ROOT / "tests/pipeline/stored/format-2"
HARD = r"]zJDt~sWAgkKl}E_pnhRSEptZJhF_~YTTJaoblGsBt\lbDfR_tuXp}BIL]URtzZE{i[Wj|]kco"
"""30 vertices and clique number 6, which a work limit of 0.0001 leaves unknown."""


def table(path):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


def by_name(group):
    return {run.info.run_name: run.data for run in group}


def unproven_runs():
    found = client().search_runs([only_run().info.experiment_id], "metrics.unproven > 0")
    return set(by_name(found))


def test_one_open_maximum_in_every_view(cli, monkeypatch):
    """Of two graphs with ω = 3, one has the proven ratio 4/3. The other is open from 1 to 3/2."""
    record = cg.Graph(6, [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4)])
    other = cg.Graph.from_networkx(nx.disjoint_union(nx.complete_graph(3), nx.complete_graph(3)))
    larger = cg.Graph.from_networkx(nx.complete_graph(4))
    Path("g.g6").write_text("".join(f"{graph.graph6}\n" for graph in (record, other, larger)))
    solve = solving.general_outcome

    def cut_short(spec, graph, recheck=False):
        outcome = solve(spec, graph, recheck)
        if graph.graph6 == other.graph6:
            outcome.found["edmonds_worst_bound"] = 3
        return outcome

    monkeypatch.setattr(solving, "general_outcome", cut_short)
    code, out, _ = cli(f"sweep file g.g6 --exact cpsat --out r {LOCAL}")
    study, text = cg.load_study("r"), "≥ 4/3, ≤ 3/2"
    cell = table("r/summary.csv")[-1]
    assert (cell["edmonds_worst"], cell["edmonds_worst_at_most"]) == ("4/3", "3/2")
    assert code == 0 and cell["distance"] == ""
    row = study.records.filter(metric="edmonds_worst", omega=3)
    assert row.select("value", "exact", "at_most", "proven").rows() == [("4/3", True, "3/2", False)]
    assert f"for Greedy Edmonds is {text}, first" in study.findings
    assert out.count(text) >= 3 and text in cli("status r")[1] and text in study._repr_html_()
    assert table("r/tables/records.csv")[-1]["Edmonds worst"] == text
    assert r"$\geq$ 4/3, $\leq$ 3/2" in Path("r/tables/records.tex").read_text()
    assert Path("r/report.html").read_text("utf-8").count(text) >= 3
    marks = points(study.plot("worst-by-omega").axes[0])["Greedy Edmonds, worst run"]
    assert marks == {3: (pytest.approx(4 / 3), False), 4: (1, True)}

    track("r")
    (whole,), cells = runs()
    for run in whole.data, by_name(cells)["file n=6 ω=3"]:
        assert run.tags["ratio"] == text and run.metrics["unproven"] == 1
        assert not {"edmonds_worst", "distance_to_bound"} & set(run.metrics)
        assert run.metrics["edmonds_worst_at_least"] == 4 / 3
        assert run.metrics["edmonds_worst_at_most"] == 3 / 2
    assert by_name(cells)["file n=4 ω=4"].metrics["edmonds_worst"] == 1
    assert unproven_runs() == {whole.info.run_name, "file n=6 ω=3"}


def test_an_objective_is_one_entry(cli, monkeypatch):
    """The folder is a release's, so the new objective also shows that it gets its own layer."""
    shutil.copytree(STORED / "layers", "r")
    shards = set(Path("r/shards").rglob("*.parquet"))
    toy = Objective("toy", "m - lp", "n", "toy density")
    degree = Quantity("degree", "degree", lambda graph, _: max(map(int.bit_count, graph.masks)))
    monkeypatch.setitem(OBJECTIVES, "toy", toy)
    monkeypatch.setitem(QUANTITIES, "degree", degree)
    monkeypatch.setitem(OBJECTIVES, "star", Objective("star", "degree", "omega", "starriness"))
    line = "sweep graphs --n 5 --solver stc-pivot --where optimum>edmonds_worst --out r"
    code, out, _ = cli(f"{line} {LOCAL}")
    expected = {}
    for graph in (graph for graph in nx.graph_atlas_g() if len(graph) == 5):
        result = cg.solve(graph, "greedy,lp", workers=1)
        value = (result.m - result.lp_exact) / 5
        expected[result.omega] = max(value, expected.get(result.omega, 0))
    summary = table("r/summary.csv")
    assert {int(row["omega"]): Fraction(row["toy"]) for row in summary} == expected
    assert [row["star"] for row in summary] == ["0/1", "2/1", "4/3", "1/1", "4/5"]
    top = max(expected.values())
    assert code == 0 and f"The largest toy density is {top}" in out
    assert [row["toy density"] for row in table("r/tables/records.csv")] == [
        str(expected[omega]) for omega in range(1, 6)
    ]
    assert "toy density" in Path("r/report.html").read_text("utf-8")
    assert shards < set(Path("r/shards").rglob("*.parquet"))
    track("r")
    assert only_run().data.metrics["toy"] == float(top)
    assert only_run().data.tags["ratio.star"] == "2/1"


@pytest.mark.usefixtures("no_report")
class TestWithoutReports:
    def test_a_search_that_stops_early_has_only_lower_bounds(self, cli):
        line = "search permutations --n 14..16 --omega 5 --objective edmonds-worst --method random"
        _, out, _ = cli(f"{line} --evaluations 1 --out r {LOCAL}")
        records = cg.load_study("r").records
        assert not records["proven"].any() and records["at_most"].equals(records["extremal"])
        assert "≥ " in out and "0 of 3 cells are at their proven limit" in out
        track("r")
        for run in (run.data for group in runs() for run in group):
            assert run.tags["ratio"].startswith("≥") and run.metrics["unproven"] > 0
            assert not {"edmonds_worst", "distance_to_bound"} & set(run.metrics)

    @pytest.mark.parametrize(
        ("line", "more"),
        [
            (
                "search permutations --n 12 --omega 4 --objective greedy-worst --evaluations 1",
                "000",
            ),
            ("sweep permutations --n 7,8 --solver edmonds --samples 2", "0"),
        ],
    )
    def test_going_on_leaves_the_points_of_a_fresh_log(self, cli, line, more):
        def logged():
            every = (run for group in runs() for run in group)
            return {
                (run.info.run_name, key): history(run, key)
                for run in every
                for key in run.data.metrics
                if not key.startswith("progress/")
            }

        for ending in "", more:
            cli(f"{line}{ending} --out r {LOCAL}")
            track("r")
        continued = logged()
        client().delete_experiment(only_run().info.experiment_id)
        track("r")
        assert continued == logged()

    def test_an_infinite_ratio_ranks_last(self, cli):
        cli(f"sweep graphs --n 3..5 --solver edmonds,cgw --out r {LOCAL}")
        track("r")
        metrics = only_run().data.metrics
        assert metrics["ratio/cgw"] == INFINITY > metrics["ratio/edmonds"]
        assert by_name(runs()[1])["edmonds on r"].metrics["kept_bound"] == 20 / 11
        assert cg.load_runs()["metrics.ratio/cgw"].max() == inf

    def test_a_solvers_share_allows_for_open_instances(self, cli):
        cli(f"sweep gnp --n 12,60 --samples 2 --work-limit 0.01 --solver edmonds --out r {LOCAL}")
        track("r")
        metrics = by_name(runs()[1])["edmonds on r"].metrics
        assert not {"share_optimal", "kept_mean", "deleted_mean"} & set(metrics)
        assert metrics["share_optimal_at_least"] <= 0.5 < metrics["share_optimal_at_most"]
        assert metrics["unproven"] == 2

    def test_an_unfinished_sweep_has_no_proven_maximum_where_shards_lack(self, cli):
        shutil.copytree(ROOT / "tests/pipeline/stored/format-1/half-permutations", "r")
        records = cg.load_study("r").records.filter(metric="edmonds_worst")
        assert records.filter(omega=4).select("at_most", "proven").rows() == [("12/7", False)]
        assert records.filter(omega=2)["proven"].item()
        track("r")
        assert only_run().data.tags["ratio"].startswith("≥")

    @pytest.mark.parametrize("flag", ["", "--omega 6"])
    def test_an_unknown_clique_number_opens_the_cells_it_may_belong_to(self, cli, flag):
        easy = cg.Graph(30, list(nx.complete_graph(6).edges))
        Path("two.g6").write_text(f"{easy.graph6}\n{HARD}\n")
        _, out, _ = cli(f"sweep file two.g6 {flag} --work-limit 0.0001 --out r {LOCAL}")
        study = cg.load_study("r")
        row = study.records.filter(metric="edmonds_worst", omega=6)
        assert row.select("value", "at_most", "proven").rows() == [("1/1", "15/8", False)]
        assert study.summary["count"].sum() == 2 and "every optimum is proven" not in out
        assert "the clique number of 1 instance unknown" in out
        track("r")
        assert "file n=30 ω=6" in unproven_runs()

    def test_the_runs_of_version_0_2_are_put_right_or_kept(self):
        before = replay("0.2")
        old = {name: run.metrics for group in runs() for name, run in by_name(group).items()}
        for name in ("open", "frontier", "layers"):
            track(shutil.copytree(STORED / name, name))
        wholes, cells = runs()
        new = by_name([*wholes, *cells])
        assert set(new) == set(old)
        kept = {run.info.run_name for run in cells if run.info.run_id in before}
        assert "graphs n=5 ω=3" in kept and "permutations n=9 ω=5" not in kept
        assert "lp_gap" in old["permutations n=9 ω=5"]
        assert "lp_gap" not in new["permutations n=9 ω=5"].metrics
        for name in kept:
            assert old[name].items() <= new[name].metrics.items()


def test_an_open_best_run_has_one_cap(cli, no_report, monkeypatch):
    solve = portfolio.solve

    def cut_short(graph, *arguments, **options):
        result = solve(graph, *arguments, **options)
        ties = replace(result.ties, bounds=result.ties.bounds | {"edmonds_best": 99})
        return replace(result, upper_bound=99, proven=False, ties=ties)

    portfolio.warm_up()
    monkeypatch.setattr(portfolio, "solve", cut_short)
    cli(f"sweep graphs --n 24 --samples 1 --max-omega 4 --out r {LOCAL}")
    study = cg.load_study("r")
    assert study.summary["edmonds_best_at_most"].to_list() == ["6/5"]
    assert study.means.filter(pl.col("metric") == "edmonds_best")["mean_at_most"].item() == 1.2
    Path("g.g6").write_text(study.instances["graph6"][0])
    (row,) = (line for line in cli("solve g.g6")[1].splitlines() if "best run" in line)
    assert "1.0000..1.2000" in row
