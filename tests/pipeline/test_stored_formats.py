"""Folders written in a released format still open, and go on to the result of a fresh run."""

import shutil
from pathlib import Path

import pytest

from pipeline import load_study

STORED = Path(__file__).with_name("stored") / "format-1"
# The command that wrote each folder, and a wider value for its last flag.
COMMANDS = {
    "exhaustive": ("sweep permutations --n", "5..6"),
    "sampled": ("sweep permutations --n 7 --max-omega 3 --samples", "9"),
    "search": (
        "search permutations --n 20 --omega 5 --objective edmonds-worst --evaluations",
        "20000",
    ),
}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_stored_folder_opens_and_continues(cli, name):
    command, wider = COMMANDS[name]
    shutil.copytree(STORED / name, "old")
    study = load_study("old")
    assert study.complete and len(study.summary) and len(study.records)
    assert cli("verify old")[0] == 0
    for out in ("old", "new"):
        code, _, err = cli(f"{command} {wider} --out {out} --no-ray --no-mlflow")
        assert code == 0 and "warning" not in err
    old, new = (load_study(out).summary.drop("seconds", strict=False) for out in ("old", "new"))
    assert old.equals(new)
    assert all(Path("old/shards", file.name).exists() for file in STORED.glob(f"{name}/shards/*"))
