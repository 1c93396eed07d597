"""The structured methods, and searches over ranges."""

import json
from fractions import Fraction
from itertools import pairwise
from math import inf
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import cliquegap as cg
from generators.constructions import table_graph
from pipeline import Certificate, verify
from pipeline.core.runtime import Runtime
from pipeline.execution.choice import _open
from pipeline.execution.local import LocalExecutor
from pipeline.studies.search.job import Job
from pipeline.studies.search.methods import templates
from pipeline.studies.search.methods.shapes import draw_shapes, row_sizes
from pipeline.studies.search.portfolio.plan import Plan
from pipeline.studies.search.spec import SearchSpec
from pipeline.studies.search.study import run_search
from pipeline.studies.search.trial import Trial
from pipeline.tracking.runs import runs_of
from solvers.partition import kept
from solvers.ties import explore_ties
from tests.processes import ROOT

pytestmark = pytest.mark.usefixtures("no_report")
LOCAL = "--no-ray --no-mlflow"


def rows(folder, name="summary.csv"):
    return pl.read_csv(Path(folder, name)).drop("seconds").rows(named=True)


@pytest.mark.parametrize(
    ("cell", "ratio", "method"),
    [
        ("permutations --n 100 --omega 5 --objective edmonds-worst", "20/11", "existence"),
        ("permutations --n 600 --omega 6 --objective edmonds-worst", "15/8", "existence"),
        ("permutations --n 21 --omega 7 --objective edmonds-worst", "63/37", "existence"),
        ("permutations --n 64 --omega 6 --objective greedy-worst", "2", "existence"),
        ("permutations --n 60 --omega 12 --objective edmonds-best", "5/4", "templates"),
        ("graphs --n 80 --omega 5 --objective edmonds-best", "4/3", "existence"),
        ("graphs --n 10 --omega 5 --objective lp-gap --seed 2", "15/13", "planting"),
    ],
)
def test_known_ratios_are_built_and_their_commands_repeat(cli, cell, ratio, method):
    assert cli(f"search {cell} --target {ratio} --evaluations 1000000 --out a {LOCAL}")[0] == 0
    best = Certificate.load("a/best.json")
    assert verify(best, exact_limit=0).ratio >= Fraction(ratio)
    assert rows("a", "trajectory.csv")[-1]["method"] == method
    assert cli(f"{best.source.removeprefix('cliquegap')} --out b {LOCAL}")[0] == 0
    assert Path("b/best.json").read_text() == Path("a/best.json").read_text()


@pytest.mark.parametrize("edmonds", [True, False])
def test_a_shapes_edges_are_those_of_its_table(edmonds):
    widths, rows_kept, run_kept = draw_shapes(np.random.default_rng(0), 47, 6, edmonds, 50)
    assert len(widths) > 10
    for shape, *edges in zip(widths, rows_kept, run_kept, strict=True):
        table = table_graph(row_sizes(shape), 6, edmonds)
        assert table.graph.n <= 47 and edges == [kept(table.rows), kept(table.run)]


def test_twin_weights_force_their_run():
    spec, found = SearchSpec(family="permutations", n=30, omega=8, objective="edmonds-best"), 0
    for seed in range(3):
        trial = Trial(Job.load(spec), np.random.default_rng(seed), 1.0, [], 10_000, inf)
        for candidate in templates.attempt(trial):
            ties, found = explore_ties(candidate.graph), found + 1
            assert kept(ties.edmonds_best) == kept(ties.greedy_worst) == kept(candidate.run)
            assert candidate.graph.n <= 30 and len(candidate.run[0]) == 8
    assert found


def test_a_union_of_a_start_grows_with_the_spare_vertices(cli):
    start = ROOT / "records/edmonds-worst/n16-omega4.json"
    line = f"--n 165 --omega 5 --objective edmonds-worst --method growing --start {start}"
    assert cli(f"search permutations {line} --evaluations 1 --out r {LOCAL}")[0] == 0
    assert Certificate.load("r/best.json").ratio >= Fraction(10 + 10 * 24, 10 + 10 * 14)


def test_a_frontier_has_a_witness_for_every_cell(cli):
    line = "search permutations --n 4..20 --omega 3..5 --objective edmonds-worst"
    code, out, _ = cli(f"{line} --out r {LOCAL}")
    assert code == 0 and "50 of 50 cells are at their proven limit" in out
    for row in rows("r"):
        witness = Certificate.load(Path("r", row["certificate"]))
        assert Fraction(row["ratio"]) == Fraction(row["extremal"]) == witness.ratio
        assert witness.n <= row["n"] and witness.omega == row["omega"]
    assert cli("verify r")[0] == 0
    study = cg.load_study("r")
    assert study.witness(n=17, omega=4).ratio == Fraction(12, 7)
    assert study.plot("frontier-map").axes and study.plot("frontier-by-n").axes
    run, cells = runs_of(study)
    assert run.metrics["frontier omega 4/found"] == run.metrics["frontier omega 4/extremal"]
    assert len(cells) == 50 and run.tags["ratio"] == "40/23"


class Backwards(LocalExecutor):
    """Many cores, of which the last to start is the first to finish."""

    def cores(self):
        return 64

    def collect(self, timeout):
        self._queue.rotate(1)
        return super().collect(timeout)


def test_a_frontier_goes_one_way_whatever_the_workers_and_the_pauses(cli):
    line = "search permutations --n 9..14 --omega 5,6 --objective lp-gap --seed 1"
    for evaluations, out in (100_000, "whole"), (30_000, "paused"), (100_000, "paused"):
        assert cli(f"{line} --evaluations {evaluations} --out {out} {LOCAL}")[0] == 0
    settings = {"n": "9..14", "omega": "5,6", "objective": "lp-gap", "evaluations": 100_000}
    token = _open.set(Backwards())
    try:
        spec = SearchSpec(family="permutations", seed=1, **settings)
        run_search(spec, Path("wide"), Runtime(ray=False, mlflow=False), {})
    finally:
        _open.reset(token)
    for name in "summary.csv", "trajectory.csv":
        assert rows("whole", name) == rows("paused", name) == rows("wide", name)
    ratios = [Fraction(row["ratio"]) for row in rows("whole") if row["omega"] == 5]
    assert ratios[-1] > 1 and all(a <= b for a, b in pairwise(ratios))


def test_the_queue_grows_past_the_islands():
    spec = SearchSpec(family="permutations", n=24, omega=7, objective="lp-gap")
    plan = Plan(settled=800)
    plan.fill(spec, spec.cells)
    assert len(plan.queue) == 100


def test_a_start_goes_to_its_own_cell_and_untried_cells_are_named(cli):
    start = ROOT / "records/edmonds-worst/n7-omega4.json"
    line = f"search permutations --n 6,7 --omega 3..7 --objective edmonds-worst --start {start}"
    code, _, err = cli(f"{line} --evaluations 1 --out r {LOCAL}")
    assert code == 0 and "no attempt was finished in " in err
    assert [row["ratio"] for row in rows("r") if (row["n"], row["omega"]) == (7, 4)] == ["9/7"]


def test_a_solvers_frontier_keeps_each_witness_in_its_cell(cli):
    line = "search graphs --n 7,8 --omega 3 --solver greedy --evaluations 200"
    assert cli(f"{line} --out r {LOCAL}")[0] == 0
    assert [Certificate.load(Path("r", row["certificate"])).n for row in rows("r")] == [7, 8]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("permutations --n 40 --omega 4 --objective edmonds-best", "there is nothing to find"),
        ("permutations --n 40 --omega 3 --objective lp-gap", "the LP is exact"),
        ("graphs --n 90 --omega 5 --objective edmonds-best --target 3/2", "cannot be reached"),
        ("graphs --n 9 --omega 3 --objective edmonds-worst --claim 3/2", "cannot be refuted"),
    ],
)
def test_a_futile_search_says_so_first(cli, arguments, words):
    code, _, err = cli(f"search {arguments} --time-limit 1000 --out r {LOCAL}")
    assert code == 0 and words in err.splitlines()[0]
    assert words.lower() in cg.load_study("r").findings.lower()


def test_a_folder_keeps_its_method_when_the_kind_of_limit_changes(cli):
    line = f"search permutations --n 12 --omega 5 --objective lp-gap {LOCAL}"
    for out, first, then in (
        ("anneal", "--evaluations 10", "--time-limit 0.1"),
        ("portfolio", "--time-limit 0.1", "--evaluations 10"),
    ):
        assert cli(f"{line} {first} --out {out}")[0] == cli(f"{line} {then} --out {out}")[0] == 0
        assert json.loads(Path(out, "study.json").read_text())["spec"]["method"] == out


def test_a_study_file_takes_a_frontier(cli):
    Path("s.yaml").write_text(
        "searches:\n- {family: graphs, sizes: 6..9, omegas: [3, 4], objective: greedy-worst}\n"
    )
    assert cli(f"run s.yaml --out r {LOCAL}")[0] == 0
    (step,) = cg.load_study("r").steps
    assert len(step.summary) == 8 and "--n 6..9 --omega 3,4" in step.witness().source
