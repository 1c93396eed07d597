"""Solvers with labels and parameters."""

import csv
import random
from collections import Counter
from functools import partial
from pathlib import Path

import pytest

import cliquegap as cg
from pipeline.execution.algorithms import resolve, resolve_all
from pipeline.execution.references import Reference, solver_texts
from solvers.algorithms import ALGORITHMS, Algorithm, Answer
from tests.pipeline.sweep.experiments import HERE, LOCAL, SOFT, write_solvers

pytestmark = pytest.mark.usefixtures("cli", "no_report")


@pytest.fixture(autouse=True)
def mine(cli):
    write_solvers()


def test_a_reference_survives_its_own_text():
    rng, signs = random.Random(0), "ab λ=,():\"'\\.{}"
    for _ in range(300):
        label, text = ("".join(rng.choices(signs, k=rng.randrange(7))).strip() for _ in "ab")
        target = rng.choice(["cgw", "a dir/x.py:f", "f()", "exec:./run {x} --list 1,2"])
        one = Reference(target, label, rng.choice([{}, {"x": text}, {"x": [1, -2.5], "y": None}]))
        assert Reference.parse(str(one)) == one
        assert solver_texts(f"edmonds,{one},g=greedy") == ("edmonds", str(one), "g=greedy")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--solver 'mine.py:noted(lamda=1)'", "its signature is noted(graph, seed, lam=0.5)"),
        ('--solver \'mine.py:noted(lam=open("calls", "w"))\'', "is not a literal"),
        ("--solver 'mine.py:noted(0.5)'", "should name each argument"),
        ("--solver mine.py:needs", "missing a required argument: 'lam'"),
        ("--solver 'cgw(lam=1)'", "cgw has no parameter 'lam': it takes none"),
        ("--solver cgw,mine.py:noted --vary mu=1,2", "no solver takes mu, which is varied. mine"),
        ("--solver cgw=mine.py:noted", "choose another label"),
        ("--solver a=cgw --solver a=greedy", "two solvers are called a"),
        ("--solver mine.py:noted --vary 0,1", "vary: should name each parameter"),
        ("--solver mine.py:noted --vary lam=1..500", "more than 200 combinations"),
        ("--vary lam=1", "--vary is about an algorithm"),
        ("--repeats 3", "--repeats is about an algorithm"),
        ("--solver cgw --repeats 0", "repeats: should be greater"),
        ("--solver soft=cgw --claim sotf:2", "no solver 'sotf': did you mean 'soft'"),
    ],
)
def test_a_wrong_name_is_refused_before_any_work(cli, flags, words):
    code, _, err = cli(f"sweep graphs --n 4 --out o {LOCAL} {flags}")
    assert (code, err.count("\n")) == (2, 1) and words in err
    assert not Path("o").exists() and not Path("calls").exists()


def test_every_way_to_give_a_parameter_runs_the_same_function(cli):
    from examples.paper.soft_greedy import partition

    flags = f"--solver {SOFT} --solver 007=edmonds --vary lam=0,0.5,1 --repeats 2"
    assert cli(f"sweep gnp --n 9 --samples 6 --out o {flags} {LOCAL}")[0] == 0
    rows = list(csv.DictReader(Path("o/runs.csv").read_text().splitlines()))
    assert Counter((row["algorithm"], row["lam"]) for row in rows) == {
        **{("soft", lam): 12 for lam in ("0.0", "0.5", "1.0")},
        ("007", ""): 12,
    }
    study = cg.load_study("o")
    graphs = [cg.Graph.from_graph6(text) for text in study.instances["graph6"]]
    for row in (row for row in rows if row["lam"]):
        graph = graphs[int(row["index"])].to_networkx()
        parts = partition(graph, float(row["lam"]), int(row["seed"]))
        assert int(row["kept"]) == sum(len(part) * (len(part) - 1) // 2 for part in parts)
    assert len({row["seed"] for row in rows}) == 12
    assert set(study.algorithms.filter(algorithm="007")["deletion_bound"]) == {"2/1"}
    solvers = [
        partial(partition, lam=0),
        partial(partition, lam=1),
        "soft_greedy.py:partition(lam=1)",
    ]
    named = {"λ = 0, fast": solvers[0], "other": solvers[2]}
    for out, solver in ("list", solvers), ("dict", named):
        other = cg.sweep("gnp", n=9, samples=6, solver=solver, repeats=2, out=out, **HERE)
        kept = {name: list(own["kept"]) for (name,), own in other.runs.group_by("algorithm")}
        assert set(map(tuple, kept.values())) == {
            tuple(study.runs.filter(lam=lam)["kept"]) for lam in (0, 1)
        }
    assert set(kept) == set(named)
    assert "partition(lam=0)" in cg.load_study("list").algorithms["algorithm"]


def test_built_ins_programs_and_searches_take_parameters(monkeypatch):
    def first(graph, budget, *, edges=0):
        pair = graph.edges[:edges].tolist()
        return Answer(pair + [[v] for v in range(graph.n) if not (pair and v in pair[0])])

    monkeypatch.setitem(ALGORITHMS, "first", Algorithm("first", first))
    Path("skip").write_text('#!/bin/sh\ntail -n "+$1"\n')
    Path("skip").chmod(0o755)
    edge, solvers = cg.Graph(2, [(0, 1)]), ["first", "exec:./skip {line}", "cgw"]
    variants = resolve_all(solvers, grid={"edges": [0, 1], "line": [2, 3]})
    assert [len(one.solve(edge).partition) for one in variants] == [2, 1, 2, 1, 1]
    assert len({one.digest for one in variants}) == 5
    assert resolve("x=exec:./skip {line} (line=3)").digest == variants[3].digest
    cell = {"n": 6, "omega": 3, "evaluations": 40, "repeats": 3, **HERE}
    study = cg.search("graphs", solver=SOFT, vary="lam=0,1", out="o", **cell)
    assert [step.solver for step in study.steps] == ["soft(lam=0)", "soft(lam=1)"]
    for step in study.steps:
        assert "again" in cg.verify(step.witness(), solver="soft_greedy.py:partition").reason
