"""Users' invariants and classes."""

import os
from fractions import Fraction
from math import inf
from pathlib import Path

import networkx as nx
import polars as pl
import pytest

import cliquegap as cg
from tests.solvers.test_invariants import ATLAS

HERE = {"ray": False, "mlflow": False, "progress": False}
LOCAL = "--no-ray --no-mlflow"
pytestmark = pytest.mark.usefixtures("cli", "no_report")
MINE = """
import os, time
from fractions import Fraction
import networkx as nx, numpy as np

def forest(graph):
    with open("calls", "a") as file:
        file.write(".")
    return nx.is_forest(graph)

def density(graph):
    return Fraction(graph.size(), len(graph))

def every_kind(graph):
    return [np.int8(3), np.True_, 0.1, float("inf"), Fraction(1, 3), float("nan")][graph.size() % 6]

def diameter(graph):
    return nx.diameter(graph)

def slow(graph):
    time.sleep(60 * (graph.size() == 2))
    return 1

def crash(graph):
    return os._exit(3) if graph.size() == 2 else 1

def nothing(graph):
    pass

def two(graph, other):
    pass
"""


@pytest.fixture(autouse=True)
def mine(cli):
    Path("mine.py").write_text(MINE)


def test_networkx_functions_serve_as_they_are(cli):
    asked = {"classes": [nx.is_at_free], "invariants": {"girth": nx.girth}, "by": "girth"}
    study = cg.sweep("graphs", n=6, **asked, claim="optimum <= 2 * edmonds", out="q", **HERE)
    members = [graph for graph in ATLAS if len(graph) == 6 and nx.is_at_free(graph)]
    girths = [nx.girth(graph) for graph in members]
    assert study.by.select("girth", "count").rows() == [
        (str(girth), girths.count(girth)) for girth in (3, 4, 5, inf)
    ]
    assert study.claims["holds"].sum() == len(members) and "is_at_free" in study.findings
    assert cli(f"rerun q --out again --trust {LOCAL}")[0] == 0


def test_every_kind_of_value(cli):
    line = "sweep graphs --n 4 --invariant x=mine.py:every_kind --invariant mine.py:density"
    assert cli(f"{line} --by x --where 'density = 5/4 OR x = 0.1' --out r {LOCAL}")[0] == 0
    study = cg.load_study("r")
    assert study.by["x"].to_list() == ["0.1", "1/3", "3", "inf", "true", None]
    rows = study.matches.select("m", "x", "density", "density_exact").unique().sort("m").rows()
    assert rows == [(2, 0.1, 0.5, "1/2"), (5, None, 1.25, "5/4")]


def test_a_cheap_condition_guards_a_call_and_a_failure_names_its_graph(cli):
    line = f"sweep graphs --n 5 --invariant d=mine.py:diameter {LOCAL}"
    assert cli(f"{line} --where 'd = 4 AND components = 1 OR m = 0' --out r")[0] == 0
    assert sorted(cg.load_study("r").matches.select("m", "d").rows()) == [(0, None), (4, 4)]
    code, _, err = cli(f"{line} --where 'd = 4' --out s")
    assert code == 1 and "mine.py:diameter failed on the graph D?? (graph6): NetworkXError" in err


def test_an_edit_is_noticed_and_the_optima_stay():
    line = {"n": 5, "invariants": "x=mine.py:density", "claim": "x <= 2", "out": "r", **HERE}
    assert not cg.sweep("graphs", **line).counterexample
    base = {path: path.stat().st_mtime_ns for path in Path("r/shards").glob("*.parquet")}
    Path("mine.py").write_text(MINE.replace("graph.size(), len", "2 * graph.size(), len"))
    found = cg.sweep("graphs", **line).counterexample
    assert found.values == {"x": "12/5"} and cg.verify(found).assumed == ("x",)
    assert base == {path: path.stat().st_mtime_ns for path in base}


def test_a_hang_is_an_open_value_and_a_crash_an_error(cli):
    line = f"sweep graphs --n 3 --time-limit 0.3 --where 'x = 1' {LOCAL}"
    assert cli(f"{line} --invariant x=mine.py:slow --out r")[0] == 0
    study = cg.load_study("r")
    assert (len(study.matches), study.undecided["m"].to_list()) == (3, [2])
    code, _, err = cli(f"{line} --invariant x=mine.py:crash --out s")
    assert code == 1 and "its process ended with code 3" in err


def test_samples_have_a_column_for_each_invariant():
    own = {"density": "mine.py:density"}
    rows = cg.sweep("gnp", n="6,20", samples=3, invariants=own, out="r", **HERE).instances
    assert [Fraction(x) for x in rows["density_exact"]] == [
        Fraction(*r) for r in rows["m", "n"].rows()
    ]


@pytest.mark.parametrize(("family", "count"), [("graphs", 76), ("permutations", 610)])
def test_a_hereditary_class_prunes_and_finds_the_same(family, count):
    line, calls = {"n": 8, "classes": "mine.py:forest", **HERE}, []
    for hereditary in True, False:
        Path("mine.py").write_text(
            f"{MINE}\n# {family} {hereditary}"
        )  # So that nothing is recalled.
        max_omega = {} if hereditary else {"max_omega": 3}
        study = cg.sweep(family, **line, **max_omega, hereditary=hereditary, out=str(hereditary))
        assert study.summary["count"].sum() == count
        calls.append(len(Path("calls").read_text()))
        Path("calls").unlink()
    assert calls[0] < calls[1] / 3


def test_a_study_file_finds_both_beside_it(cli):
    Path("in here").mkdir()
    Path("mine.py").rename("in here/mine.py")
    Path("in here/s.yaml").write_text(
        "sweeps:\n  - family: graphs\n    n: 5\n    classes: [connected, mine.py:forest]\n"
        "    invariants: {d: mine.py:diameter}\n    by: d\n"
    )
    assert cli(f"run 'in here/s.yaml' --out r {LOCAL}")[0] == 0
    assert cg.load_study("r").by.select("d", "count").rows() == [(2, 1), (3, 1), (4, 1)]
    code, _, err = cli(f"rerun r --out again {LOCAL}")
    assert code == 2 and "mine.py:diameter" in err and "mine.py:forest" in err
    assert cli(f"rerun r --out again --trust {LOCAL}")[0] == 0
    assert cg.load_study("again").by.select(pl.sum("count")).item() == 3


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--invariant girth", "NAME=FILE.py:FUNCTION"),
        ("--invariant treewidth=mine.py:density", "is taken"),
        ("--invariant x=mine.py:two", "should take one graph"),
        ("--invariant x=mine.py:absent", "no function 'absent'"),
        ("--invariant width=mine.py:density --by widht", "did you mean 'width'"),
        ("--invariant 2nd=mine.py:density", "'2nd' cannot stand in an expression"),
        ("--invariant order=mine.py:density --claim 'order > 1'", 'your column as "order"'),
        ("--invariant order=mine.py:density --claim '\"order\" > mm'", "unknown column 'mm'"),
        ("--solver mine.py:density+merge", "only after a built-in"),
        ("--hereditary", "your own class"),
        ("--class conn.py:f --hereditary", "is not hereditary"),
    ],
)
def test_refusals_come_before_any_work(cli, flags, cause):
    Path("conn.py").write_text("from networkx import is_connected as f")
    code, out, err = cli(f"sweep graphs --n 5 {flags} --out r {LOCAL}")
    assert (code, out, err.count("\n"), "r" in os.listdir()) == (2, "", 1, False) and cause in err


@pytest.mark.parametrize("flags", ["--class mine.py:nothing", "--class mine.py:density"])
def test_a_class_must_give_a_truth_value(cli, flags):
    code, _, err = cli(f"sweep graphs --n 3 {flags} --out r {LOCAL}")
    assert code == 1 and "truth value" in err and "Traceback" not in err


@pytest.mark.parametrize("key", ["where", "claim", "by"])
def test_a_function_in_place_of_an_expression_gets_advice_that_works(key):
    line = {"n": 4, "out": "r", **HERE}
    with pytest.raises(cg.InputError, match=f'invariants=.* and {key}="mine"'):
        cg.sweep("graphs", **line, **{key: nx.is_chordal})
    assert cg.sweep("graphs", **line, invariants={"mine": nx.is_chordal}, **{key: "mine"}).complete


def test_a_failure_names_no_line_of_networkx():
    with pytest.raises(cg.CheckError, match=r"the graph is not connected$"):
        cg.sweep("graphs", n=2, invariants={"d": nx.diameter}, by="d", out="r", **HERE)


def test_a_value_too_large_for_a_float_stays_exact_or_is_refused():
    line = {"n": 2, "invariants": {"huge": lambda graph: 10**400 + graph.size()}, **HERE}
    matches = cg.sweep("graphs", **line, where="huge % 2 = 1", out="r").matches
    assert matches.select("huge", "huge_exact").rows() == [(inf, f"{10**400 + 1}/1")]
    with pytest.raises(cg.CheckError, match="huge has a value beyond 1e308"):
        cg.sweep("graphs", **line, where="ln(huge) > 1000", out="s")


def test_a_folder_says_which_question_was_left_out(cli):
    line = f"sweep graphs --n 3 --out r {LOCAL}"
    assert cli(f"{line} --by m")[0] == 0
    code, _, err = cli(f"{line} --claim 'm < 9'")
    assert code == 2 and "give --by again" in err
    assert cli(f"{line} --claim 'm < 9' --by m")[0] == 0
