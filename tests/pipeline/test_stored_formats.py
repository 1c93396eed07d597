"""Folders written in a released format still open, and go on to the result of a fresh run."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from generators import families
from pipeline import load_study
from pipeline.studies.sweep.planning.identity import plan_identity

pytestmark = pytest.mark.usefixtures("no_report")
LOCAL = "--no-ray --no-mlflow"
STORED = Path(__file__).with_name("stored") / "format-1"
# The command that wrote each folder, and a wider value for its last flag.
COMMANDS = {
    "exhaustive": ("sweep permutations --n", "5..6"),
    "sampled": ("sweep permutations --n 7 --max-omega 3 --samples", "9"),
    "search": (
        "search permutations --n 20 --omega 5 --objective edmonds-worst --evaluations",
        "20000",
    ),
    "../format-2/layers": (
        "sweep graphs --solver stc-pivot --where optimum>edmonds_worst --n",
        "5..6",
    ),
    "../format-2/frontier": (
        "search permutations --n 9..12 --omega 5,6 --objective lp-gap --evaluations",
        "100000",
    ),
    "../format-3/choices": (
        "sweep gnp --n 5 --solver r=stc-random-pivot --ties all --samples",
        "5",
    ),
    "../format-3/questions": ("sweep graphs --claim 4*lp<=5*optimum --by triangles --n", "5..6"),
}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_stored_folder_opens_and_continues(cli, name):
    command, wider = COMMANDS[name]
    shutil.copytree(STORED / name, "old")
    study = load_study("old")
    assert study.complete and len(study.summary) and len(study.records)
    assert cli("verify old")[0] == 0 == cli("report old")[0]
    assert ": complete\n" in cli("status old")[1]
    for out in ("old", "new"):
        code, _, err = cli(f"{command} {wider} --out {out} --no-ray --no-mlflow")
        assert code == 0 and "warning" not in err
    old, new = (load_study(out).summary.drop("seconds", strict=False) for out in ("old", "new"))
    assert old.equals(new)
    assert all(Path("old/shards", file.name).exists() for file in STORED.glob(f"{name}/shards/*"))


# Each was interrupted after two shards, with shards smaller than usual.
HALF_FINISHED = {
    "permutations": "--n 7",
    "graphs": "--n 7 --max-omega 4",
    "cographs": "--n 8",
    "tight": "--n 9,12,16,20",
}


@pytest.mark.parametrize("family", HALF_FINISHED)
def test_a_half_finished_folder_resumes(cli, family):
    shutil.copytree(STORED / f"half-{family}", "old")
    before = set(Path("old/shards").iterdir())
    for out in ("old", "new"):
        code, _, err = cli(f"sweep {family} {HALF_FINISHED[family]} --out {out} {LOCAL}")
        assert code == 0 and "warning" not in err
    assert Path("old/summary.csv").read_text() == Path("new/summary.csv").read_text()
    assert len(before) == 2 and before < set(Path("old/shards").iterdir())
    assert load_study("old").manifest["environments"][0]["host"] == "example"


@pytest.fixture
def other_plan(monkeypatch):
    def change():
        monkeypatch.setattr(families, "_MOST_ROOTS", 30)
        forget()

    def forget():
        families._Tree._roots.cache_clear()
        plan_identity.cache_clear()

    yield change
    forget()


@pytest.mark.parametrize("writer", ["release", "this build"])
def test_shards_of_another_plan_are_never_mixed_in(cli, other_plan, writer):
    command = f"sweep permutations --n 7 --out r {LOCAL}"
    if writer == "release":
        shutil.copytree(STORED / "half-permutations", "r")
    else:
        cli(command)
    other_plan()
    code, _, err = cli(command)
    assert code == 0 and "of another plan" in err
    assert load_study("r").summary["count"].sum() == 5040


def test_a_total_is_held_against_the_known_count(cli, other_plan):
    shutil.copytree(STORED / "half-permutations", "r")
    other_plan()
    manifest = Path("r/study.json")  # As after a resume that stored the new plan over the old.
    manifest.write_text(manifest.read_text().replace('"units": 120', '"units": 24'))
    command = f"sweep permutations --n 7 --out r {LOCAL}"
    code, _, err = cli(command)
    assert code == 1 and "n = 7 has 5,040 instances, and its shards hold" in err
    assert not load_study("r").complete and not Path("r/summary.csv").exists()
    assert cli(command)[0] == 0 and load_study("r").summary["count"].sum() == 5040


@pytest.mark.parametrize("writer", ["release", "this build"])
def test_samples_of_another_numpy_are_not_mixed_in(cli, monkeypatch, other_plan, writer):
    command = f"sweep permutations --n 7 --max-omega 3 {LOCAL} --samples"
    if writer == "release":
        shutil.copytree(STORED / "sampled", "old")
    else:
        cli(f"{command} 4 --out old")
    monkeypatch.setattr(
        np.random, "default_rng", lambda s: np.random.Generator(np.random.Philox(s))
    )
    other_plan()
    assert "NumPy" in cli(f"{command} 9 --out old")[2]
    cli(f"{command} 9 --out new")
    assert load_study("old").instances["graph6"].equals(load_study("new").instances["graph6"])


def test_a_released_folder_with_an_empty_manifest_is_finished(cli):
    shutil.copytree(STORED / "half-permutations", "r")
    Path("r/study.json").write_text("")
    code, _, err = cli(f"sweep permutations --n 7 --max-omega 3 --out r {LOCAL}")
    assert code == 0 and "2 shards of unknown settings" in err
    assert load_study("r").summary["count"].sum() == 2761
    assert len(list(Path("r/shards/set-aside").iterdir())) == 2
