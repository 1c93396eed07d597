"""Studies from Python: the user's functions and graphs, and the user's process left as it was."""

import asyncio
import inspect
import os
import signal
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from importlib import import_module
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import cliquegap as cg
from cliquegap.cli import _Parser

HERE = {"ray": False, "mlflow": False}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch, no_report):
    monkeypatch.chdir(tmp_path)


def script(text, **options):
    Path("script.py").write_text(textwrap.dedent(text))
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def pairs_up_to(most):
    def pairs(graph):
        matched = [set(pair) for pair in sorted(nx.max_weight_matching(graph))[:most]]
        return matched + [{v} for v in set(graph).difference(*matched)]

    return pairs


def process_state():
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    return dict(os.environ), os.getcwd(), handlers, list(sys.path), sys.excepthook


@pytest.mark.slow
def test_a_closure_runs_on_ray_from_a_thread_and_an_event_loop(capfd):
    before = process_state()

    async def in_a_loop():
        return cg.sweep(
            "graphs", n=5, solver=pairs_up_to(1), claim=3, out="loop", ray=True, mlflow=False
        )

    with ThreadPoolExecutor() as pool:
        future = pool.submit(cg.sweep, "graphs", n=range(4, 6), solver=pairs_up_to(9), out="thread")
        looped = asyncio.run(in_a_loop())
    assert process_state() == before and capfd.readouterr().out == ""
    assert future.result().summary["solver"][-1] == "5/1" and looped.summary["solver"][-1] == "10/1"
    assert cg.verify(looped.counterexample).ratio > 3
    assert len(cg.load_runs()) == 1 + 1 + 4 + 5  # The sweep, its solver, and the cells.


def test_results_follow_the_function_and_what_it_refers_to():
    def worst(solver):
        study = cg.sweep("graphs", n=4, solver=solver, out="r", **HERE)
        (shard,) = Path("r/shards").glob("solver-*/*")
        return study.summary["solver"][-1], shard.stat().st_mtime_ns

    first = worst(pairs_up_to(2))
    assert first[0] == "3/1" and worst(pairs_up_to(2)) == first
    assert worst(pairs_up_to(1))[0] == "6/1"


def test_a_modules_function_is_what_is_in_memory(monkeypatch, tmp_path):
    Path("my_module.py").write_text(
        "LIMIT = 9\ndef f(graph):\n    import my_lazy\n    return my_lazy.parts(graph, LIMIT)"
    )
    lazy = "def parts(g, k): return [list(g)] if g.size() == 3 <= k else [[v] for v in g]"
    Path("my_lazy.py").write_text(lazy)
    monkeypatch.syspath_prepend(tmp_path)
    module = import_module("my_module")

    def on_a_triangle():
        return cg.sweep([nx.cycle_graph(3)], solver=module.f, out="r", **HERE).instances["solver"][
            0
        ]

    assert on_a_triangle() == 3
    module.LIMIT = 0
    assert on_a_triangle() == 0
    Path("my_lazy.py").write_text(lazy.replace(" <= k", ""))
    assert on_a_triangle() == 3


def test_graphs_and_families_from_python():
    graphs = (
        nx.relabel_nodes(graph, str) for graph in (nx.petersen_graph(), nx.karate_club_graph())
    )
    rows = cg.sweep(graphs, out="graphs", **HERE).instances
    assert rows.select("name", "optimum").rows() == [
        ("Petersen Graph", 5),
        ("Zachary's Karate Club", 25),
    ]
    family = partial(nx.random_regular_graph, 3)
    assert cg.sweep(family, n=[6], samples=3, out="f", **HERE).instances["m"].to_list() == [9] * 3
    found = cg.search(family, n=8, omega=3, solver=pairs_up_to(9), evaluations=20, out="s", **HERE)
    assert found.witness().graph.m == 12 and found.witness().ratio > 1


def test_numpy_numbers_are_numbers():
    numbers = {"samples": np.int64(2), "p": np.float32(0.5), "workers": np.int8(1)}
    study = cg.sweep("gnp", n=np.arange(4, 6), out="r", **numbers, **HERE)
    assert study.instances["n"].to_list() == [4, 4, 5, 5]


def test_the_other_studies():
    table = cg.extremal(range(5, 7), 3, out=Path("e"), mlflow=False)
    assert table.summary["edmonds_worst"].to_list() == ["4/3", "3/2"]
    Path("s.yaml").write_text("ray: false\nmlflow: false\nsweeps: [{family: graphs, n: 4..5}]")
    assert cg.run("s.yaml", dry_run=True).summary["instances"].to_list() == [11, 34]
    assert not Path("results").exists()
    assert cg.run("s.yaml").summary["count"].sum() == 45
    assert cg.report("e", "results/s", out="both.html").stat().st_size


def test_a_float_claim_means_its_fraction():
    study = cg.sweep([nx.cycle_graph(3)], solver=lambda g: [g], claim=4 / 3, out="r", **HERE)
    assert Fraction(study.spec["claim"]) == Fraction(4, 3)


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: cg.sweep("graph", n=4, out="r"), cg.InputError, "did you mean 'graphs'"),
        (lambda: cg.sweep("graphs", n=4), cg.InputError, "result folder"),
        (lambda: cg.sweep("graphs", n=range(9, 4), out="r"), cg.InputError, "sizes are missing"),
        (lambda: cg.sweep([nx.path_graph(3), 7], out="r"), cg.InputError, "item 1"),
        (lambda: cg.sweep([], out="r"), cg.InputError, "no graph"),
        (lambda: cg.run("absent.yaml"), cg.InputError, "absent.yaml"),
        (
            lambda: cg.sweep("graphs", n=3, solver=lambda graph: 1 / 0, out="r", **HERE),
            cg.CheckError,
            "ZeroDivisionError",
        ),
    ],
)
def test_errors_are_exceptions(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


@pytest.mark.parametrize("name", ["sweep", "search", "extremal", "run", "launch"])
def test_every_flag_is_a_keyword(name):
    parser = _Parser()
    import_module(f"cliquegap.commands.{name}").add_arguments(parser)
    flags = {action.dest for action in parser._actions} - {"help", "named_family", "no_ray"}
    flags -= {"example", "stop"}  # These run no study.
    assert flags <= set(inspect.signature(getattr(cg, name)).parameters)


@pytest.mark.slow
def test_inside_the_users_own_ray_and_mlflow_run(tmp_path):
    (tmp_path / "ray_bootstrap_config.yaml").write_text("{}")
    private = {
        "HOME": str(tmp_path),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_USAGE_STATS_REPORT_URL": "disabled",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
        "MLFLOW_DISABLE_TELEMETRY": "true",
        "MLFLOW_MODEL_CATALOG_URI": "",
        "MLFLOW_DISABLE_AGENT_HINT": "true",
    }
    text = """
        import os, mlflow, psutil, ray
        import cliquegap as cg

        ray.init(address="local", num_cpus=1, include_dashboard=False)
        mlflow.set_tracking_uri("sqlite:///mine.db")
        with mlflow.start_run() as mine:
            before = dict(os.environ)

            def on_my_ray(graph):
                ancestors = psutil.Process().parents()
                raylet = next(process for process in ancestors if process.name() == "raylet")
                assert raylet.ppid() == driver
                return [[v] for v in graph]

            driver = os.getpid()
            assert cg.sweep("graphs", n=3, solver=on_my_ray, out="r").complete
            assert dict(os.environ) == before
            assert mlflow.active_run().info.run_id == mine.info.run_id
            assert mlflow.get_run(mine.info.run_id).info.status == "RUNNING"
        assert ray.get(ray.remote(lambda: 7).remote()) == 7
    """
    script(text, env=os.environ | private)


@pytest.mark.parametrize("first", ["import solvers, cliquegap", "import cliquegap, solvers"])
def test_a_users_own_module_stays_theirs(first):
    Path("solvers.py").write_text("MINE = True")
    text = f"""
        {first}
        try:
            cliquegap.solve
        except ImportError as error:
            print(error)
        import solvers
        assert solvers.MINE
    """
    assert f"{Path.cwd()}/solvers.py hides" in script(text).stdout
    command = [sys.executable, "-m", "cliquegap", "solve", "--perm", "2,1"]
    assert "optimum" in subprocess.check_output(command, text=True)


def test_the_import_loads_nothing_heavy():
    loaded = script("import sys, cliquegap; print(*sys.modules)").stdout.split()
    assert not {"numpy", "rich", "pydantic", "solvers", "pipeline"} & set(loaded)


def test_the_version_and_completion(tmp_path):
    command = [sys.executable, "-m", "cliquegap"]
    assert subprocess.check_output([*command, "--version"], text=True).strip() == cg.__version__
    assert "complete " in subprocess.check_output([*command, "completion", "bash"], text=True)
    for line, word in ("cliquegap swe", "sweep"), ("cliquegap sweep graphs --max-o", "--max-omega"):
        asking = {"_ARGCOMPLETE": "1", "COMP_LINE": line, "COMP_POINT": str(len(line))}
        asking["_ARGCOMPLETE_STDOUT_FILENAME"] = str(tmp_path / "words")
        subprocess.run(command, env=os.environ | asking, check=True)
        assert (tmp_path / "words").read_text().split() == [word]


def test_a_path_may_be_text_but_a_familys_name_wins():
    for name in ("edges.csv", "graphs"):
        Path(name).write_text("1,2\n2,3\n3,4\n")
    assert cg.sweep("edges.csv", header=True, out="a", **HERE).instances["m"].to_list() == [2]
    assert cg.sweep("graphs", n=4, out="b", **HERE).summary["count"].sum() == 11


def test_costs_may_be_typed_as_on_the_command_line():
    build = partial(cg.construct, "occp", perm="2,1", budget=1)
    assert build(costs="0, 1").facts == build(costs=[0, 1]).facts
    with pytest.raises(cg.InputError, match="not a list"):
        build(costs="0,x")
