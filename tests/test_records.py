"""The certificates in records/, and what docs/records.md says of them."""

import csv
import re
import runpy
import shlex
from fractions import Fraction
from itertools import accumulate
from math import factorial

import pytest

import cliquegap as cg
from dashboards.chart import render
from dashboards.plot.model import Line, Mark
from generators.counts import count_permutations
from pipeline import Certificate, verify
from pipeline.certificates import CERTIFIABLE
from pipeline.certificates.verifier.proofs.file import Proof
from solvers import extremal_ratio
from solvers.algorithms import ALGORITHMS
from solvers.extremal import TABLE_OBJECTIVES
from solvers.greedy import clique_number
from solvers.limits import proven_limit
from solvers.partition import kept
from tests.processes import ROOT

pytestmark = pytest.mark.usefixtures("no_report")

OBJECTIVES = [flag for flag in CERTIFIABLE if "solver" not in flag]
FILES = sorted((ROOT / "records").glob("*/n*.json"))
KEPT = sorted((ROOT / "records/kept").glob("*.json"))
ATTACKED = [
    ROOT / f"records/algorithms/{name}.json" for name in ("match-flip-pivot", "cgw", "stc-pivot")
]
GRAPHS = sorted((ROOT / "records/graphs").glob("*.json"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_record_verifies_as_a_permutation_graph(path):
    certificate = Certificate.load(path)
    verdict = verify(certificate, exact_limit=0)
    assert certificate.permutation and verdict.ratio > 1
    assert (path.parent.name, path.stem) == (
        verdict.objective,
        f"n{verdict.n}-omega{verdict.omega}",
    )


@pytest.mark.parametrize("path", GRAPHS, ids=lambda path: path.stem)
def test_a_record_among_other_graphs_verifies(path):
    verdict = verify(Certificate.load(path))
    assert verdict.exact and path.stem.startswith(verdict.objective)
    assert path.stem.endswith(f"n{verdict.n}-omega{verdict.omega}")


def test_a_record_that_rests_on_the_optimum_proves_it():
    gaps = [
        Certificate.load(path) for path in FILES + GRAPHS if "lp-gap" in str(path.relative_to(ROOT))
    ]
    assert gaps and all(gap.optimality_proof or gap.lp.value < kept(gap.better) + 1 for gap in gaps)


@pytest.mark.parametrize("path", KEPT, ids=lambda path: path.stem)
def test_a_record_of_ladder_or_swap_greedy_attains_its_limit(path):
    record = Certificate.load(path)
    algorithm = ALGORITHMS["swap-greedy" if path.stem.startswith("swap") else "ladder"]
    verdict = cg.verify(path, solver=None if record.expression else algorithm.name)
    assert verdict.ratio == algorithm.kept_ratio(verdict.omega)
    assert path.stem.endswith(f"omega{verdict.omega}")
    if "ladder_worst" in (record.expression or ""):  # `verify` takes a solver's value on trust.
        found = cg.solve(record.graph, "ladder", ties="all")
        assert found.ladder_worst == Fraction(record.values["ladder_worst"])


def test_the_readmes_chart_has_the_proven_bounds_and_the_records():
    script = runpy.run_path(str(ROOT / "docs/guarantees.py"))
    plot = script["plot"]()
    assert (ROOT / "docs/guarantees.svg").read_bytes() == render(plot, "svg")
    assert "](docs/guarantees.svg)" in (ROOT / "README.md").read_text()
    items, found = plot.panels[0].items, {}
    lines = [item for item in items if isinstance(item, Line)]
    for name, line in zip(("edmonds", "swap-greedy", "ladder"), lines, strict=True):
        bound = ALGORITHMS[name].kept_ratio
        assert line.points == [(omega, float(bound(omega))) for omega in range(2, 11)]
        marks = [item for item in items if isinstance(item, Mark) and item.label == line.label]
        assert all(Fraction(mark.value) == bound(mark.at[0]) for mark in marks)
        found[name] = [mark.at[0] for mark in marks]
    assert found == {"edmonds": [3, 4, 5, 6, 7, 8], "swap-greedy": [3, 4, 5], "ladder": [4, 5]}


def test_the_manual_lists_every_record_with_its_ratio():
    links = re.findall(r"\[(\d+/\d+)]\(\.\./(.*?)\)", (ROOT / "docs/records.md").read_text())
    listed = {ROOT / file: Fraction(ratio) for ratio, file in links}
    paths = FILES + GRAPHS + KEPT + ATTACKED
    assert listed == {path: Certificate.load(path).ratio for path in paths}


# The random pivots' ratios hold in expectation, for which one run is no record.
@pytest.mark.parametrize("name", [name for name in ALGORITHMS if "random" not in name])
def test_an_algorithms_record_is_its_own_answer_and_is_in_the_manual(name):
    record = Certificate.load(ROOT / f"records/algorithms/{name}.json")
    assert verify(record).exact and record.objective == "solver-deletion"
    assert kept(ALGORITHMS[name].solve(record.graph, None, None).partition) == kept(record.run)
    row = f"[{record.ratio}](../records/algorithms/{name}.json) | {record.n} |"
    assert row in (ROOT / "docs/algorithms.md").read_text()


def test_permutation_graphs_attain_every_extremal_value():
    found = [Certificate.load(path) for path in FILES if path.parent.name == "edmonds-worst"]
    for omega in range(2, 8):
        for n in range(omega, 61):
            ratios = [record.ratio for record in found if record.omega == omega and record.n <= n]
            assert max(ratios, default=1) == extremal_ratio(n, omega, "edmonds-worst")


# The first three commands name no method, and run as islands.
@pytest.mark.parametrize(
    "name",
    [
        "edmonds-worst/n20-omega5",
        "edmonds-best/n11-omega5",
        "lp-gap/n13-omega6",
        "edmonds-worst/n360-omega6",
        "edmonds-best/n298-omega29",
    ],
)
def test_a_records_command_finds_it_again(cli, name):
    record = Certificate.load(ROOT / "records" / f"{name}.json")
    command = shlex.join(shlex.split(record.source)[1:])
    assert cli(f"{command} --out r --no-ray --no-mlflow")[0] == 0
    assert Certificate.load("r/best.json").ratio == record.ratio


# By the bound on ω, from 1. The graphs' are OEIS A006785 and A304124.
SWEEPS = {
    "permutations-n12": [*(count_permutations(12, omega) for omega in range(1, 12)), factorial(12)],
    "graphs-n11-omega3": [1, 105_071, 138_892_304],
}


@pytest.mark.parametrize("name", SWEEPS)
def test_a_full_sweep_has_the_known_counts_and_obeys_the_bounds(name):
    rows = list(csv.DictReader((ROOT / f"records/sweeps/{name}.csv").read_text().splitlines()))
    assert list(accumulate(int(row["count"]) for row in rows)) == SWEEPS[name]
    for omega, row in enumerate(rows, 1):
        assert (row["omega"], row["complete"], row["unproven"]) == (str(omega), "true", "0")
        ratios = {key: Fraction(row[key.replace("-", "_")]) for key in OBJECTIVES}
        assert ratios["edmonds-best"] <= Fraction(row["edmonds_default"]) <= ratios["edmonds-worst"]
        for objective, ratio in ratios.items():
            assert 1 <= ratio <= proven_limit(objective, int(row["n"]), omega, "perm" in name).ratio
        for objective in TABLE_OBJECTIVES:
            assert ratios[objective] == extremal_ratio(int(row["n"]), omega, objective)
    commands = (ROOT / "records/sweeps/commands.txt").read_text().splitlines()
    (command,) = (line for line in commands if line.endswith(f"--out {name}"))
    assert command.removesuffix(f" --out {name}") in (ROOT / "docs/records.md").read_text()


HARD = sorted((ROOT / "records/hard").glob("*.*"))


def hard_record(path):
    return next(cg.read_graphs(path)), Proof.load(path.parent / f"proofs/{path.stem}.json")


@pytest.mark.parametrize("path", HARD, ids=lambda path: path.stem)
def test_a_hard_graph_is_in_the_manual_with_its_bracket_and_command(path):
    (graph, proof), lines = hard_record(path), (ROOT / "docs/records.md").read_text().splitlines()
    (row,) = (line for line in lines if f"/{path.name})" in line)
    assert f"| {graph.m:,} | [{proof.kept}..{proof.upper_bound}]" in row
    pattern = r"cliquegap search (\w+)s --n (\d+) --omega (\d+) --maximise exact_work "
    found = re.fullmatch(pattern + r"--method (\w+) --seed 0 --evaluations (\d+)", proof.source)
    assert path.stem == f"{found[1]}-n{graph.n}-omega{clique_number(graph)}"
    assert path.stem.endswith(f"n{found[2]}-omega{found[3]}")
    assert row.endswith(f"| `{found[4]}` | {found[5]} |")


@pytest.mark.slow
@pytest.mark.parametrize("path", HARD, ids=lambda path: path.stem)
def test_a_hard_graphs_proof_holds_and_the_solver_proves_it_again(path):
    graph, proof = hard_record(path)
    assert cg.verify(proof, graph=graph).exact
    result = cg.solve(graph, "exact", None, work_limit=20, workers=1)
    assert (result.optimum, result.proven) == (proof.kept, True)
