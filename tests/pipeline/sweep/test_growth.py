"""A folder of graphs that changes between sweeps."""

import shutil
from pathlib import Path

import networkx as nx
import pytest

import cliquegap as cg
from pipeline.studies.sweep.worker import solving
from tests.pipeline.sweep.experiments import HERE, LOCAL, calls, values, write_graph, write_solvers

pytestmark = pytest.mark.usefixtures("cli", "no_report")


@pytest.fixture(autouse=True)
def mine(cli):
    write_solvers()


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
