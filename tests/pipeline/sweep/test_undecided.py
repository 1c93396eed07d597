"""Conditions and claims on values that a limit left open."""

import shutil
from pathlib import Path

import polars as pl
import pytest

import cliquegap as cg
from pipeline.studies.sweep.job import Job
from pipeline.studies.sweep.spec import SweepSpec
from pipeline.studies.sweep.worker import scoring
from pipeline.studies.sweep.worker.outcome import Outcome
from pipeline.studies.sweep.worker.sheets import Outcomes
from solvers.expressions.operations import is_true
from solvers.quantities import RUNS
from tests.processes import ROOT

pytestmark = pytest.mark.usefixtures("cli", "no_report")
LOCAL = "--no-ray --no-mlflow"
HERE = {"ray": False, "mlflow": False, "progress": False}
OPEN = {"n": 30, "m": 90, "omega": 4, "optimum": 20, "upper_bound": 23, "lp_exact": "47/2"}
OPEN |= dict.fromkeys(RUNS, 16) | {"edmonds_worst_bound": 13}


def decide(text, **changes):
    job = Job.load(SweepSpec(family="gnp", n=30, samples=1, solver="mine=cgw", where=text))
    outcome = Outcome(cg.Graph(30), OPEN | changes, {}, {}, {"mine": None}, {"mine": None})
    return is_true(Outcomes(job, [(outcome, 0)]).evaluate(job.condition).to_list()[0])


@pytest.mark.parametrize(
    ("text", "changes", "verdict"),
    [
        ("lp > optimum", {}, True),
        ("lp > optimum", {"lp_exact": "23/1"}, None),
        ("lp > optimum", {"lp_exact": None}, None),
        ("NOT (lp > optimum)", {"lp_exact": None}, None),
        ("lp_exact = '47/2'", {"lp_exact": None}, None),
        ("lp > optimum AND n < 9", {"lp_exact": None}, False),
        ("lp IS NULL", {"lp_exact": None}, True),
        ("optimum = 21 AND proven", {}, False),
        ("2 * optimum = 3 * edmonds_worst - 1", {}, None),
        ("2 * optimum = 4 * edmonds_worst - 11", {}, False),
        ("sqrt(optimum) > 4.6", {}, None),
        ("name = 'a'", {}, False),
        ("omega = 5", {"omega": 0}, None),
        ("mine < 10", {}, None),
        ("mine < 24", {}, True),
        ("mine_parts < 31", {}, True),
        ("mine IS NULL", {}, True),
        ("optimum % 2 = 0", {"upper_bound": 10**9}, None),
    ],
)
def test_what_is_empty_or_unknown_decides_nothing(text, changes, verdict):
    assert decide(text, **changes) is verdict


def test_the_undecided_are_counted_and_kept_apart():
    graph6 = r"]mzYKNPkr`ZhD_YMtnLsjgwchqnBihFSPvNKoucTd|WooxMh_avs@X?gY^]~WKbMPd?{UqBIwg"
    Path("g.g6").write_text(f"{graph6}\nDhc\n")
    study = cg.sweep("g.g6", where="lp > optimum", work_limit=0.01, out="r", **HERE)
    assert study.summary.select(pl.sum("matches", "undecided")).row(0) == (1, 1)
    assert Path("r/matches.g6").read_text() == "Dhc\n"
    assert study.undecided["graph6"].to_list() == [graph6]
    assert "undecided on 1 instance" in study.findings


@pytest.mark.parametrize("solver", ["lp-pivot", "edmonds"])
def test_a_claim_that_a_limit_leaves_open_is_not_said_to_hold(cli, solver):
    line = f"sweep gnp --n 30 --samples 3 --solver {solver} --claim 1 --work-limit 0.0001"
    code, out, _ = cli(f"{line} --out r {LOCAL}")
    assert (
        code == 0 and "undecided: the claim 1/1" in out and "no counterexample" not in out.lower()
    )
    assert cg.load_study("r").algorithms["ratio_worst_at_most"].null_count() == 0


SLOW = """
import time
def f(graph):
    time.sleep(60 * (graph.size() >= 3))
    return [[v] for v in graph]
"""


def test_a_users_time_out_is_an_open_ratio_as_a_built_ins_is(cli):
    Path("mine.py").write_text(SLOW)
    code, out, _ = cli(f"sweep graphs --n 3 --solver mine.py:f --time-limit 0.5 --out r {LOCAL}")
    assert code == 0 and "mine.py:f gave no answer within the limit on 1 instance" in out
    row = cg.load_study("r").algorithms.filter(omega=3)
    assert row.select("unfinished", "ratio_worst", "ratio_worst_at_most").row(0) == (1, None, "1/0")
    code, out, _ = cli("solve --perm 3,2,1 --solvers mine.py:f,exact --time-limit 1")
    assert code == 0 and "stopped by the limit" in out


def test_a_solver_that_never_answers_fails_its_shard(cli, monkeypatch):
    monkeypatch.setattr(scoring, "_SILENT_INSTANCES", 1)
    monkeypatch.setattr(scoring, "_SILENT_SECONDS", 0.1)
    Path("mine.py").write_text(SLOW)
    code, _, err = cli(f"sweep graphs --n 3 --solver mine.py:f --time-limit 0.2 --out r {LOCAL}")
    assert code == 1 and "met its time limit on 1 instances in a row, the last Bw" in err


def test_a_limited_folder_of_the_last_release_keeps_its_proven_values(cli):
    stored = ROOT / "tests/pipeline/stored/format-2/open"
    released = pl.read_csv(stored / "summary.csv")
    proven = ["n", "omega", "count", "optimum_sum", "edmonds_worst", "greedy_worst", "lp_gap"]
    old = cg.load_study(shutil.copytree(stored, "old"))
    assert old.summary.select(proven).rows() == released.select(proven).rows()
    assert old.summary["edmonds_worst_at_most"].equals(released["edmonds_worst_at_most"])
    assert "a match may be false" in old.findings
    line = "sweep permutations --n 10,40 --samples 4 --max-omega 4 --work-limit 0.04"
    line += f" --solver lp-pivot --where 'edmonds_worst >= greedy_worst + 2' {LOCAL}"
    assert "will be tested again" in cli(f"{line} --out old")[2]
    cli(f"{line} --out new")
    old, new = cg.load_study("old"), cg.load_study("new")
    assert old.records.drop("certificate").equals(new.records.drop("certificate"))
    assert old.summary["matches", "undecided"].equals(new.summary["matches", "undecided"])
    assert new.summary["undecided"].sum() and "may be false" not in old.findings
    assert {file.name for file in stored.glob("shards/*.parquet")} < {
        file.name for file in Path("old/shards").iterdir()
    }


def test_a_released_folders_own_solver_opens_and_is_run_again_with_seeds(cli):
    before = cg.load_study(shutil.copytree(ROOT / "tests/pipeline/stored/format-2/solver", "r"))
    line = f"sweep graphs --n 4 --solver {ROOT}/examples/min_degree.py:partition --out r {LOCAL}"
    assert "same random numbers on every instance" in cli(line)[2]
    after = cg.load_study("r")
    assert after.manifest["solvers"][0]["layer"] != before.manifest["solvers"][0]["layer"]
    assert after.algorithms["kept_sum"].equals(before.algorithms["kept_sum"])
    assert after.witness().seed is not None and "warning" not in cli(line)[2]
