"""Labels, parameters, repeats, times, claims and data sets that grow."""

import csv
import os
import random
import shutil
import subprocess
from collections import Counter
from fractions import Fraction
from functools import partial
from pathlib import Path
from statistics import mean

import networkx as nx
import polars as pl
import pytest
from scipy import stats

import cliquegap as cg
from pipeline.execution.algorithms import resolve, resolve_all
from pipeline.execution.references import Reference, solver_texts
from pipeline.studies.sweep.worker import solving
from solvers.algorithms import ALGORITHMS, Algorithm, Answer
from tests.processes import ROOT

pytestmark = pytest.mark.usefixtures("cli", "no_report")
LOCAL = "--no-ray --no-mlflow"
HERE = {"ray": False, "mlflow": False, "progress": False}
SOFT = "soft=soft_greedy.py:partition"
PUBLISHED = Path(os.environ.get("CLIQUEGAP_SHARED", "absent"), "graphs/published")
MINE = """
import os, random, time
import networkx as nx
import cliquegap as cg
from soft_greedy import partition

def noted(graph, seed, lam=0.5):
    with open("calls", "a") as file:
        print(nx.to_graph6_bytes(graph, header=False).decode().strip(), seed, file=file)
    return partition(graph, lam, seed)

def pivots(graph, pick):
    parts = []
    while graph.number_of_edges():
        parts.append(pick(list(nx.find_cliques(graph, [pick(list(graph))]))))
        graph.remove_nodes_from(parts[-1])
    return parts + [[v] for v in graph]

def drawn(graph): return pivots(graph, random.choice)
def chosen(graph): return pivots(graph, cg.choose)
def any_clique(graph, pick):
    parts = []
    while graph.number_of_edges():
        parts.append(pick([clique for clique in nx.find_cliques(graph) if len(clique) > 1]))
        graph.remove_nodes_from(parts[-1])
    return parts + [[v] for v in graph]

def drawn_clique(graph): return any_clique(graph, random.choice)
def chosen_clique(graph): return any_clique(graph, cg.choose)
def one_of_thirty(n, seed): return nx.gnp_random_graph(n, 0.5, seed % 30)
def needs(graph, lam): return partition(graph, lam)

started = []
def sleeps(graph, seconds=0.02):
    time.sleep(seconds if started else 0.5)
    started.append(1)
    return [[v] for v in graph]

def hangs(graph, seed):
    time.sleep(600 * (len(graph) == 5 or (len(graph) == 6 and seed % 2)))
    return partition(graph, 0, seed)
"""


@pytest.fixture(autouse=True)
def mine(cli):
    shutil.copy(ROOT / "examples/paper/soft_greedy.py", ".")
    Path("mine.py").write_text(MINE)


def calls():
    """Since the last look. A warm-up repeats a call, so it adds none."""
    lines = Path("calls").read_text().splitlines() if Path("calls").exists() else []
    Path("calls").write_text("")
    return set(map(tuple, map(str.split, lines)))


def values(table):
    times = pl.selectors.contains("seconds") | pl.selectors.by_name("at_once", require_all=False)
    return table.drop(times).rows()


def write_graph(path, graph):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_bytes(nx.to_sparse6_bytes(graph))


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


@pytest.mark.parametrize("family", ["gnp --n 8,9 --samples 40", "graphs --n 5", "file data"])
def test_more_repeats_run_only_the_new_ones(cli, family):
    for seed in range(3):
        write_graph(f"data/{seed}.s6", nx.gnp_random_graph(9 + seed, 0.5, seed))
    line = f"sweep {family} --solver mine.py:noted --vary lam=0,1 {LOCAL}"
    made = []
    for repeats, out in (2, "o"), (5, "o"), (5, "o"), (5, "fresh"):
        code, _, err = cli(f"{line} --repeats {repeats} --out {out}")
        assert code == 0 and "changed" not in err
        made.append(calls())
    assert made[0] | made[1] == made[3] and not made[0] & made[1] and not made[2]
    assert 5 * len(made[0]) == 2 * len(made[3])
    grown, fresh = cg.load_study("o"), cg.load_study("fresh")
    for table in ("runs", "algorithms", "means", "records"):
        assert values(getattr(grown, table)) == values(getattr(fresh, table))
    assert cli(f"{line} --repeats 4 --out o")[0] == 2


def test_the_worst_of_repeats_is_a_lower_bound_with_its_seed(cli):
    settings = {"n": 7, "samples": 12, "p": 0.6, **HERE}
    study = cg.sweep("gnp", solver="mine.py:drawn", repeats=8, out="o", **settings)
    truth = cg.sweep("gnp", solver="mine.py:chosen", out="all", **settings)
    worst, exact = (each.overall(each.only_solver).largest for each in (study, truth))
    assert not worst.proven and exact.proven and worst.low <= exact.low <= worst.high
    assert worst.low == max(Fraction(*row) for row in study.runs["optimum", "kept"].rows())
    assert "is a lower bound on its worst run, and their mean is an estimate" in study.findings
    witness = study.witness()
    assert witness.seed in study.runs["seed"] and "--repeats 8" in witness.source
    assert "again" in cg.verify(witness, solver="mine.py:drawn").reason


def test_means_and_pairs_are_scipys_on_each_instances_mean():
    solvers = ["a=mine.py:drawn", SOFT]
    study = cg.sweep("gnp", n=10, samples=25, solver=solvers, repeats=4, out="o", **HERE)
    ratio = (pl.col("m") - pl.col("kept")) / (pl.col("m") - pl.col("optimum"))
    each = study.runs.group_by("algorithm", "index").agg(pl.mean("kept"), ratio=ratio.mean())
    a, soft = (each.filter(algorithm=name).sort("index") for name in ("a", "soft"))
    row = study.means.filter(metric="deletion:a").row(0, named=True)
    ends = stats.ttest_1samp(a["ratio"], 0).confidence_interval()
    assert (row["mean"], row["count"]) == (pytest.approx(a["ratio"].mean(), abs=1e-6), 25)
    assert (row["ci_low"], row["ci_high"]) == pytest.approx(tuple(ends), abs=1e-6)
    sums = study.algorithms.filter(algorithm="a").select(pl.col("deletion_mean").dot("count"))
    assert sums.item() == pytest.approx(a["ratio"].sum())
    pair, gains = study.tables["pairs"].row(0, named=True), a["kept"] - soft["kept"]
    counts = [str(side.sum()) for side in (gains > 0, gains == 0, gains < 0)]
    assert [pair[key] for key in ("wins", "ties", "losses")] == counts
    low, high = stats.ttest_rel(a["kept"], soft["kept"]).confidence_interval()
    assert pair["more kept: 95%"] == f"[{low:.3f}, {high:.3f}]"


def test_the_intervals_cover_a_known_expectation():
    """One large sweep is cut into 200 samples of 20, so that each has the product's interval."""
    from pipeline.storage.means import means
    from solvers.objectives import objective_named

    every = [nx.gnp_random_graph(8, 0.5, seed) for seed in range(30)]
    known = cg.sweep(every, solver="mine.py:chosen_clique", out="all", **HERE).algorithms
    truth = known.select(pl.col("deletion_expected_mean").dot("count")).item() / 30
    settings = {"n": 8, "samples": 4000, "solver": "mine.py:drawn_clique", "repeats": 2, **HERE}
    study = cg.sweep("mine.py:one_of_thirty", out="o", **settings)
    name, ratios = "deletion:mine.py:drawn_clique", {}
    for index, m, best, kept in study.runs["index", "m", "optimum", "kept"].rows():
        ratios.setdefault(index, []).append(
            Fraction(m - kept, m - best) if m > best else Fraction(1)
        )
    texts = ["{}/{}".format(*mean(own).as_integer_ratio()) for own in ratios.values()]
    rows = pl.DataFrame({"value": texts}).with_columns(
        metric=pl.lit(name), exact=True, count=1, at_most=pl.lit(None, pl.String)
    )
    whole = means(rows, {name: objective_named(name)})
    assert (
        whole["ci_low", "ci_high"].rows()
        == study.means.filter(metric=name)["ci_low", "ci_high"].rows()
    )
    parts = means(
        rows.with_columns(part=pl.int_range(4000) // 20), {name: objective_named(name)}, "part"
    )
    covered = parts.filter(pl.col("ci_low") <= truth, pl.col("ci_high") >= truth)
    assert 0.91 <= len(covered) / 200 <= 0.99 and truth > 1.02


def test_time_outs_and_open_optima_are_marked_and_widen_the_means():
    for name, n in ("five", 5), ("six", 6), ("seven", 7):
        write_graph(f"data/{name}.s6", nx.cycle_graph(n))
    settings = {"solver": ["h=mine.py:hangs", "greedy"], "repeats": 3, "time_limit": 0.3, **HERE}
    study = cg.sweep("data", out="o", seed=1, **settings)
    cells = dict(study.tables["instances"]["n", "h: deleted"].rows())
    assert cells["5"] == "time-out" and "(time-out in" in cells["6"]
    assert "time-out" not in cells["7"] and study.tables["pairs"]["time-outs"][0] == "2"
    assert study.runs.filter(n=5, algorithm="h")["kept"].null_count() == 3
    row = study.algorithms.filter(n=6, algorithm="h").row(0, named=True)
    assert (
        row["deletion_mean"] is None
        and row["deletion_mean_at_most"] > row["deletion_mean_at_least"]
    )
    hard = [nx.gnp_random_graph(70, 0.6, 0), nx.path_graph(4)]
    study = cg.sweep(hard, solver=SOFT, work_limit=0.01, out="open", **HERE)
    row = study.tables["instances"].row(0, named=True)
    assert all(row[key].startswith("≥") for key in ("optimum: deleted", "soft: ratio"))
    assert study.tables["means"]["instances", "open"].row(0) == ("2", "1")
    assert study.tables["means"]["deleted: mean"][0].startswith("≥")


def test_a_time_is_the_algorithms_own_after_a_warm_up(monkeypatch):
    study = cg.sweep("gnp", n=6, samples=3, solver=["mine.py:sleeps", "greedy"], out="a", **HERE)
    runs = study.runs.filter(algorithm="mine.py:sleeps")
    assert runs["seconds"].min() >= 0.02 > 5 * runs["cpu_seconds"].max()
    assert runs["seconds"].max() < 0.5, "the first call's half second was timed"
    assert study.runs["at_once"].min() >= 1 and study.runs["processor"][0]
    assert "The times mix" not in study.findings
    options = {"n": 4, "samples": 2, "solver": "mine.py:sleeps", "numberings": 2, **HERE}
    assert cg.sweep("gnp", out="c", **options).runs["seconds"].max() < 0.5, (
        "the first call's half second was timed"
    )
    monkeypatch.setattr("pipeline.studies.sweep.worker.calls.machine", lambda: "00000000")
    cg.sweep("gnp", n=6, samples=3, solver="greedy", out="b", **HERE)
    more = {"samples": 5, "solver": ["mine.py:sleeps", "greedy"]}
    assert "The times mix 2 machines" in cg.report("a", "b", out="both").read_text()
    assert "The times mix 2 machines" in cg.sweep("gnp", n=6, out="a", **more, **HERE).findings


def test_a_folder_may_gain_lose_and_rename_files(cli, monkeypatch):
    solved, general, small = [], solving.general_outcome, solving.kernel_outcomes

    def noting(spec, graph, recheck=False):
        solved.extend([] if recheck else [graph.name])
        return general(spec, graph, recheck)

    monkeypatch.setattr(solving, "general_outcome", noting)
    monkeypatch.setattr(
        solving, "kernel_outcomes", lambda gs: solved.extend(g.name for g in gs) or small(gs)
    )

    def sweep(*new):
        solved.clear()
        line = f"sweep file data --solver mine.py:noted,greedy --repeats 2 {LOCAL}"
        assert cli(f"{line} --out o")[0] == 0
        assert [Path(name).stem for name in solved] == list(new) and len(calls()) == 2 * len(new)
        shutil.rmtree("fresh", ignore_errors=True)
        cli(f"{line} --out fresh"), calls()
        for table in ("instances", "runs", "summary", "algorithms"):
            grown, fresh = (getattr(cg.load_study(out), table) for out in ("o", "fresh"))
            assert values(grown) == values(fresh)
        assert cli("verify o")[0] == 0 and not Path("o/shards/known").exists()

    for name, n in ("b", 20), ("d", 8), ("f", 100):
        write_graph(f"data/{name}.s6", nx.gnm_random_graph(n, min(2 * n, 50), n))
    sweep("b", "d", "f")
    write_graph("data/a.s6", nx.gnm_random_graph(18, 40, 0))
    sweep("a")
    Path("data/d.s6").rename("data/e.s6")
    sweep()
    Path("data/b.s6").rename("data/z.s6")
    Path("data/a.s6").unlink()
    sweep()
    write_graph("data/e.s6", nx.petersen_graph())
    sweep("e")
    write_graph("other/f.s6", nx.gnm_random_graph(100, 50, 100))
    assert (
        cli(f"sweep file other --solver mine.py:noted,greedy --repeats 2 --out o {LOCAL}")[0] == 2
    )


def test_an_interrupted_growth_loses_nothing(monkeypatch):
    graphs = [nx.gnm_random_graph(9, 14, seed) for seed in range(4)]
    cg.sweep(graphs[1:], solver="mine.py:noted", out="o", **HERE)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("pipeline.studies.sweep.driver.compute", lambda *_: 1 / 0)
        cg.sweep(graphs, solver="mine.py:noted", out="o", **HERE)
    calls()
    assert len(cg.sweep(graphs, solver="mine.py:noted", out="o", **HERE).runs) == 4
    assert len(calls()) == 1


def test_claims_are_about_a_measure_and_a_solver(cli):
    line = f"sweep graphs --n 3..6 --solver g=greedy,edmonds --ties all --out o {LOCAL}"
    code, out, _ = cli(f"{line} --claim 3/2")
    assert code == 1 and "counterexample to 3/2: the ratio of g is 2/1" in out
    assert "no counterexample: edmonds is within 3/2" in out
    code, out, _ = cli(f"{line} --claim edmonds:3/2 --claim deleted:2")
    assert code == 0 and "g is within 2/1 in edges deleted" in out and "g is within 3/2" not in out
    code, out, _ = cli(f"{line} --claim edmonds:deleted:3/2")
    assert code == 1 and "The claimed ratio 3/2 in edges deleted for edmonds is refuted" in out
    witness = cg.load_study("o").counterexample
    assert witness.objective == "solver-deletion" and cg.verify(witness, solver="edmonds").exact


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_tables_compile_and_names_stay_text():
    labels = ["=1+1 <b>&%$#_{}~^\\", "[λ] é 語: x"]
    write_graph("a/we_ird & <i>.s6", nx.cycle_graph(5))
    write_graph("a/ok.s6", nx.petersen_graph())
    solvers = dict(zip(labels, ["greedy", "stc-pivot"], strict=True))
    cg.sweep("a", solver=solvers, out="one", **HERE)
    cg.sweep("gnp", n=6, samples=3, solver=solvers, out="two", **HERE)
    page = cg.report("one", "two", out="both").read_text()
    assert (
        "we_ird &amp; &lt;i&gt;</a></td>" in page and "1+1 <b>" not in page and "<b>10</b>" in page
    )
    tables = cg.load_study(["one", "two"]).tables
    assert list(tables) == ["instances", "datasets", "means", "pairs"]
    assert list(tables["datasets"]["algorithm"]) == labels
    for name in tables:
        cells = csv.reader(Path(f"both/tables/{name}.csv").read_text().splitlines())
        assert not [cell for row in cells for cell in row if cell.startswith("=")]
    inputs = "".join(f"\\input{{{name}}}\n\n" for name in (*tables, "1-algorithms"))
    opening = "\\documentclass{article}\\usepackage{booktabs}\\begin{document}"
    Path("both/tables/mine.tex").write_text(f"{opening}{inputs}\\end{{document}}")
    assert "\\textbf{10}" in Path("both/tables/instances.tex").read_text()
    for file in ("paper", "mine"):
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", f"{file}.tex"]
        done = subprocess.run(command, cwd="both/tables", capture_output=True)
        assert done.returncode == 0, done.stdout.decode(errors="replace")[-1500:]


@pytest.mark.skipif(not PUBLISHED.is_dir(), reason="needs CLIQUEGAP_SHARED")
def test_the_table_by_instance_has_the_published_optima():
    Path("data").mkdir()
    for name in ("karate", "dolphins", "lesmis"):
        shutil.copy(PUBLISHED / f"{name}.gr", "data")
    table = cg.sweep("data", solver=SOFT, work_limit=2, out="o", **HERE).tables["instances"]
    published = csv.DictReader((PUBLISHED / "expected.csv").read_text().splitlines())
    expected = {(row["file"][:-3], row["n"], row["m"], row["deleted"]) for row in published}
    assert len(table) == 3 and set(table["name", "n", "m", "optimum: deleted"].rows()) <= expected
