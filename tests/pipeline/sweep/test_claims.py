"""Claims that are conditions, `--by`, and their certificates."""

import json
import os
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import permutations
from pathlib import Path

import networkx as nx
import polars as pl
import pytest

import cliquegap as cg
from pipeline.studies.sweep.planning import plan
from solvers.interval import quotient, stored
from tests import definitions
from tests.solvers.test_invariants import ATLAS, PEERS

HERE = {"ray": False, "mlflow": False, "progress": False}
LOCAL = "--no-ray --no-mlflow"
pytestmark = pytest.mark.usefixtures("cli", "no_report")
SMALL = [graph for graph in ATLAS if len(graph) <= 6]
values = cache(definitions.measures)


def test_the_five_cycle_refutes_a_claim_on_the_lp(cli):
    code, out, _ = cli(f"sweep graphs --n 1..6 --claim '7 * lp <= 8 * optimum' --out r {LOCAL}")
    assert code == 1 and out.rstrip().endswith("cliquegap verify r/counterexample.json")
    found = cg.load_study("r").counterexample
    assert nx.is_isomorphic(found.to_networkx(), nx.cycle_graph(5))
    assert found.values == {"lp": "5/2", "optimum": "2/1"} and cg.verify(found).exact
    false = sum(7 * values(g)["lp"] > 8 * values(g)["optimum"] + 1e-6 for g in SMALL)
    assert cg.load_study("r").claims["refuted"].sum() == false and f"false on {false} of 208" in out
    assert cli(f"{found.source.removeprefix('cliquegap')} --out again {LOCAL}")[0] == 1
    assert cg.load_study("again").counterexample == found
    assert cli("draw r/counterexample.json")[0] == cli("verify r")[0] == 0


def test_a_claim_that_holds_says_where_and_where_it_is_tight(cli):
    claim = "omega <> 3 OR 2 * optimum <= 3 * edmonds_worst"
    code, out, _ = cli(f"sweep graphs --n 1..6 --claim '{claim}' --out r {LOCAL}")
    own = [values(graph) for graph in SMALL]
    tight = [v for v in own if v["omega"] == 3 and 2 * v["optimum"] == 3 * v["edmonds_worst"]]
    assert code == 0 and "holds on all 208 instances (graphs, n = 1..6)" in " ".join(out.split())
    table = cg.load_study("r").claims
    assert table["tight"].sum() == len(tight) > 0 and not Path("r/counterexample.json").exists()
    example = values(nx.from_graph6_bytes(table["tight_example"].drop_nulls()[0].encode()))
    assert 2 * example["optimum"] == 3 * example["edmonds_worst"]


@pytest.mark.parametrize("solver", [(), "greedy"])  # From arrays, and from outcomes.
def test_the_smallest_counterexample_is_the_same_however_the_work_is_cut(monkeypatch, solver):
    claims = ["greedy_parts = clique_cover", "edmonds_parts <= clique_cover"]
    whole = cg.sweep("permutations", n="1..6", claim=claims, out="a", **HERE)
    monkeypatch.setattr(plan, "_shard_instances", lambda *_: 50)
    cut = cg.sweep("permutations", n="1..6", claim=claims, solver=solver, out="b", **HERE)
    assert cut.claims.equals(whole.claims)
    words = (word for n in range(1, 7) for word in permutations(range(1, n + 1)))
    graphs = [cg.Graph.from_permutation(word).to_networkx() for word in words]
    more = [g for g in graphs if PEERS["greedy_parts"](g) > PEERS["clique_cover"](g)]
    assert whole.claims.filter(claim=claims[0])["refuted"].sum() == len(more)
    assert (cut.counterexample.n, cut.counterexample.graph.m) == min(
        (len(g), g.size()) for g in more
    )


def test_on_cographs_greedy_uses_the_fewest_cliques():
    study = cg.sweep("cographs", n="1..9", claim="greedy_parts = clique_cover", out="r", **HERE)
    assert study.claims["holds"].sum() == study.summary["count"].sum() == 2341


def test_a_solvers_partition_is_the_evidence_for_its_value(cli):
    Path("mine.py").write_text("def treewidth(graph):\n    return [[v] for v in graph]\n")
    line = "sweep graphs --n 1..4 --solver mine.py:treewidth --solver ladder"
    assert (
        cli(f"{line} --claim 'treewidth_parts < 3 OR treewidth >= ladder' --out r {LOCAL}")[0] == 1
    )
    verdict = cg.verify("r/counterexample.json")
    assert (verdict.n, verdict.exact, verdict.status) == (3, False, "conditional")
    assert "taken from the file: treewidth_parts, treewidth, ladder" in str(verdict)
    study = cg.sweep("graphs", n=5, solver="ladder", claim="ladder = optimum", out="s", **HERE)
    assert study.claims.select(pl.sum("holds", "no_value")).row(0) == (33, 1)


def test_what_a_limit_leaves_open_is_undecided_or_refuted_by_its_bounds(cli):
    Path("g.g6").write_bytes(nx.to_graph6_bytes(nx.gnp_random_graph(45, 0.5, 1), header=False))
    line = f"sweep file g.g6 --work-limit 0.004 --out r {LOCAL}"
    code, out, _ = cli(f"{line} --claim 'treewidth <= 31' --by treewidth")
    study = cg.load_study("r")
    assert code == 0 and "is undecided" in out and study.claims["undecided"].to_list() == [1]
    assert study.by["treewidth"][0] == study.instances["treewidth_exact"][0]
    assert "≤" in study.by["treewidth"][0] and study.instances["treewidth"][0] is None
    assert cli(f"{line} --claim 'optimum < 60' --by treewidth")[0] == 1
    assert isinstance(cg.load_study("r").counterexample.values["optimum"], list)
    assert "<= optimum <=" in str(cg.verify("r/counterexample.json"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"values": {"treewidth": "3/1", "optimum": "2/1"}}, "values.treewidth: it says 3"),
        ({"values": {"optimum": ["3/1", "4/1"]}, "expression": "optimum < 3"}, "values.optimum"),
        ({"expression": "treewidth <= optimum"}, "it is true on this graph"),
        ({"expression": "optimum % 0 = 1"}, "it is undefined"),
        ({"graph6": "Dhs", "better": None, "omega": None}, "values.optimum"),
        ({"better": [[0, 1, 2], [3], [4]]}, "not a clique"),
        ({"ratio": "1/1"}, "false claim has 0/1"),
        ({"expression": "mine > 1"}, "values.mine is missing"),
        ({"expression": "optimum >"}, "'expression' is not one"),
        ({"values": {"optimum": "two"}}, "should be a fraction"),
        ({"values": {"mine": "1/1"}, "partitions": {"mine": [[0, 1], [2, 3], [4]]}}, "not show"),
    ],
)
def test_an_edited_counterexample_does_not_pass(cli, change, cause):
    fields = {
        "format_version": 3,
        "objective": "claim",
        "ratio": "0/1",
        "graph6": "Dhc",
        "omega": 2,
    }
    fields |= {
        "expression": "treewidth < optimum",
        "values": {"treewidth": "2/1", "optimum": "2/1"},
    }
    Path("good.json").write_text(json.dumps(fields))
    fields["expression"] = "mine > 1" if "partitions" in change else fields["expression"]
    Path("bad.json").write_text(json.dumps(fields | change))
    code, _, err = cli("verify bad.json")
    assert cli("verify good.json")[0] == 0 and code and cause in err and err.count("\n") == 1


@pytest.mark.parametrize(
    ("by", "peer"),
    [
        ("independence", PEERS["independence"]),
        ("m / n", lambda graph: Fraction(graph.size(), len(graph))),
        ("triangles > 0", lambda graph: str(PEERS["triangles"](graph) > 0).lower()),
    ],
)
def test_by_has_the_worst_ratios_of_the_definitions(cli, monkeypatch, by, peer):
    monkeypatch.setattr(plan, "_shard_instances", lambda *_: 40)
    cg.sweep("graphs", n="1..6", by=by, out="r", **HERE)
    rows = pl.read_csv("r/by.csv", infer_schema=False).to_dicts()
    labels = {graph: str(peer(graph)) for graph in SMALL}
    assert {row[by]: int(row["count"]) for row in rows} == Counter(labels.values())
    for row in rows:
        own = [values(graph) for graph in SMALL if labels[graph] == row[by]]
        assert row["greedy_worst"] == stored(
            max(quotient(v["optimum"], v["greedy_worst"]) for v in own)
        )
        assert str(peer(nx.from_graph6_bytes(row["greedy_worst_witness"].encode()))) == row[by]
        if row["greedy_worst"] != "1/1":
            certificate = cg.Certificate.load(Path("r", row["greedy_worst_certificate"]))
            assert stored(cg.verify(certificate).ratio) == row["greedy_worst"]


def test_by_omega_is_the_summary_and_has_the_solvers_too():
    line = {"n": "3..6", "by": "omega", "solver": ["greedy", "stc-pivot"]}
    study = cg.sweep("permutations", **line, out="r", **HERE)
    for group in study.groups:
        for name, cell in group.cells.items():
            (own,) = (
                c for c in study.largest(study.metrics[name], "omega") if c.omega == group.ends.low
            )
            assert cell.largest == own.largest
    assert {"stc_pivot_deletion", "greedy_ratio", "greedy_default"} <= set(study.by.columns)
    assert "by" in study.charts
    Path("r/summary.csv").unlink()
    assert cg.load_study("r").by.equals(study.by)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--claim 'treewith <= 3'", "did you mean 'treewidth'"),
        ("--by indepedence", "did you mean 'independence'"),
        ("--claim 'lp / optimum'", "true or false"),
        ("--claim 'seconds < 1'", "unknown column 'seconds'"),
        ("--claim 'ladder_parts < 3'", "add --solver ladder"),
        ("--claim 3/2", "or claim a condition"),
        ("--by permutation", "a number, a truth value or a text"),
    ],
)
def test_refusals_come_before_any_work(cli, flags, cause):
    code, out, err = cli(f"sweep graphs --n 5 {flags} --out r {LOCAL}")
    assert (code, out, err.count("\n"), os.listdir()) == (2, "", 1, []) and cause in err


def test_too_many_groups_are_refused_at_the_first_shard(cli):
    code, _, err = cli(f"sweep graphs --n 7 --by graph6 --out r {LOCAL}")
    assert code == 2 and "more than 1,000 values" in err
