"""`series`: its formulas, and its life as a study."""

import json
import re
import shlex
import time
from fractions import Fraction
from math import comb, inf
from pathlib import Path

import networkx as nx
import pytest

import cliquegap as cg
from generators.periodic.template import Link, Role, Template
from pipeline.studies.series.formula import Counts, fit
from pipeline.studies.series.scoring import Scored
from pipeline.studies.series.state import Family, State
from pipeline.tracking.runs import runs_of

LOCAL = "--no-ray --no-mlflow"
SOLVERS = """
import random, time

def first_fit(graph, most=None):
    parts = []
    for v in sorted(graph):
        part = next((p for p in parts if len(p) != most and all(u in graph[v] for u in p)), None)
        parts.append([v]) if part is None else part.append(v)
    return parts

def fickle(graph):
    return [[v] for v in graph] if len(graph) > 72 and len(graph) % 7 < 3 else first_fit(graph)

def noisy(graph):
    parts, k = sorted(first_fit(graph), key=len), random.randint(1, 1 + len(graph) // 2)
    return parts[-k:] + [[v] for part in parts[:-k] for v in part]

def hanging(graph):
    time.sleep(100)

def slow(graph):
    time.sleep(0.03)
    return first_fit(graph)

def short_of_reach(graph):
    return hanging(graph) if len(graph) > 26 else first_fit(graph)
"""


COMB = Template.of([Role(1), Role(1, True)], [Link("next", 0, 0), Link("same", 0, 1)])
"""A path with pendants. First fit pairs up the path, so its formula has the period 2."""


@pytest.fixture
def series(cli):
    Path("mine.py").write_text(SOLVERS)

    def run(options, out="r"):
        code, shown, err = cli(f"series {options} --out {out} {LOCAL}")
        assert code == 0, err
        return json.loads(Path(out, "series.json").read_text()) | {"shown": shown}

    return run


def value(formula, k):
    """The formula's text at one k."""
    for case in formula.split("; "):
        text, _, condition = case.partition(" for ")
        condition = {"": "1", "even k": "k % 2 = 0", "odd k": "k % 2 = 1"}.get(condition, condition)
        if eval(condition.replace("mod", "%").replace("=", "==")):
            code = re.sub(r"(\d+)k", r"\1*k", text).replace("^", "**")
            return eval(re.sub(r"\d+", r"F(\g<0>)", code), {"F": Fraction, "k": Fraction(k)})
    raise AssertionError(f"{formula} has no case for {k}")


def kept_ratio(counts):
    return counts.better, counts.kept


@pytest.mark.parametrize(
    ("kept", "better", "limit", "period"),
    [
        (lambda k: k + 1, lambda k: 3 * k, 3, 1),
        (lambda k: k + 2, lambda k: (7 * k + 2) // 2, Fraction(7, 2), 2),
        (lambda k: 1 + k // 3, lambda k: comb(k, 2) + 1, inf, 3),
        (lambda k: comb(k, 2) + 1, lambda k: k * k, 2, 1),
        (lambda k: max(k, 5), lambda k: 2 * k, 2, 1),
        (lambda k: k, lambda k: k * (2 + k % 2), 3, 2),
    ],
)
def test_a_formula_gives_members_that_it_was_not_fitted_to(kept, better, limit, period):
    formula = fit({k: Counts(k * k, kept(k), better(k)) for k in range(1, 31)}, kept_ratio)
    assert (formula.limit, len(formula.branches)) == (limit, period)
    assert len(formula.tested) >= len(formula.fitted) and formula.ks[-1] == 30
    for k in 30, 101, 102:
        assert value(formula.text(lambda one: one.ratio), k) == Fraction(better(k), kept(k))


@pytest.mark.parametrize(
    "kept", [lambda k: k + (k == 25), lambda k: k.bit_length(), lambda k: k**3]
)
def test_no_formula_is_given_to_other_counts(kept):
    assert fit({k: Counts(k, kept(k), 2 * k) for k in range(1, 41)}, kept_ratio) is None


def test_a_series_from_start_to_rerun(series, cli):
    found = series("--solver mine.py:first_fit --max-omega 3 --evaluations 500 --max-k 12")
    assert Fraction(found["limit"]) >= 2 and found["status"].startswith("computed for k = ")
    assert found["formula"] in found["shown"] and "proved" not in found["shown"]
    exec(Path("r/family.py").read_text() + SOLVERS, own := {})
    study = cg.load_study("r")
    assert len(found["members"]) >= 5 and study.summary["k"][-1] == 12
    for k, file in zip(study.summary["k"], found["members"], strict=True):
        member, graph = cg.Certificate.load(Path("r", file)), own["member"](k)
        assert member.graph6 == cg.Graph.from_networkx(graph).graph6 and member.omega <= 3
        assert member.ratio == value(found["formula"], k)
        assert sorted(member.run) == sorted(own["first_fit"](graph))
    assert cli("verify r --exact-limit 0 --solver mine.py:first_fit")[0] == 0
    assert (
        study.charts[:2] == ("series", "template")
        and "def member" in Path("r/report.html").read_text()
    )
    assert found["formula"] in cli("status r")[1]
    run, _ = runs_of(study)
    assert run.metrics["limit"] == [(0, float(Fraction(found["limit"])))]
    assert cli("export r r.zip")[0] == cli(f"rerun r.zip --trust --out again {LOCAL}")[0] == 0


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_it_continues_to_where_its_source_goes(series):
    line = "--solver match-flip-pivot --max-omega 3 --max-k 8 --evaluations"
    series(f"{line} 100")
    found = series(f"{line} 700")
    assert (
        series(shlex.join(shlex.split(found["source"])[2:]), "whole")["python"] == found["python"]
    )
    first, second = (json.loads(Path(o, "checkpoint.json").read_text()) for o in ("r", "whole"))
    assert first | {"seconds": 0} == second | {"seconds": 0}


@pytest.mark.usefixtures("no_report")
def test_an_unbounded_ratio_ends_the_search(series):
    found = series("--solver 'mine.py:first_fit(most=2)' --max-k 12")
    assert found["limit"] == "1/0" and "without bound" in found["shown"]


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_a_formula_that_fails_later_is_not_given(series):
    line = "--max-omega 2 --evaluations 300 --solver mine.py:"
    assert series(f"{line}first_fit --max-k 10", "plain")["formula"]
    Path("mine.py").write_text(SOLVERS.replace("[[v] for v in graph] if", "noisy(graph) if"))
    found = series(f"{line}fickle")
    assert found["formula"] is None and found["limit"] is None and len(found["members"]) >= 5
    assert "No formula" in found["shown"]


@pytest.fixture
def only_the_comb(monkeypatch):
    """The first attempt finds it, and is the only one that --evaluations 1 allows."""
    found = Scored(2, 2, COMB), 1
    monkeypatch.setattr("pipeline.studies.series.attempt.bad_copies", lambda *_: found)


def edit_state(**changes):
    path = Path("r/checkpoint.json")
    path.write_text(State.read(path).model_copy(update=changes).model_dump_json())


@pytest.mark.usefixtures("no_report")
def test_an_attempt_that_the_clock_cuts_off_gives_a_template_and_keeps_it(series, cli):
    line = "--solver mine.py:slow --max-omega 3 --max-k 5"
    found = series(f"{line} --time-limit 1")
    assert State.read(Path("r/checkpoint.json")).settled == 0 and len(found["members"]) == 5
    assert not found["repeatable"]
    code, _, err = cli(f"series {line} --time-limit 1 --out r {LOCAL}")
    assert code == 0 and "may find another family" in err
    assert Path("r/family.py").read_text() == found["python"]


@pytest.mark.usefixtures("no_report", "only_the_comb")
def test_a_formula_ends_at_the_solvers_reach(series):
    found = series("--solver mine.py:short_of_reach --call-limit 0.5 --evaluations 1")
    assert found["limit"] == "2/1" and found["status"].endswith("..13")
    assert "--call-limit 0.5" in found["source"] and not found["repeatable"]
    state = State.read(Path("r/checkpoint.json"))
    assert state.families and state.calls.unanswered <= 2


@pytest.mark.usefixtures("no_report", "only_the_comb")
def test_start_up_is_not_on_the_clock(series, monkeypatch):
    clock, late = time.monotonic, [0]
    monkeypatch.setattr(time, "monotonic", lambda: clock() + sum(late))
    monkeypatch.setattr("pipeline.studies.series.driver.warm_up", lambda _: late.append(100))
    assert series("--solver mine.py:first_fit --evaluations 1 --time-limit 60 --max-k 16")["limit"]
    assert len(late) > 1 and State.read(Path("r/checkpoint.json")).seconds < 60


@pytest.mark.usefixtures("no_report", "only_the_comb")
def test_a_formula_is_not_lost_for_want_of_members(series, cli):
    line = "--solver mine.py:first_fit --evaluations 1"
    assert "--max-k 16 or more" in cli(f"series {line} --max-k 5 --out r {LOCAL}")[2]
    found = series(f"{line} --time-limit 0.0001")
    assert found["limit"] == "2/1" and found["status"].endswith("..16") and found["repeatable"]


@pytest.mark.usefixtures("no_report", "only_the_comb")
def test_a_failed_test_that_the_source_would_not_make_is_remembered(series):
    line = "--solver mine.py:first_fit --evaluations 1 --max-k"
    series(f"{line} 16")
    edit_state(families=[Family(template=COMB, limit="3/1", period=2)])
    assert series(f"{line} 18")["repeatable"]
    assert not series(f"{line} 16")["repeatable"]


@pytest.mark.usefixtures("no_report")
def test_it_is_a_step_of_a_study_file_and_keeps_to_a_class(cli):
    step = "{solver: greedy, classes: [connected], max_omega: 2, evaluations: 600, max_k: 8}"
    Path("s.yaml").write_text(f"series: [{step}]")
    assert cli(f"run s.yaml --out r {LOCAL}")[0] == 0
    (study,) = cg.load_study("r").steps
    assert study.series["limit"] == "2/1"
    for file in study.series["members"]:
        assert nx.is_connected(cg.Certificate.load(study.path / file).to_networkx())


@pytest.mark.usefixtures("no_report")
def test_it_keeps_to_a_class_that_is_a_function(tmp_path):
    here = {"out": tmp_path / "r", "ray": False, "mlflow": False, "max_k": 6}
    study = cg.series("greedy", classes=[nx.is_forest], max_omega=2, evaluations=300, **here)
    assert nx.is_forest(cg.Certificate.load(study.path / study.series["members"][-1]).to_networkx())


@pytest.mark.slow
@pytest.mark.parametrize("study", ["series --max-k 6", "search graphs --n 6 --omega 2"])
def test_a_study_of_one_solver_keeps_its_mlflow_run(cli, study):
    assert cli(f"{study} --solver stc-pivot+merge --evaluations 300 --no-ray --out r")[0] == 0
    (before,) = cg.load_runs().to_dicts()
    assert cli("track r")[0] == 0
    assert cg.load_runs()["run_id"].to_list() == [before["run_id"]] and before["tags.ratio"]
    assert before.get("tags.ratio.limit") == cg.load_study("r").series.get("limit")


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ("--solver greedy --objective lp-gap", 2, "the solver is the objective"),
        ("--solver greedy --solver cgw", 2, "one solver"),
        ("--solver greedy --max-omega 1", 2, "max_omega"),
        ("--solver gredy", 2, "greedy"),
        ("--solver mine.py:hanging --call-limit 0.05", 1, "never answered"),
    ],
)
def test_faults_get_one_line(series, cli, monkeypatch, options, code, words):
    monkeypatch.setattr("pipeline.studies.search.calls._ENOUGH_TO_GIVE_UP", 1)
    status, _, err = cli(f"series {options} --out r {LOCAL}")
    assert status == code and words in err.splitlines()[-1]


@pytest.mark.slow
def test_match_flip_pivots_ratio_is_tight(tmp_path):
    settings = {"objective": "deletion-worst", "evaluations": 50_000, "mlflow": False}
    study = cg.series("match-flip-pivot", out=tmp_path / "r", ray=True, **settings)
    assert study.series["limit"] == "3/1" and study.summary["k"][-1] == 40
