"""A study is exported, moved and computed again."""

import io
import json
import shutil
import sys
import zipfile
from pathlib import Path

import polars as pl
import pytest

import cliquegap as cg
from tests.processes import ROOT

SINGLETONS = "def solve(graph): return [[v] for v in graph]\n"
MATCHING = """import networkx as nx
def solve(graph):
    pairs = [list(edge) for edge in nx.maximal_matching(graph)]
    return pairs + [[v] for v in graph if not any(v in pair for pair in pairs)]
"""
HOST = "the-lab-machine"


def contents(archive):
    """By member, its text."""
    with zipfile.ZipFile(archive) as packed:
        for name in packed.namelist():
            data = packed.read(name)
            if name.endswith(".parquet"):
                about = pl.read_parquet_metadata(io.BytesIO(data))
                data = repr((pl.read_parquet(data).rows(), about)).encode()
            yield name, name + data.decode(errors="replace")


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new))


@pytest.mark.slow
def test_the_papers_study_is_rerun_from_its_archive(cli, run, tmp_path, monkeypatch):
    for name in ("paper", "graphs"):
        shutil.copytree(ROOT / "examples" / name, tmp_path / "author" / name)
    run(f"run {tmp_path}/author/paper/study.yaml --out author/r --tracking-uri http://me:pw@lab")
    host = cg.load_study("author/r").manifest["environment"]["host"]
    for manifest in Path("author/r").rglob("study.json"):
        edit(manifest, f'"{host}"', f'"{HOST}"')
    assert cli("export author/r referee/paper.zip --inputs")[0] == 0
    shutil.rmtree("author")
    monkeypatch.chdir("referee")
    texts = dict(contents("paper.zip"))
    assert "paper/report.html" in texts
    for private in (str(tmp_path), HOST, "@lab"):
        assert [name for name, text in texts.items() if private in text] == []

    refusal = run("rerun paper.zip --out again", 2)
    assert "soft_greedy.py:partition" in refusal and "--trust" in refusal
    assert not Path("again").exists()
    assert "every value agrees" in run("rerun paper.zip --out again --trust")

    shutil.unpack_archive("paper.zip")
    assert cli("verify paper --exact-limit 0")[0] == 0
    edit("paper/provenance/code/soft_greedy.py", "v = max(", "v = min(")
    said = run("rerun paper --out edited --trust", 1)
    assert "networks: runs, n=" in said and "kept was" in said
    assert "soft_greedy.py has been edited" in said
    rows = pl.read_csv("edited/differences.csv").filter(table="runs")["row"]
    assert set(rows.str.extract(r"solver=(\S+)")) == {"soft(lam=0)", "soft(lam=0.5)"}


@pytest.mark.parametrize(
    "line",
    [
        "sweep permutations --n 3..5 --avoid 2413 --where 'lp >= optimum\n and m > 3'",
        "sweep gnp --n 5,6 --samples 3 --p 0.50001 --solver 'a b=edmonds' --solver cgw --ties all "
        "--numberings 2 --claim 'a b:deleted:3' --claim deleted:100",
        "search graphs --n 6..7 --omega 3..4 --objective edmonds-worst --evaluations 60 "
        "--seed 4611686018427387904",
        "extremal --n 3..6 --omega 3",
    ],
)
def test_the_stored_study_file_has_the_same_settings(cli, run, line):
    run(f"{line} --out r")
    assert "every value agrees" in run("rerun r --out again")
    assert cli("run r/provenance/study.yaml --out file --no-ray --no-mlflow")[0] == 0
    old, new = cg.load_study("r").spec, cg.load_study("file").steps[0].spec
    changed = {key for key in old if old[key] != new[key]}
    assert changed <= {"where", "evaluations"}
    assert "record.json" not in "".join(cli("verify r --exact-limit 0")[1:])


def test_the_record_follows_a_widened_study_and_a_changed_value_is_named(run):
    run("sweep graphs --n 4 --out r")
    run("sweep graphs --n 4..5 --out r")
    assert "--n 4..5" in json.loads(Path("r/provenance/record.json").read_text())["command"]
    edit("r/summary.csv", "\n5,2,13,", "\n5,2,14,")
    assert "summary, n=5 omega=2: count was 14, is 13" in run("rerun r --out again", 1)
    assert "not empty" in run("rerun r --out again", 2)


def test_inputs_are_found_by_their_hashes(run, export, write):
    write({"data/a.g6": "DQc\n", "data/b.edges": "1 2\n2 3\n"})
    run("sweep file data --out r")
    export("r r.zip")
    assert not [name for name, _ in contents("r.zip") if name.endswith(".edges")]
    Path("data").rename("moved")
    assert "data was not found: name its place with --inputs" in run("rerun r.zip --out x", 2)
    write({"moved/later.g6": "DQo\n"})
    run("rerun r.zip --out again --inputs moved")
    write({"moved/a.g6": "DQo\n"})
    assert "a.g6 has another SHA-256" in run("rerun r.zip --out x --inputs moved", 2)


def test_a_program_with_absolute_paths_travels(run, export, write, tmp_path):
    script = "import sys, words\nprint(*(l for l in sys.stdin if l[0] not in words.SKIP), sep='')"
    write({"bin/all.py": script, "bin/words.py": "SKIP = 'pc'", "bin/other.py": ""})
    run(f"sweep graphs --n 3 --solver 'exec:{sys.executable} -S {tmp_path}/bin/all.py' --out r")
    export("r r.zip")
    shutil.rmtree("bin")
    texts = dict(contents("r.zip"))
    assert {Path(name).name for name in texts if "/code/" in name} == {"all.py", "words.py"}
    assert [
        name for name, text in texts.items() if tmp_path.name[:20] in text.replace("-", "_")
    ] == []
    assert "exec:" in run("rerun r.zip --out again", 2)
    assert "every value agrees" in run("rerun r.zip --out again --trust")


def test_a_stored_study_file_chooses_no_place_and_hides_no_code(run, write, tmp_path):
    run("sweep graphs --n 3 --out r")
    file = Path("r/provenance/study.yaml")
    plain = file.read_text()
    file.write_text(plain + "out: chosen\nmlflow: true\ntracking_uri: sqlite:///chosen.db\n")
    run("rerun r --out again")
    assert not list(tmp_path.glob("chosen*"))
    for solver in (f"exec:touch {tmp_path}/ran", f"edmonds,a={tmp_path}/x.py:f"):
        file.write_text(plain + f"  solvers: ['{solver}']\n")
        assert "--trust" in run("rerun r --out x", 2)
    write({"private.g6": "DQc\n"})
    file.write_text(f"sweeps: [{{name: sweep, family: file, file: {tmp_path}/private.g6}}]")
    assert "not a recorded input" in run("rerun r --out x", 2)
    assert not Path("ran").exists() and not Path("x").exists()


def test_opening_a_folder_runs_none_of_its_code(cli, run, export, write, tmp_path):
    write({"mine.py": SINGLETONS})
    run("sweep graphs --n 3 --solver mine.py:solve --out r")
    write({"r/provenance/code/mine.py": f"open({str(tmp_path / 'ran')!r}, 'w')\n{SINGLETONS}"})
    cg.load_study("r"), cli("status r"), cli("verify r"), export("r r.zip")
    run("rerun r.zip --out again", 2)
    assert not Path("ran").exists()
    run("rerun r.zip --out again --trust")
    assert Path("ran").exists()


def test_a_call_that_timed_out_is_not_called_wrong(run, write, tmp_path):
    slow = f"import os, time\n{MATCHING}".replace(
        "    pairs =", f"    time.sleep(9 * os.path.exists('{tmp_path}/slow'))\n    pairs ="
    )
    write({"mine.py": slow, "slow": "", "a.g6": "DQc\n"})
    run("sweep file a.g6 --solver mine.py:solve --time-limit 0.5 --out r")
    Path("slow").unlink()
    said = run("rerun r --out again --trust")
    assert "where a time limit decided" in said and "every value agrees" not in said


@pytest.mark.parametrize("method", ["auto", "anneal"])
def test_a_search_that_time_stopped_is_repeated_by_its_count(run, method):
    search = f"search permutations --n 14 --omega 5 --objective lp-gap --method {method}"
    run(f"{search} --time-limit 0.3 --out r")
    assert "repeated by its" in run("rerun r --out again")
    assert cg.load_study("again").summary["stopped_by"][0] == "evaluations"


@pytest.mark.parametrize(
    "name", ["format-1/exhaustive", "format-1/sampled", "format-1/search", "format-2/frontier"]
)
def test_an_earlier_releases_folder_is_rerun_from_its_spec(run, export, name):
    export(f"{ROOT}/tests/pipeline/stored/{name} old.zip")
    assert "every value agrees" in run("rerun old.zip --out again")


def test_an_earlier_releases_folder_has_no_code(run):
    said = run(f"rerun {ROOT}/tests/pipeline/stored/format-2/solver --out again --trust", 2)
    assert "earlier releases stored no code" in said and said.count("\n") == 1


def test_a_sample_of_numberings_excuses_no_difference(run, write):
    write({"mine.py": MATCHING, "a.g6": "DQc\n"})
    run("sweep file a.g6 --solver mine.py:solve --numberings 2 --out r")
    write({"r/provenance/code/mine.py": SINGLETONS})
    assert "time limit" not in run("rerun r --out again --trust", 1)


def test_a_search_keeps_its_start(run):
    search = "search graphs --omega 3 --objective edmonds-worst --evaluations 20"
    run(f"{search} --n 6 --out small")
    run(f"{search} --n 7 --start small/best.json --out r")
    shutil.rmtree("small")
    assert "every value agrees" in run("rerun r --out again")
    run(f"{search} --n 7 --out r")
    assert "continued with other starts" in run("rerun r --out x", 2)
