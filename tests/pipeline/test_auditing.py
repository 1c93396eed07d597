"""`verify FOLDER`: edited tables, exchanged certificates, and shards that a faulty solver wrote."""

import csv
import json
import shutil
from pathlib import Path

import polars as pl
import pytest

import cliquegap as cg
from pipeline.studies.auditing.audit import audit

QUIET = {"ray": False, "mlflow": False, "progress": False}
STORED = Path(__file__).parent / "stored"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    root = tmp_path_factory.mktemp("audited")
    asked = {"where": "lp > optimum", "by": "triangles", "claim": "7 * lp <= 8 * optimum"}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pipeline.studies.lifecycle._report", id)
        cg.sweep("graphs", n="1..5", solver="cgw", out=root / "all", **asked, **QUIET)
        cg.sweep("gnp", n=7, samples=6, solver="greedy", out=root / "sampled", **QUIET)
        search = {"objective": "edmonds-worst", "evaluations": 200}
        cg.search("permutations", n="6..7", omega=3, out=root / "frontier", **search, **QUIET)
        cg.search("permutations", n=6, omega=3, out=root / "search", **search, **QUIET)
        cg.extremal(n="5..6", omega=3, out=root / "extremal", mlflow=False, progress=False)
    return root


@pytest.fixture
def copy(made, tmp_path):
    return lambda name: Path(shutil.copytree(made / name, tmp_path / name))


def edit(file, column, text, row=-1):
    rows = list(csv.DictReader(file.read_text().splitlines()))
    rows[row] |= {column: text} if column else {}
    with file.open("w", newline="", encoding="utf-8-sig") as out:  # As a spreadsheet saves it.
        writer = csv.DictWriter(out, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def faults(folder, recheck=0):
    return audit(folder, recheck, None).faults


def test_sound_folders_pass_and_say_what_was_checked(made, cli):
    code, out, _ = cli(f"verify {made} --exact-limit 0 --recheck 6")
    assert code == 0
    assert out.count("the tables agree with the shards") == 2
    assert out.count("6 instances solved again by the plain code agree") == 2
    assert out.count("the table agrees with its certificates") == 3
    assert "6 instances solved again" in str(cg.verify(made / "sampled", recheck=6))


@pytest.mark.parametrize("folder", sorted(STORED.glob("*/*")), ids=lambda path: path.name)
def test_the_folders_of_releases_pass(folder):
    assert faults(folder, recheck=2) == []


@pytest.mark.parametrize(("column", "text"), [("edmonds_worst", "7/5"), ("count", "12")])
def test_an_edited_summary_names_its_cell(copy, cli, column, text):
    edit((folder := copy("all")) / "summary.csv", column, text, row=-3)
    code, _, err = cli(f"verify {folder} --exact-limit 0")
    assert code == 1
    assert err.count("\n") == 1
    assert f"summary.csv, n=5 omega=3, {column}: it says {text}, but from the shards it is" in err
    with pytest.raises(cg.CheckError, match=f"n=5 omega=3, {column}"):
        cg.verify(folder, exact_limit=0)
    assert json.loads(cli(f"verify {folder} --json")[1].splitlines()[-1])["status"] == "false"


@pytest.mark.parametrize(
    ("name", "file", "columns"),
    [
        ("all", "summary.csv", None),
        ("all", "claims.csv", ["holds", "counterexample"]),
        ("all", "by.csv", ["count", "lp_gap"]),
        ("all", "algorithms.csv", ["count"]),
        ("sampled", "means.csv", ["mean"]),
        ("sampled", "runs.csv", ["kept"]),
        ("search", "summary.csv", ["ratio", "evaluations", "bound", "extremal", "limit"]),
        ("frontier", "summary.csv", ["ratio", "evaluations", "proven"]),
        ("extremal", "extremal.csv", ["edmonds_worst", "edmonds_best", "bound"]),
    ],
)
def test_any_edited_value_is_found(copy, name, file, columns):
    path = (folder := copy(name)) / file
    sound = path.read_bytes()
    edit(path, None, None)
    assert faults(folder) == []
    for column in columns or pl.read_csv(sound).columns[2::4]:
        path.write_bytes(sound)
        edit(path, column, "77")
        (fault,) = faults(folder)
        assert fault.startswith(file) and f"{column}: it says 77" in fault


def test_rows_files_and_shards_that_are_gone(copy):
    folder = copy("all")
    lines = (folder / "summary.csv").read_text().splitlines(keepends=True)
    (folder / "summary.csv").write_text("".join(lines[:-1]))
    (folder / "matches.g6").write_text("")
    (folder / "by.csv").unlink()
    assert [fault[:40] for fault in faults(folder)] == [
        "summary.csv, n=5 omega=5: the row is mis",
        "by.csv is missing or unreadable",
        "matches.g6 does not have the graphs that",
    ]
    next(folder.glob("shards/n5*")).write_bytes(b"edited")
    assert faults(folder) == ["some shards are missing or fail their checksums"]


def test_without_shards_the_summary_is_held_against_the_histogram(copy):
    shutil.rmtree((folder := copy("sampled")) / "shards")
    assert "no shards" in str(audit(folder, 2, None))
    assert faults(folder, 2) == []
    edit(folder / "summary.csv", "count", "77")
    assert "count: it says 77, but from the histogram" in faults(folder)[0]


def test_a_true_certificate_of_another_record_does_not_serve(copy):
    witnesses = copy("all") / "witnesses"
    shutil.copy(
        witnesses / "n4-omega3-edmonds-worst.json", witnesses / "n5-omega3-edmonds-worst.json"
    )
    (witnesses / "n5-omega2-lp-gap.json").unlink()
    found = "\n".join(faults(witnesses.parent))
    assert "n=5 omega=3 edmonds_worst has the ratio 4/3, but witnesses/n5-omega3" in found
    assert "is about another graph" in found
    assert "n5-omega2-lp-gap.json" in found


@pytest.mark.parametrize("name", ["all", "sampled"])
def test_only_a_recheck_finds_a_wrong_solver(made, monkeypatch, name):
    """The plain code stands in for the truth, from which the stored values then differ."""
    from pipeline.studies.auditing.recheck import DEFINITIONS

    right = DEFINITIONS["optimum"]
    monkeypatch.setitem(DEFINITIONS, "optimum", lambda graph: right(graph) + 100)
    assert faults(made / name) == []
    assert "its optimum is 10" in faults(made / name, recheck=3)[0]


def test_recheck_needs_a_count_and_a_result_folder(made, cli):
    assert "at least 1" in cli(f"verify {made} --recheck 0")[2]
    assert "needs the result folder" in cli(f"verify {made}/search/best.json --recheck 2")[2]
