"""Users' rules and choices, and the built-in algorithms' ties, through every command."""

import json
import shutil
from fractions import Fraction
from pathlib import Path

import networkx as nx
import polars as pl
import pytest

import cliquegap as cg
from dashboards.algorithms import profiles, wins
from tests.processes import ROOT, finish, start

pytestmark = pytest.mark.usefixtures("cli", "no_report")
LOCAL = "--no-ray --no-mlflow"
HERE = {"ray": False, "mlflow": False, "progress": False}
EXAMPLE = ROOT / "examples/min_degree.py"
COLUMNS = "n omega ratio_worst ratio_best_run ratio_expected deletion_worst deletion_expected count"
# From an independent program: a vertex of least degree, with a largest clique at it.
LOW_VERTEX = """
3 1 1/1 1/1 1/1 1/1 1/1 1
3 2 1/1 1/1 1/1 1/1 1/1 2
3 3 1/1 1/1 1/1 1/1 1/1 1
4 1 1/1 1/1 1/1 1/1 1/1 1
4 2 1/1 1/1 1/1 1/1 1/1 6
4 3 3/2 3/2 3/2 2/1 2/1 3
4 4 1/1 1/1 1/1 1/1 1/1 1
5 1 1/1 1/1 1/1 1/1 1/1 1
5 2 1/1 1/1 1/1 1/1 1/1 13
5 3 2/1 3/2 3/2 2/1 2/1 15
5 4 3/2 3/2 3/2 3/1 3/1 4
5 5 1/1 1/1 1/1 1/1 1/1 1
6 1 1/1 1/1 1/1 1/1 1/1 1
6 2 3/2 1/1 12/11 5/4 17/16 37
6 3 2/1 3/2 3/2 2/1 2/1 82
6 4 7/3 2/1 2/1 3/1 3/1 30
6 5 5/3 5/3 5/3 4/1 4/1 5
6 6 1/1 1/1 1/1 1/1 1/1 1
7 1 1/1 1/1 1/1 1/1 1/1 1
7 2 3/2 1/1 12/11 5/4 17/16 106
7 3 2/1 3/2 3/2 2/1 2/1 578
7 4 7/3 2/1 2/1 3/1 3/1 301
7 5 11/5 2/1 2/1 4/1 4/1 51
7 6 5/3 5/3 5/3 5/1 5/1 6
7 7 1/1 1/1 1/1 1/1 1/1 1
"""
MINE = """
import itertools, os, random
import networkx as nx
import cliquegap as cg
from min_degree import low_vertex

def low_choice(graph):
    parts = []
    while graph.number_of_edges():
        parts.append(cg.choose(low_vertex.__wrapped__(graph)))
        graph.remove_nodes_from(parts[-1])
    return parts + [[v] for v in graph]

def largest(graph):
    cliques = list(nx.find_cliques(graph))
    return [c for c in cliques if len(c) == max(map(len, cliques))]

my_greedy = cg.rule(largest)

def my_edmonds(graph):
    parts = []
    while graph and len(largest(graph)[0]) > 2:
        parts.append(cg.choose(largest(graph)))
        graph.remove_nodes_from(parts[-1])
    parts += nx.max_weight_matching(graph)
    return parts + [[v] for v in graph if not any(v in part for part in parts)]

def through_a_rule(graph):
    return low_vertex(graph)

calls = itertools.count()
def alone(graph): return [[v] for v in graph]
def more_options(graph): cg.choose(range(2 + next(calls))); return alone(graph)
def other_order(graph): cg.choose([0, 1][:: (-1) ** next(calls)]); return alone(graph)
def fewer(graph): next(calls) or cg.choose([0, 1]); return alone(graph)
def other_end(graph): cg.choose([0]); return alone(graph) if next(calls) % 2 else [[0, 1], [2]]
def empty(graph): cg.choose([0, 1]) and cg.choose([]); return alone(graph)
def hidden(graph):
    try: cg.choose([])
    except Exception: return alone(graph)
def invalid(graph): return cg.choose([alone(graph), [list(graph)]])
def endless(graph): cg.choose(itertools.count())
no_clique = cg.rule(lambda graph: [[0], list(graph)])
no_vertex = cg.rule(lambda graph: [[7]])
no_options = cg.rule(lambda graph: [])
empty_part = cg.rule(lambda graph: [[]])
one_part = cg.rule(lambda graph: [0, 1])
shaky = cg.rule(lambda graph: [[next(calls) % 2]])
choosy = cg.rule(lambda graph: [[cg.choose(graph)]])
"""


@pytest.fixture(autouse=True)
def mine(cli):
    shutil.copy(EXAMPLE, ".")
    Path("mine.py").write_text(MINE)


def rows(study, name, columns=COLUMNS):
    return study.algorithms.filter(algorithm=name).select(columns.split()).rows()


def test_the_independent_table_as_a_rule_and_with_choose():
    names = ["min_degree.py:low_vertex", "mine.py:low_choice"]
    study = cg.sweep("graphs", n="3..7", solver=names, out="o", **HERE)
    for name in names:
        lines = [" ".join(map(str, row)) for row in rows(study, name)]
        assert lines == LOW_VERTEX.strip().splitlines()


def test_greedy_and_edmonds_as_a_users_give_the_built_in_runs():
    differ = "my_greedy_worst != greedy_worst OR my_greedy_best != edmonds_best OR "
    differ += "my_edmonds_worst != edmonds_worst OR my_edmonds_best != edmonds_best OR "
    differ += "my_greedy_expected != greedy_expected OR my_edmonds_expected != edmonds_expected"
    names = ["mine.py:my_greedy", "mine.py:my_edmonds", "greedy", "edmonds"]
    study = cg.sweep("graphs", n="1..7", solver=names, ties="all", where=differ, out="o", **HERE)
    assert study.summary.select(pl.sum("count", "matches", "undecided")).row(0) == (1252, 0, 0)
    for name, worst in zip(names, ["greedy_worst", "edmonds_worst"] * 2, strict=True):
        expected = study.summary.select(worst, "edmonds_best").rows()
        assert rows(study, name, "ratio_worst ratio_best_run") == expected
    assert max(map(Fraction, study.summary["edmonds_worst"])) > 1


def test_a_witness_holds_its_choices_and_is_replayed(cli):
    code, out, _ = cli(
        f"sweep graphs --n 3..6 --solver mine.py:low_choice --claim 2 --out o {LOCAL}"
    )
    assert code == 1 and "is 7/3 on" in out
    assert "expected run" in out and "2 in expectation" in out and "its best run on" in out
    fields = json.loads(Path("o/counterexample.json").read_text())
    assert fields["choices"] and fields["ratio"] == "7/3"
    code, out, _ = cli("verify o --solver mine.py:low_choice")
    assert code == 0 and 5 < out.count("gives this run again") < out.count("proven exactly")
    cg.verify("o/counterexample.json", solver="min_degree.py:low_vertex")
    with pytest.raises(cg.CheckError, match="run: edmonds gives another partition"):
        cg.verify(cg.Certificate(**fields | {"choices": None}), solver="edmonds")
    for solver in ("mine.py:low_choice", "edmonds"):
        with pytest.raises(cg.CheckError, match="there is no option 99"):
            cg.verify(cg.Certificate(**fields | {"choices": [99]}), solver=solver)
    code, _, err = cli("verify o/witnesses/n6-omega3-edmonds-worst.json --solver edmonds")
    assert code == 2 and "holds no run of a solver" in err
    code, out, err = cli("verify o --solver greedy")
    assert code == 2 and "; 0 replayed" in out and "no certificate there is about greedy" in err


def test_comparisons_with_an_open_worst_run_hold_the_truth(cli):
    options = {"n": 6, "samples": 10, "solver": ["mine.py:low_choice", "edmonds"], **HERE}
    exact = cg.sweep("gnp", numberings="all", out="a", **options)
    cut = cg.sweep("gnp", numberings=2, out="b", **options)
    for pair, share in wins(cut).items():
        assert share.low <= wins(exact)[pair].low == wins(exact)[pair].high <= share.high
        assert not share.proven
    (true, proven), (bounds, settled) = profiles(exact), profiles(cut)
    assert proven and not settled
    for name, curve in bounds.items():
        for factor, share in curve.rows():
            assert share <= true[name].filter(pl.col("factor") <= factor)["share"].max()
    (row,), (whole,) = cut.tables["pairs"].to_dicts(), exact.tables["pairs"].to_dicts()
    assert sum(int(row[key]) for key in ("wins", "ties", "losses", "open")) == 10
    assert all(int(row[key]) <= int(whole[key]) for key in ("wins", "ties", "losses"))
    assert row["more kept: mean"].startswith("≥") and "open" not in whole
    out = cli("solve --perm 2,4,1,3 --solvers edmonds,exact --ties all")[1]
    assert "expected run" in out and "not proven" not in out


def test_a_rule_is_a_function_too():
    from examples.min_degree import low_vertex, pivot

    graph = nx.relabel_nodes(nx.lollipop_graph(3, 2), dict(enumerate("abcde")))
    assert low_vertex(graph) == [{"d", "e"}, {"a", "b", "c"}] and len(graph) == 5
    assert sorted(map(sorted, pivot(graph.copy()))) == [["a", "b", "c"], ["d", "e"]]
    for options in ([], 3):
        with pytest.raises(cg.InputError):
            cg.choose(options)
    graph = nx.from_graph6_bytes(b"E~`G")
    result = cg.solve(graph, [low_vertex, "mine.py:through_a_rule", "exact"])
    assert result.low_vertex_worst == 3 < result.low_vertex_expected < result.low_vertex_best
    assert result.spreads["low_vertex"] == result.spreads["through_a_rule"]


@pytest.mark.parametrize(
    ("function", "words"),
    [
        ("more_options", "not repeatable: on a second run with the same choices, choice 1 had"),
        ("other_order", "not repeatable"),
        ("fewer", "not repeatable: on a second run with the same choices, it made fewer choices"),
        ("other_end", "not repeatable: on a second run with the same choices, it gave another"),
        ("empty", "choice 2 has an empty list of options at mine.py line"),
        ("hidden", "choice 1 has an empty list of options"),
        ("invalid", "invalid partition"),
        ("endless", "at most 1,000,000 options"),
        ("no_clique", "the rule gives [0, 1, 2], which is not a clique: 1 and 2 are not adjacent"),
        ("no_vertex", "7 is not a vertex"),
        ("no_options", "an empty list of options"),
        ("empty_part", "an empty part"),
        ("one_part", "not a list of vertex sets"),
        ("shaky", "not repeatable"),
        ("choosy", "a rule lists all its options"),
    ],
)
def test_a_fault_gets_one_line_with_the_instance(cli, function, words):
    code, out, err = cli(f"solve --perm 2,3,1 --solvers mine.py:{function}")
    assert (code, out, err.count("\n")) == (1, "", 1) and words in err and "Bo (graph6)" in err


def test_past_a_limit_all_three_are_brackets_in_every_table(cli):
    settings = {"n": 13, "samples": 4, "solver": ["mine.py:my_greedy", "mine.py:my_edmonds"]}
    settings |= {"p": 0.4, "where": "my_edmonds_worst < my_edmonds_best", **HERE}
    truth = cg.sweep("gnp", out="whole", **settings)
    study = cg.sweep("gnp", out="cut", work_limit=2e-4, **settings)
    assert not truth.algorithms["unproven"].sum() and study.algorithms["unproven"].sum()
    assert study.summary["undecided"].sum() and study.algorithms["kept_sum"].null_count()
    for cut, whole in zip(study.instances.to_dicts(), truth.instances.to_dicts(), strict=True):
        for key in ("my_greedy", "my_edmonds"):
            assert cut[f"{key}_worst_bound"] <= whole[f"{key}_worst"] <= cut[f"{key}_worst"]
            assert cut[f"{key}_best"] <= whole[f"{key}_best"] <= cut[f"{key}_best_bound"]
            mean = Fraction(whole[f"{key}_expected_exact"])
            assert cut[f"{key}_expected_at_least"] <= float(mean) <= cut[f"{key}_expected_at_most"]
    for metric in study.metrics_with(scored=True):
        known, value = study.overall(metric).largest, truth.overall(metric).largest
        assert value.proven and known.low <= value.low <= known.high
    assert "≥" in study.findings
    line = "solve --perm 7,3,11,1,9,5,12,2,8,4,10,6 --solvers min_degree.py:pivot --json"
    fields = json.loads(cli(f"{line} --work-limit 0.01")[1])
    assert fields["pivot_worst"] is fields["pivot_expected"] is None
    assert fields["pivot_worst_bound"] < fields["pivot_worst_found"] <= fields["pivot"]


def test_numberings_find_what_one_order_hides_and_a_folder_may_gain_them(cli):
    line = f"sweep graphs --n 4..5 --solver min_degree.py:partition --out o {LOCAL}"
    worst = []
    for flags in ("", "--numberings 2", "--numberings all"):
        assert cli(f"{line} {flags}")[0] == 0
        study = cg.load_study("o")
        worst.append(study.overall(study.only_solver).largest)
        assert study.algorithms["ratio_expected"].is_null().all() == (not flags)
    assert [value.proven for value in worst] == [True, False, True]
    assert worst[0].low <= worst[1].low <= worst[2].low == 2
    witness = study.witness()
    assert sorted(witness.numbering) == list(range(5)) and "--numberings all" in witness.source
    assert "again" in cg.verify(witness, solver="min_degree.py:partition").reason
    code, _, err = cli(line)
    assert code == 2 and 'numberings is "all" there' in err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--ties all", "--ties is about an algorithm"),
        ("--solver cgw --ties some", "ties: should be all"),
        ("--solver cgw --numberings 0", "numberings: should be all, or a number"),
        ("--solver cgw --numberings many", "numberings: should be all, or a number"),
    ],
)
def test_bad_flags(cli, flags, words):
    code, _, err = cli(f"sweep graphs --n 3 --out o {flags}")
    assert code == 2 and words in err and not Path("o").exists()


@pytest.mark.parametrize(
    ("solver", "flags", "ratio"),
    [("min_degree.py:low_vertex", {}, "7/3"), ("greedy", {"ties": "all"}, "3/2")],
)
def test_a_search_rates_the_worst_run(solver, flags, ratio):
    cell = {"n": 6, "omega": 4 if not flags else 3, "target": ratio, "evaluations": 20_000}
    witness = cg.search("graphs", solver=solver, out="o", **cell, **flags, **HERE).witness()
    assert witness.ratio >= Fraction(ratio) and witness.choices
    cg.verify(witness, solver=solver)


@pytest.mark.slow
def test_a_study_file_on_ray_gives_the_same_tables_and_a_users_solvers_py_is_theirs():
    Path("solvers.py").write_text(EXAMPLE.read_text())
    Path("study.yaml").write_text(
        "sweeps: [{name: s, family: graphs, n: 3..5, ties: all, numberings: 3,\n"
        "  solvers: [solvers.py:pivot, solvers.py:low_vertex, stc-random-pivot]}]"
    )
    finish(start("run study.yaml --out far --ray --no-mlflow", Path.cwd()))
    near = cg.run("study.yaml", out="near", **HERE).algorithms.drop("seconds")
    assert near.equals(cg.load_study("far").algorithms.drop("seconds"))
    assert near["ratio_expected"].null_count() < len(near)
