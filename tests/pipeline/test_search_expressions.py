"""`search --maximise`, and a search's claim that is a condition."""

import os
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest

import cliquegap as cg
from tests.solvers.test_invariants import ATLAS, PEERS

HERE = {"ray": False, "mlflow": False, "progress": False}
LOCAL = "--no-ray --no-mlflow"
pytestmark = pytest.mark.usefixtures("cli", "no_report")


def omega(graph):
    return max(map(len, nx.find_cliques(graph)))


def test_the_stc_bound_is_two_thirds_of_the_optimum_and_the_command_repeats(cli):
    line = "search graphs --n 8 --omega 3 --maximise '(m - optimum) / stc_lp' --target 3/2"
    code, out, _ = cli(f"{line} --evaluations 50000 --out r {LOCAL}")
    best = cg.load_study("r").witness()
    assert code == 0 and cg.verify(best).exact and best.ratio == Fraction(3, 2)
    assert "a denominator is 0 on" in out and "that is one graph's value" in out
    assert cli(f"{best.source.removeprefix('cliquegap')} --out again {LOCAL}")[0] == 0
    assert cg.load_study("again").witness() == best
    with pytest.raises(cg.CheckError, match="ratio: it says 8/5, but the value is 3/2"):
        cg.verify(best.model_copy(update={"ratio": Fraction(8, 5)}))


def test_a_negative_maximum_in_a_users_class_is_that_of_all_graphs(cli):
    own = {"classes": ["connected", nx.is_at_free], "invariants": {"radius": nx.radius}}
    members = [g for g in ATLAS if len(g) == 6 and nx.is_connected(g) and nx.is_at_free(g)]
    values = (nx.radius(g) - g.size() - PEERS["independence"](g) for g in members if omega(g) == 3)
    most, text = max(values), "radius - m - independence"
    asked = {"maximise": text, "target": most, "evaluations": 20_000}
    best = cg.search("graphs", n=6, omega=3, **own, **asked, out="r", **HERE).witness()
    assert best.ratio == most < 0 and nx.is_at_free(best.to_networkx())
    assert (
        cg.verify(best).assumed == ("radius",) and cli(f"rerun r --out s --trust {LOCAL}")[0] == 0
    )


def test_several_solvers_on_a_frontier_of_permutations(cli):
    line = "search permutations --n 6,18 --omega 3 --solver ladder --solver stc-pivot"
    assert cli(f"{line} --maximise 'ladder - stc_pivot' --evaluations 150 --out r {LOCAL}")[0] == 0
    for n in 6, 18:
        best = cg.load_study("r").witness(n=n)
        found = cg.solve(best.graph, "ladder,stc-pivot").algorithms
        assert best.permutation and best.ratio == found["ladder"] - found["stc_pivot"] > 0
    assert cli("verify r")[0] == cli(f"rerun r --out again {LOCAL}")[0] == 0


@pytest.mark.parametrize("guide", ["", "--objective lp-gap"])
def test_a_condition_is_refuted_by_a_graph_with_no_vertex_to_spare(cli, guide):
    line = f"search graphs --n 7 --omega 2 --claim 'omega <> 2 OR 7 * lp <= 8 * optimum' {guide}"
    code, out, _ = cli(f"{line} --evaluations 50000 --out r {LOCAL}")
    found = cg.load_study("r").counterexample
    assert code == 1 and "counterexample to the claim" in out and cg.verify(found).exact
    assert nx.is_isomorphic(found.to_networkx(), nx.cycle_graph(found.n))


def test_a_true_condition_is_not_refuted(cli):
    line = "search graphs --n 7 --omega 3 --claim 'edmonds <= optimum' --evaluations 60"
    code, out, _ = cli(f"{line} --out r {LOCAL}")
    assert (
        code == 0 and "no counterexample" in out and "held on every" in cg.load_study("r").findings
    )


def test_a_zero_denominator_is_reported_with_its_graph(cli):
    line = f"search graphs --n 5 --omega 3 --evaluations 40 {LOCAL}"
    code, out, _ = cli(f"{line} --maximise 'm / (m - optimum)' --out r")
    assert code == 0 and "on 'Dw?' (graph6) it is infinite" in out
    code, _, err = cli(f"{line} --maximise 'm / (omega - 3)' --out s")
    assert code == 1 and "infinite on the graph Dw? (graph6), where a denominator is 0" in err


def test_exact_work_repeats():
    line = {"n": 18, "omega": 5, "maximise": "exact_work", "evaluations": 20, **HERE}
    first, second = (cg.search("graphs", **line, out=out).witness() for out in "ab")
    assert first == second and first.ratio > 0


def test_a_users_family_is_sampled():
    Path("mine.py").write_text(
        "import networkx as nx\nf = lambda n, s: nx.random_labeled_tree(n, seed=s)"
    )
    asked = {"n": 6, "omega": 2, "maximise": "sqrt(max_degree)", "evaluations": 30}
    best = cg.search("mine.py:f", **asked, out="r", **HERE).witness()
    assert nx.is_tree(best.to_networkx()) and cg.verify(best).exact and best.ratio > 1.7


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--maximise 'm / stclp'", "did you mean 'stc_lp'"),
        ("--maximise 'm > 3'", "should be a number"),
        ("--maximise m --objective lp-gap", "give that or --maximise"),
        ("--maximise m --method anneal", "is not for this search"),
        ("--claim 'sqrt(m) < 3'", "add --maximise"),
        ("--objective lp-gap --invariant x=mine.py:f", "give --maximise"),
        ("--objective expression", "give it with --maximise"),
    ],
)
def test_refusals_come_before_any_work(cli, flags, cause):
    code, out, err = cli(f"search graphs --n 6 --omega 3 {flags} --out r {LOCAL}")
    assert (code, out, err.count("\n"), os.listdir()) == (2, "", 1, []) and cause in err


def test_a_value_too_large_to_rank_is_refused_in_one_line(cli):
    line = "search graphs --n 4 --omega 3 --maximise 'pow(m, 999)' --evaluations 5"
    code, _, err = cli(f"{line} --out r {LOCAL}")
    assert code == 2 and "pow(m, 999) has a value beyond 1e308" in err and "Traceback" not in err
