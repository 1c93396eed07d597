"""The portfolio for black boxes."""

import json
import shlex
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from random import Random

import networkx as nx
import numpy as np
import pytest

import cliquegap as cg
from pipeline.studies.search.attack import moves, starts
from pipeline.studies.search.attack.enlarging import enlarged
from pipeline.studies.search.attack.numbering import steered
from pipeline.studies.search.attack.overlay import Overlay, matrix_of, parts_of
from pipeline.studies.search.spec import SearchSpec
from solvers.algorithms import ALGORITHMS, Algorithm
from solvers.exact import solve_exact
from solvers.greedy import clique_number
from solvers.search.overlays import edges_kept, improve
from tests.processes import ROOT

pytestmark = pytest.mark.usefixtures("no_report")
LOCAL = "--no-ray --no-mlflow"
SOLVERS = """
import time
import networkx as nx
import cliquegap as cg

def last_clique(graph):
    with open(LOG, "a") as log:
        print(len(graph), *graph.edges, file=log)
    parts = []
    while graph:
        parts.append(max(nx.find_cliques(graph), key=lambda c: (len(c), sorted(c)[::-1])))
        graph.remove_nodes_from(parts[-1])
    return parts

def slow(graph):
    time.sleep(0.05)
    return last_clique(graph)

def locked(graph):
    if all(cg.choose(range(3)) == 2 for _ in range(2)):
        return [p for c in last_clique(graph) for p in (c[:2], *([v] for v in c[2:]))]
    return last_clique(graph)
"""


@pytest.fixture
def attack(cli):
    Path("mine.py").write_text(f"LOG = {str(Path('log').absolute())!r}\n{SOLVERS}")

    def run(options, out="r"):
        code, _, err = cli(f"search {options} --out {out} {LOCAL}")
        assert code == 0, err
        return cg.Certificate.load(f"{out}/best.json")

    return run


def again(attack, witness):
    return attack(shlex.join(shlex.split(witness.source)[2:]), "again")


def test_a_function_is_led_to_its_extremal_value(attack):
    extremal = cg.extremal_ratio(16, 4, "greedy-worst")
    line = f"graphs --n 16 --omega 4 --solver mine.py:last_clique --target {extremal}"
    assert attack(f"{line} --evaluations 300").ratio == extremal


def test_a_function_is_attacked_on_permutations(attack):
    line = "permutations --n 12 --omega 4 --solver mine.py:last_clique --target 4/3"
    best = attack(f"{line} --evaluations 3000")
    assert best.ratio >= Fraction(4, 3) and best.permutation


@pytest.mark.parametrize("cells", ["--n 6 --omega 3", "--n 6,7 --omega 2,3"])
def test_no_graph_is_asked_twice_and_the_source_repeats(attack, cells):
    line = f"graphs {cells} --solver mine.py:last_clique --objective deletion-worst --method auto"
    best = attack(f"{line} --evaluations 700")
    asked = Path("log").read_text().splitlines()
    assert 100 < len(asked) == len(set(asked)) <= 720
    assert "--method portfolio" in best.source and again(attack, best) == best


def test_the_source_keeps_the_limit_on_a_call(attack):
    line = "graphs --n 6 --omega 3 --solver edmonds --method auto --evaluations 50"
    assert "--call-limit" not in attack(line, "default").source
    best = attack(f"{line} --call-limit 90")
    assert "--call-limit 90" in best.source and again(attack, best) == best


def test_a_search_that_is_continued_goes_where_an_unbroken_one_goes(attack):
    line = "graphs --n 12 --omega 4 --solver match-flip-pivot --method portfolio --evaluations"
    for evaluations in 30, 250, 251, 600:
        attack(f"{line} {evaluations}")
    assert attack(f"{line} 600", "whole") == cg.Certificate.load("r/best.json")
    plans = [json.loads(Path(f"{o}/checkpoint.json").read_text())["plan"] for o in ("r", "whole")]
    assert plans[0] == plans[1]


def test_an_attempt_that_the_clock_cuts_off_keeps_its_find(attack):
    best = attack("graphs --n 12 --omega 4 --solver mine.py:slow --time-limit 0.7")
    assert json.loads(Path("r/checkpoint.json").read_text())["plan"]["settled"] == 0
    assert best.ratio > 1 and again(attack, best) == best


def test_stated_choices_are_moved(attack):
    best = attack("graphs --n 8 --omega 4 --solver mine.py:locked --target 6 --evaluations 2000")
    assert best.ratio >= 6 and best.choices == [2, 2]


def test_a_built_in_algorithms_ties_are_moved(attack, cli):
    line = "graphs --n 9 --omega 3 --solver match-flip-pivot --objective deletion-worst"
    best = attack(f"{line} --ties all --method choices --target 2 --evaluations 3000")
    assert best.ratio >= 2 and best.choices
    assert cli("verify r/best.json --solver match-flip-pivot")[0] == 0


def test_every_graph_is_in_the_class_and_for_the_solver(attack, monkeypatch):
    seen = []

    def watched(graph, budget):
        seen.append(graph)
        return ALGORITHMS["edmonds"].run(graph, budget)

    choosy = Algorithm("greedy", watched, excess=lambda graph: "odd" if graph.m % 2 == 0 else None)
    monkeypatch.setitem(ALGORITHMS, "greedy", choosy)
    monkeypatch.setattr(Algorithm, "warm_up", lambda _: None)
    line = "graphs --n 9 --omega 3 --class chordal --solver greedy --method auto --evaluations 400"
    assert attack(line).ratio > 1
    assert len(seen) > 50 and all(g.m % 2 and nx.is_chordal(g.to_networkx()) for g in seen)
    assert json.loads(Path("r/study.json").read_text())["unanswered"] is None


@pytest.mark.parametrize("method", ["", "--method auto"])
def test_a_released_command_still_anneals(attack, method):
    record = cg.Certificate.load(ROOT / "records/algorithms/edmonds.json")
    line = "graphs --n 12 --omega 4 --objective solver-deletion --solver edmonds --seed 0"
    assert attack(f"{line} {method} --evaluations 328").graph6 == record.graph6


def test_the_methods_for_a_solver_need_one(cli):
    code, _, err = cli("search graphs --n 8 --omega 3 --objective lp-gap --method overlay --out r")
    assert code == 2 and "give --solver" in err


def assert_sound(overlay):
    assert (matrix_of(overlay.graph) == overlay.adjacent).all()
    for labels in overlay.rows, overlay.columns:
        assert 0 <= labels.min() <= labels.max() < overlay.n
        assert all(overlay.adjacent[e] for p in parts_of(labels) for e in combinations(p, 2))


@pytest.mark.parametrize("family", ["graphs", "permutations"])
@pytest.mark.parametrize(("n", "omega"), [(1, 1), (3, 2), (13, 4), (70, 5)])
def test_starts_and_moves_keep_an_overlay_sound(family, n, omega):
    spec, rng = SearchSpec(family=family, n=n, omega=omega, solver="greedy"), Random(n)
    kinds = moves.ON_PARTS | moves.ON_EDGES | moves.ON_NUMBERS
    for draw in starts.any_extremal, starts.any_table, starts.any_record, starts.any_overlay:
        start = draw(spec, n, rng) or starts.any_overlay(spec, n, rng)
        start.mend()
        overlay = steered(start, n, rng)
        assert nx.faster_could_be_isomorphic(
            overlay.graph.to_networkx(), cg.Graph(n, start.graph.edges).to_networkx()
        )
        for move in moves.ON_WORDS if spec.permutations else kinds:
            assert_sound(overlay)
            assert overlay.has_omega(omega) == (clique_number(overlay.graph) == omega)
            move(overlay, rng.randrange(n), rng)
            overlay.mend()
        assert_sound(enlarged(overlay, spec, rng))


def test_improving_the_rows_finds_the_optimum_of_small_graphs():
    for seed in range(20):
        graph = cg.Graph.from_networkx(nx.gnp_random_graph(14, 0.4, seed))
        overlay = Overlay(matrix_of(graph), np.arange(14), np.arange(14))
        improve(overlay.adjacent, overlay.rows, 2000, seed)
        assert_sound(overlay)
        assert edges_kept(overlay.rows) == sum(
            len(part) * (len(part) - 1) // 2 for part in solve_exact(graph).partition
        )


def test_the_starts_that_ship_are_records():
    files = (cg.Certificate.load(path) for path in (ROOT / "records").glob("*/*n[0-9]*-*.json"))
    known = {(record.graph6, record.ratio) for record in files if record.n <= 60}
    for _, start in starts._records():
        ratio = Fraction(edges_kept(start.rows), edges_kept(start.columns))
        assert (start.graph.graph6, ratio) in known
