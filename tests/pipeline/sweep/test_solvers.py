"""Several solvers in one sweep, and under attack in a search."""

import shutil
from collections import defaultdict
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import networkx as nx
import polars as pl
import pytest

import cliquegap as cg
from dashboards.algorithms import wins
from generators.classes.comparability import is_comparability
from pipeline.studies.sweep.worker import solving
from solvers.algorithms import ALGORITHMS, Algorithm, Answer
from solvers.interval import stored
from solvers.partition import kept
from tests import definitions
from tests.processes import ROOT

HERE = {"ray": False, "mlflow": False}
LOCAL = "--no-ray --no-mlflow"
COUNTING = """
def f(graph):
    with open({log!r}, "a") as log:
        log.write(".")
    return [[v] for v in graph]
"""
pytestmark = pytest.mark.usefixtures("cli", "no_report")


def text(ratio):
    return "1/0" if ratio[0] > ratio[1] == 0 else "{}/{}".format(*size(ratio).as_integer_ratio())


def size(ratio):
    return Fraction(*ratio) if ratio[1] else float("inf") if ratio[0] else Fraction(1)


def test_the_tables_are_those_of_each_permutation_taken_alone():
    study = cg.sweep("permutations", n=5, solver=list(ALGORITHMS), out="r", **HERE)
    cells, beats = defaultdict(list), 0
    for word in permutations(range(1, 6)):
        graph = cg.Graph.from_permutation(word)
        plain = graph.to_networkx()
        best, omega = definitions.optimum(plain), len(definitions.cliques(plain)[-1])
        values = {name: kept(entry.solve(graph).partition) for name, entry in ALGORITHMS.items()}
        beats += values["edmonds"] > values["cgw"]
        for name, value in values.items():
            cells[omega, name].append((value, (best, value), (graph.m - value, graph.m - best)))
    expected = {
        key: (
            len(rows),
            sum(value for value, _, _ in rows),
            sum(size(ratio) > 1 for _, ratio, _ in rows),
            *(text(max((row[i] for row in rows), key=size)) for i in (1, 2)),
            pytest.approx(float(sum(size(row[2]) for row in rows) / len(rows))),
        )
        for key, rows in cells.items()
    }
    columns = "count kept_sum suboptimal ratio_worst deletion_worst deletion_mean"
    table = pl.read_csv("r/algorithms.csv").select("omega", "algorithm", *columns.split())
    assert {row[:2]: row[2:] for row in table.rows()} == expected
    assert wins(study)["edmonds", "cgw"].columns == (stored(Fraction(beats, 120)), None) and beats
    assert "solver" not in study.summary
    witness = study.witness("deletion:cgw")
    assert cg.verify(witness).exact and witness.source.endswith("--solver cgw")
    assert witness.run == [
        sorted(part) for part in ALGORITHMS["cgw"].solve(witness.graph).partition
    ]


@pytest.mark.parametrize(
    "instances", ["graphs --n 4..5", "gnp --n 6,18 --samples 3 --max-omega 5", "file g.g6"]
)
def test_adding_a_solver_computes_only_what_is_new(cli, tmp_path, monkeypatch, instances):
    Path("g.g6").write_text(f"Fdk@G\n{cg.Graph.from_networkx(nx.dodecahedral_graph()).graph6}\n")
    Path("mine.py").write_text(COUNTING.format(log=str(tmp_path / "calls")))
    sweep, solve, solved = f"sweep {instances} {LOCAL} --out", solving.general_outcome, []
    assert cli(f"{sweep} r")[0] == 0
    monkeypatch.setattr(
        solving, "general_outcome", lambda *a, **k: solved.append(a) or solve(*a, **k)
    )
    assert cli(f"{sweep} r --solver mine.py:f")[0] == 0
    calls = Path("calls").read_text()
    files = {path: path.stat().st_mtime_ns for path in Path("r/shards").rglob("*.parquet")}
    both = "--solver mine.py:f --solver stc-pivot"
    assert cli(f"{sweep} r {both}")[0] == 0
    assert not solved and Path("calls").read_text() == calls
    assert files == {path: path.stat().st_mtime_ns for path in files}
    assert cli(f"{sweep} fresh {both}")[0] == 0
    grown, fresh = map(cg.load_study, ("r", "fresh"))
    assert len(calls) - fresh.summary["count"].sum() in (0, 1)  # A slow first call is made again.
    for name in ("summary", "algorithms", "scores", "instances", "records"):
        timeless = [getattr(s, name).select(pl.exclude("^seconds.*$")) for s in (grown, fresh)]
        assert timeless[0].equals(timeless[1]), name
    assert "different study" in cli(f"{sweep} r --solver stc-pivot")[2]


def test_a_released_folder_with_a_solver_opens_and_takes_another(cli):
    shutil.copytree(ROOT / "tests/pipeline/stored/format-1/solver", "r")
    before = cg.load_study("r").summary
    Path("r/summary.csv").unlink()
    assert cg.load_study("r").summary["solver"].equals(before["solver"])
    mine = f"sweep graphs --n 5 --solver {ROOT}/examples/min_degree.py:partition --out r {LOCAL}"
    assert cli(mine)[0] == 0 and cg.load_study("r").summary[before.columns].equals(before)
    assert cli(f"{mine} --solver cgw")[0] == 0
    assert cg.load_study("r").algorithms["count"].sum() == 2 * 34


def test_a_broken_bound_stops_the_sweep(cli, monkeypatch):
    singles = Algorithm("cgw", lambda graph, _: Answer([[v] for v in range(graph.n)]), "", 4)
    monkeypatch.setitem(ALGORITHMS, "cgw", singles)
    code, _, err = cli(f"sweep graphs --n 3 --solver cgw --out r {LOCAL}")
    assert code == 1 and "above its proven bound 4, on graph6 " in err


def test_a_claim_is_about_every_solver(cli):
    code, out, _ = cli(f"sweep graphs --n 4 --solver edmonds,greedy --claim 3/2 --out r {LOCAL}")
    assert code == 1 and "the ratio of greedy is 2/1" in out
    assert cg.verify(cg.load_study("r").counterexample).ratio == 2


def test_in_a_study_file_a_list_is_a_grid_and_solvers_go_together():
    steps = ", ".join(
        f"{{family: graphs, n: 3, {key}: [cgw, greedy]}}" for key in ("solver", "solvers")
    )
    Path("s.yaml").write_text(f"sweeps: [{steps}]")
    assert [step.solver for step in cg.run("s.yaml", **HERE).steps] == [
        "cgw",
        "greedy",
        "cgw, greedy",
    ]


@pytest.mark.parametrize("objective", [None, "deletion-worst"])
def test_a_search_attacks_a_built_in_algorithm(objective):
    cell = {"n": 8, "omega": 3, "solver": "match-flip-pivot", "objective": objective}
    study = cg.search("graphs", **cell, evaluations=1500, out="r", **HERE)
    best, algorithm = study.witness(), ALGORITHMS["match-flip-pivot"]
    value, m = kept(algorithm.solve(best.graph).partition), best.graph.m
    optimum = definitions.optimum(best.graph.to_networkx())
    expected = Fraction(m - value, m - optimum) if objective else Fraction(optimum, value)
    assert cg.verify(best).ratio == expected > 1
    if not objective:
        assert not kept(algorithm.solve(cg.Graph.from_graph6(study.manifest["infinite"])).partition)
        assert "it is infinite" in study.findings


@pytest.mark.parametrize("more", [{}, {"ties": "all"}, {"repeats": 2}])
def test_a_graph_outside_a_solvers_class_has_no_value_and_leaves_nothing_open(tmp_path, more):
    (tmp_path / "mixed.g6").write_text("Dhc\nE}Gg\nBw\nEhEG\n")  # The first is the 5-cycle.
    solvers = ["ladder", "cgw+merge"]
    study = cg.sweep("file", file=tmp_path / "mixed.g6", solver=solvers, out="r", **more, **HERE)
    absent = [not is_comparability(g.masks) for g in cg.read_graphs(tmp_path / "mixed.g6")]
    assert absent[0] and not all(absent)
    for seen in (study, cg.load_study("r")):
        own = seen.algorithms.filter(algorithm="ladder")
        assert own.select("count", "no_value", "unfinished", "unproven").sum().row(0) == (
            4,
            sum(absent),
            0,
            0,
        )
        assert seen.instances.sort("index")["ladder_no_value"].to_list() == absent
        assert seen.instances.sort("index")["ladder"].is_null().to_list() == absent
        assert "cgw_merge" in seen.instances and "cgw_merge_no_value" not in seen.instances
        assert all(seen.overall(metric).largest.proven for metric in seen.solver_ratios("kept"))
        assert all(share.proven for share in wins(seen).values())
        assert f"ladder has no value on {sum(absent)} instance" in str(seen.findings)


def test_a_solver_may_have_no_value_at_all(tmp_path):
    (tmp_path / "cycle.g6").write_text("Dhc\n")
    study = cg.sweep("file", file=tmp_path / "cycle.g6", solver="ladder", out="r", **HERE)
    assert "ladder has no value on 1 instance," in str(study.findings)
    assert study.algorithms["no_value", "ratio_worst"].rows() == [(1, None)]
