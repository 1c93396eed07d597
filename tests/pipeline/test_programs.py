"""Programs in other languages as solvers."""

import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import psutil
import pytest

import cliquegap as cg
from pipeline.execution.algorithms import resolve
from pipeline.execution.references import split_solvers
from pipeline.execution.user_code.executable import Executable
from pipeline.studies.batch.study_file import read_study_file
from pipeline.studies.launch.bundle import INPUTS, make_bundle, read_steps
from solvers.budget import Budget
from tests.processes import ROOT, finish, start, wait_until

pytestmark = pytest.mark.usefixtures("cli", "no_report")
LOCAL = "--no-ray --no-mlflow"
HERE = {"ray": False, "mlflow": False, "progress": False}
PATH = cg.Graph(3, [(0, 1), (1, 2)])
DELETE_ALL = "tail -n +2"
MANY = """
import os, sys
print(os.getpid(), file=open(os.environ["STARTS"], "a"))
for line in sys.stdin:
    if line.startswith("p"):
        for _ in range(int(line.split()[3])):
            print(sys.stdin.readline(), end="")
        print("end", flush=True)
"""


def script(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(f"#!/bin/sh\n{text}\n")
    Path(name).chmod(0o755)


def alive(file):
    pids = map(int, Path(file).read_text().split())
    found = (psutil.Process(pid) for pid in pids if psutil.pid_exists(pid))
    return [process for process in found if process.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.slow
def test_a_c_program_on_ray_is_run_again_after_a_rebuild():
    source, sums = (ROOT / "examples/first_fit.c").read_text(), []
    worse = source.replace("&& !edge[u * (n + 1) + v]) fits", ") fits")
    for text, flag in ((source, "--ray"), (source, "--no-ray"), (worse, "--ray")):
        Path("mine.c").write_text(text)
        subprocess.run(["cc", "-O1", "-o", "mine", "mine.c"], check=True)
        line = f"sweep graphs --n 3..5 --solver exec:./mine --out o --no-mlflow {flag}"
        finish(start(line, Path.cwd()))
        table = cg.load_study("o").algorithms
        sums.append((table["kept_sum"].sum(), table["seconds"].sum(), table["algorithm"][0]))
    assert sums[0] == sums[1] and sums[0][0] > 0 == sums[2][0] and sums[0][2] == "exec:./mine"


def test_the_digest_follows_the_files_that_the_command_names():
    script("run", "")
    for name in ("a.txt", "b.txt", "classes/c.txt", "other.txt"):
        script(name, "")
    digests = [resolve(command := "exec:./run a.txt --with=b.txt -cp classes .").digest]
    for name in ("other.txt", "run", "a.txt", "b.txt", "classes/c.txt"):
        script(name, "# changed")
        digests.append(resolve(command).digest)
    assert digests[0] == digests[1] and len(set(digests)) == 5


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("echo first >&2; echo last >&2; exit 3", "code 3; its standard error ends: first last"),
        ("kill -SEGV $$", "killed by signal 11 (Segmentation fault)"),
        ("echo 2 3", "it deletes 2 3, an edge that the graph lacks"),
        ("echo 0 1", "vertices are numbered from 1"),
        ("echo why >&2", "has the edges 2 1 and 1 3, but not 2 3; its standard error ends: why"),
        ("echo 1 2; echo done", "line 2 of its output is not an edge: 'done'"),
        ("yes 1 2", "it printed more than 10 MB"),
    ],
)
def test_a_fault_gets_one_line_with_the_instance(cli, text, words):
    script("mine", text)
    code, out, err = cli("solve --perm 2,3,1 --solvers exec:./mine")
    assert (code, out, err.count("\n")) == (1, "", 1) and "Bo (graph6)" in err
    assert words in err


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("", "names no program"),
        ("mine", "there is no program mine: write ./mine"),
        ("./absent", "there is no program ./absent"),
        ("./plain", "not executable"),
        ("./mine 'open", "No closing quotation"),
        ("./mine | tee log", "no shell runs the command"),
        ("--fast ./mine", "before the program come only --many"),
    ],
)
def test_a_bad_command_is_refused_before_any_work(cli, command, words):
    script("mine", "")
    Path("plain").touch()
    code, _, err = cli(f"sweep graphs --n 3 --out o {LOCAL} --solver", f"exec:{command}")
    assert (code, err.count("\n")) == (2, 1) and words in err and not Path("o").exists()


def test_no_shell_sees_the_command_and_each_call_has_its_seed():
    script("my dir/mine", f'echo "$1" $CLIQUEGAP_SEED >> ../calls; {DELETE_ALL} | sed "s/$/\\r/"')
    os.mkdir("work")
    os.chdir("work")
    odd = "$(touch gone);`touch gone`, *=x"
    study = cg.sweep("graphs", n=4, solver=f"exec:'../my dir/mine' '{odd}'", out="o", **HERE)
    calls = [line.rsplit(" ", 1) for line in Path("../calls").read_text().splitlines()]
    assert {word for word, _ in calls} == {odd} and len({seed for _, seed in calls}) == 11
    assert not Path("gone").exists() and study.algorithms["kept_sum"].sum() == 0
    assert split_solvers("exec:./a 1,2,exec:./b,cgw") == ["exec:./a 1,2", "exec:./b", "cgw"]


def test_a_large_graph_passes_through_both_pipes():
    graph = nx.gnm_random_graph(3000, 40_000, 0)
    assert cg.solve(graph, f"exec:{DELETE_ALL}").tail == 0
    assert cg.solve(nx.complete_graph(400), "exec:true").true == 79_800


def test_a_time_out_ends_the_whole_group_and_an_answer_on_sigterm_counts():
    script("hangs", "trap '' TERM; sleep 600 & echo $$ $! > pids; wait")
    assert resolve("exec:./hangs").solve(PATH, 0.3) is None
    wait_until(lambda: not alive("pids"), 10)
    script("leaves", "sleep 600 & echo $! > pids; echo 1 2")
    assert resolve("exec:./leaves").solve(PATH, 100).partition == [[0], [1, 2]]
    wait_until(lambda: not alive("pids"), 10)
    script("patient", "trap 'echo 2 3; exit 0' TERM; sleep 600 & wait")
    assert resolve("exec:./patient").solve(PATH, 0.5).partition == [[0, 1], [2]]


@pytest.mark.skipif(sys.platform != "linux", reason="the kernel's signal is Linux's")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_program_does_not_outlive_its_study(number):
    script("hangs", "sleep 600 & echo $$ $! > next; mv next pids; wait")
    process = start("sweep graphs --n 3 --solver exec:./hangs --out o --no-mlflow", Path.cwd())
    wait_until(Path("pids").exists)
    process.send_signal(number)
    wait_until(lambda: not alive("pids"), 20)
    process.communicate()


def test_one_process_serves_many_graphs(cli, monkeypatch):
    Path("many.py").write_text(MANY)
    monkeypatch.setenv("STARTS", "starts")
    solvers = [f"exec:--many {sys.executable} many.py", f"exec:{DELETE_ALL}"]
    study = cg.sweep("graphs", n="1..5", solver=solvers, out="o", **HERE)
    tables = study.algorithms.drop("seconds", "solver").partition_by("algorithm", include_key=False)
    assert tables[0].equals(tables[1]) and tables[0]["count"].sum() == 52
    assert len(Path("starts").read_text().split()) == 1 and not alive("starts")
    code, _, err = cli("solve --perm 2,1 --solvers", "exec:--many true")
    assert code == 1 and "printed no line `end`" in err


def test_a_process_that_replaces_a_late_one_gets_an_untimed_graph_first(monkeypatch):
    late = 'print(line.split()[3], file=open("seen", "a"))\n        while " 2" in line[7:]: pass'
    Path("many.py").write_text(MANY.replace("for _ in", f"{late}\n        for _ in"))
    monkeypatch.setenv("STARTS", "starts")
    solver = resolve(f"exec:--many {sys.executable} many.py")
    graphs = cg.Graph(3, [(0, 1)]), PATH, cg.Graph(3, [])
    answers = list(solver.solve_each([(graph, 0) for graph in graphs], 2, None))
    assert [answer is None for answer in answers] == [False, True, False]
    assert Path("seen").read_text().split() == ["1", "1", "2", "1", "0"]


def test_a_copy_runs_where_the_files_are_not(tmp_path):
    script("far/answer", "echo 1 2")
    script("project/bin/mine", 'sh "${1#--from=}"; sh "$2"')
    script("project/second", "echo 2 3")
    program = Executable.load(f"exec:--in=project bin/mine --from={tmp_path}/far/answer second")
    sent = pickle.dumps(program.portable())
    for folder in ("far", "project"):
        shutil.rmtree(folder)
    assert pickle.loads(sent).run(PATH, Budget(), 0)[0] == [[0], [1], [2]]
    with pytest.raises(cg.InputError, match="cannot run on node"):
        pickle.loads(sent).check_here()  # It deletes an edge that the probe lacks.


def test_a_study_files_command_is_relative_to_it_and_travels_to_a_head(monkeypatch, tmp_path):
    script("project/mine", 'sh "$1"')
    script("project/steps.sh", DELETE_ALL)
    Path("project/s.yaml").write_text(
        "sweeps: {family: graphs, n: 3, solver: exec:./mine steps.sh}"
    )
    study = cg.run("project/s.yaml", out="o", **HERE)
    assert set(study.algorithms["algorithm"]) == {"exec:./mine steps.sh"}
    bundle = make_bundle(read_study_file(Path("project/s.yaml")).steps)
    (tmp_path / "sent").mkdir()
    bundle.write(tmp_path / "sent", {})
    monkeypatch.chdir(tmp_path / "sent" / INPUTS)
    (step,) = read_steps(json.loads(json.dumps(bundle.steps)))
    there = resolve(*step.spec.solver)
    assert there.name == "exec:./mine steps.sh" and there.solve(PATH).partition == [[0], [1], [2]]
