"""A search against a solver that is randomised, keeps no edge or gives no answer."""

import json
import random
from pathlib import Path

import polars as pl
import pytest

import cliquegap as cg
from solvers.algorithms import ALGORITHMS, Algorithm
from solvers.algorithms.algorithm import call_seed

pytestmark = pytest.mark.usefixtures("no_report")
LOCAL = "--no-ray --no-mlflow"
SOLVERS = """
import random, time

def first_fit(graph):
    parts = []
    for v in random.sample(sorted(graph), len(graph)):
        if fitting := [part for part in parts if all(u in graph[v] for u in part)]:
            fitting[0].append(v)
        else:
            parts.append([v])
    return [sorted(part) for part in parts]

def lazy(graph):
    return first_fit(graph) if len(graph.edges) < 5 else nothing(graph)

def nothing(graph):
    return [[v] for v in graph]

def hanging(graph):
    time.sleep(100)
"""


@pytest.fixture
def attack(cli):
    Path("mine.py").write_text(SOLVERS)
    return lambda options: cli(f"search graphs --omega 3 {options} --out r {LOCAL}")


def manifest():
    return json.loads(Path("r/study.json").read_text())


@pytest.mark.parametrize("n", ["9", "8,9"])
def test_every_witness_has_the_seed_that_repeats_its_run(attack, n):
    assert (
        attack(f"--n {n} --solver mine.py:first_fit --seed 5 --claim 3/2 --evaluations 400000")[0]
        == 1
    )
    exec(SOLVERS, solvers := {})
    for file in "r/best.json", "r/counterexample.json", *Path("r/witnesses").iterdir():
        witness = cg.Certificate.load(file)
        assert witness.seed == call_seed(witness.graph, 5)
        random.seed(witness.seed)
        again = solvers["first_fit"](witness.graph.to_networkx())
        assert sorted(again) == sorted(witness.run)


def test_results_of_other_code_are_not_continued(attack):
    attack(line := "--n 7 --solver mine.py:first_fit --evaluations 20")
    state = json.loads((file := Path("r/checkpoint.json")).read_text())
    file.write_text(json.dumps(state | {"code": "a release's digest"}))
    code, _, err = attack(line)
    assert code == 0 and "the search starts again" in err
    assert json.loads(file.read_text())["code"] == state["code"]


def test_keeping_no_edge_is_an_infinite_ratio(attack):
    assert attack(line := "--n 7 --solver mine.py:lazy --evaluations 200")[0] == 0
    assert cg.Graph.from_graph6(manifest()["infinite"]).m >= 5
    assert attack(f"{line} --claim 100")[0] == 1
    assert manifest()["refuted"]["value"] == "1/0" and manifest()["unanswered"] is None


def test_a_solver_with_no_finite_ratio_is_named(attack):
    code, _, err = attack("--n 7 --solver mine.py:nothing --evaluations 9 --claim 2")
    assert code == 1 and "has an infinite ratio on the graph" in err.splitlines()[-1]


@pytest.mark.parametrize("cells", ["--n 8 --evaluations 300", "--n 7,8 --evaluations 300"])
def test_unanswered_graphs_are_skipped_and_counted(attack, monkeypatch, cells):
    skipped = []

    def choosy(graph, budget):
        if graph.m == 6:
            return skipped.append(graph.graph6)
        return ALGORITHMS["edmonds"].run(graph, budget)

    monkeypatch.setitem(ALGORITHMS, "greedy", Algorithm("greedy", choosy))
    code, _, err = attack(f"{cells} --solver greedy")
    assert code == 0 and err.count("gave no answer") == 1
    assert manifest()["unanswered"] == {"count": len(skipped), "graph6": skipped[0]}
    best = cg.Certificate.load("r/best.json")
    assert best.graph6 not in skipped and best.seed is None


@pytest.mark.parametrize("method", ["anneal", "portfolio"])
def test_a_solver_that_never_answers_stops_the_search(attack, monkeypatch, method):
    monkeypatch.setattr("pipeline.studies.search.calls._ENOUGH_TO_GIVE_UP", 2)
    code, _, err = attack(f"--n 7 --solver mine.py:hanging --call-limit 0.1 --method {method}")
    assert code == 1 and "hanging never answered" in err.splitlines()[-1]


def test_a_certificate_is_a_start_and_only_a_limit_proves_a_maximum(cli):
    start = cg.construct("tight", omega=3).files[".json"]()
    settings = {"omega": 3, "method": "random", "evaluations": 1, "ray": False, "mlflow": False}
    settings |= {"n": 10, "start": cg.Certificate.from_json(start)}
    for objective, proven in ("edmonds-worst", True), ("lp-gap", False):
        cg.search("graphs", objective=objective, out=objective, **settings)
        row = pl.read_csv(f"{objective}/summary.csv").row(0, named=True)
        assert (row["exact"], row["proven"]) == (True, proven)
    best = cg.Certificate.load("edmonds-worst/best.json")
    assert cli(f"{best.source.removeprefix('cliquegap')} --out again {LOCAL}")[0] == 0
    assert cg.Certificate.load("again/best.json") == best
    with pytest.raises(cg.InputError, match="start: should be a certificate or its path"):
        cg.search("graphs", objective="lp-gap", out="bad", **settings | {"start": 5})
