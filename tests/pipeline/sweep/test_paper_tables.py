"""Claims about solvers, and the tables for a paper."""

import csv
import shutil
import subprocess
from pathlib import Path

import networkx as nx
import pytest

import cliquegap as cg
from tests.pipeline.sweep.experiments import (
    HERE,
    LOCAL,
    PUBLISHED,
    SOFT,
    write_graph,
    write_solvers,
)

pytestmark = pytest.mark.usefixtures("cli", "no_report")


@pytest.fixture(autouse=True)
def mine(cli):
    write_solvers()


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
