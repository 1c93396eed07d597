"""`verify FOLDER`: edited tables, exchanged certificates, and shards that a faulty solver wrote."""

import csv
import json
import re
import shutil
from functools import partial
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
        ("frontier", "summary.csv", ["ratio", "evaluations", "proven", "seed"]),
        ("frontier", "trajectory.csv", ["ratio", "bound"]),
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


def test_a_recheck_passes_over_the_clique_numbers_that_a_sweep_dropped(tmp_path):
    cg.sweep("cographs", n=6, max_omega=2, out=tmp_path, **QUIET)
    assert faults(tmp_path, recheck=10) == []


def singles(graph, lam=0):
    first = next(iter(graph.edges))
    return [list(first), *([v] for v in graph if v not in first)]


@pytest.mark.parametrize(
    "settings",
    [
        {"solver": "a=stc-pivot", "objective": "deletion-worst"},
        {"solver": "a=stc-random-pivot", "objective": "deletion-worst", "repeats": 2},
        {"solver": {"b c": partial(singles, lam=1)}},
        {"solver": "b=greedy", "maximise": "m - b"},
    ],
)
@pytest.mark.slow
def test_a_search_passes_whatever_its_solver_is_called(tmp_path, settings):
    cg.search("graphs", n=5, omega=3, evaluations=20, islands=1, out=tmp_path, **settings, **QUIET)
    assert faults(tmp_path) == []


def saved_again(file, change=lambda cell: cell, extra=(), **dialect):
    rows = list(csv.reader(file.read_text().splitlines()))
    with file.open("w", newline="") as out:
        csv.writer(out, **dialect).writerows([*map(change, row), *extra] for row in rows)


@pytest.mark.parametrize("name", ["all", "sampled", "frontier", "extremal"])
@pytest.mark.parametrize(
    "form",
    [
        {"delimiter": ";", "change": lambda cell: re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", cell)},
        {"delimiter": "\t", "lineterminator": "\r"},
        {"quoting": csv.QUOTE_ALL, "change": lambda cell: re.sub(r"\.0$", "", cell)},
        {"change": lambda cell: cell.upper() if cell in ("true", "false", "n") else f" {cell}"},
        {"extra": ["", ""]},
    ],
)
def test_a_table_that_a_spreadsheet_saved_again_is_judged_by_its_values(copy, name, form):
    files = sorted((folder := copy(name)).glob("*.csv"))
    for file in files:
        saved_again(file, **form)
    verdict = audit(folder, 0, None)
    assert (verdict.faults, verdict.unchecked) == ([], [])
    file = folder / ("extremal.csv" if name == "extremal" else "summary.csv")
    file.write_bytes(file.read_bytes().replace(b"3/2", b"03-Feb", 1))
    (fault,) = faults(folder)
    assert "it says 03-Feb" in fault


def test_columns_that_are_added_renamed_or_under_a_title(copy):
    file = (folder := copy("all")) / "summary.csv"
    sound = file.read_text()
    saved_again(file, extra=["mine"])
    assert not faults(folder)
    assert "not checked: the column mine of summary.csv" in str(audit(folder, 0, None))
    file.write_text(sound.replace("count", "total"))
    assert faults(folder) == ["summary.csv has the column total in place of count"]
    file.write_text("Results" + "," * sound.partition("\n")[0].count(",") + "\n" + sound)
    assert faults(folder) == ["summary.csv has no column n in its first row"]


@pytest.mark.parametrize(
    ("name", "source", "target"),
    [
        ("all", "witnesses/n4-omega2-greedy-worst.json", "counterexample.json"),
        ("frontier", "../all/witnesses/n4-omega2-greedy-worst.json", "best.json"),
        (
            "extremal",
            "witnesses/n6-omega3-edmonds-worst.json",
            "witnesses/n5-omega3-edmonds-worst.json",
        ),
    ],
)
def test_a_certificate_must_be_of_its_own_cell_and_objective(made, copy, name, source, target):
    shutil.copy(made / name / source, (folder := copy(name)) / target)
    assert target in faults(folder)[0]


def test_a_series_is_held_against_its_members(tmp_path):
    cg.series("greedy", max_omega=2, max_k=6, evaluations=300, out=tmp_path, **QUIET)
    assert faults(tmp_path) == []
    series, summary = tmp_path / "series.json", tmp_path / "summary.csv"
    series.write_text(json.dumps(json.loads(series.read_text()) | {"limit": "3/1"}))
    summary.write_text("".join(summary.read_text().splitlines(keepends=True)[:-1]))
    assert faults(tmp_path) == [
        "summary.csv, k=6: the row is missing",
        "series.json, limit: it says 3/1, but from the members it is 2/1",
    ]


def test_a_search_without_its_checkpoint_is_held_against_its_certificates(copy):
    ((folder := copy("frontier")) / "checkpoint.json").unlink()
    verdict = audit(folder, 0, None)
    assert not verdict.faults and len(verdict.unchecked) == 1
    edit(folder / "summary.csv", "ratio", "77/5")
    assert "ratio: it says 77/5" in faults(folder)[0]
