"""After a power cut, which leaves the newest files empty, the same command finishes the study."""

import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest

from benchmarks.kills import after_kills
from pipeline import load_study
from pipeline.core.files import write_atomic
from tests.processes import COMMAND, shards

LOCAL = "--no-ray --no-mlflow"
STUDY = """
sweeps:
  - {family: graphs, n: 4..5}
  - {family: gnp, n: 6, samples: 4, solver: match-flip-pivot, where: m > 5}
searches:
  - {family: permutations, n: 8, omega: 4, objective: edmonds-worst, evaluations: 20000}
extremal:
  - {n: 5, omega: 3}
"""


def files(folder):
    return sorted(path for path in Path(folder).rglob("*") if path.is_file())


def summary(folder):
    return load_study(folder).summary.drop("seconds")


def test_any_files_may_be_emptied_or_cut_short(cli, no_report):
    Path("study.yaml").write_text(STUDY)
    assert cli(f"run study.yaml --out calm {LOCAL}")[0] == 0
    kinds = ["*", "study.json", "*study.json", "checkpoint.json", "witnesses/*", None]
    for seed, kind in enumerate(kinds):
        rng, out = random.Random(seed), shutil.copytree("calm", f"r{seed}")
        for path in files(out):
            if path.match(kind) if kind else rng.random() < 0.5:
                size = path.stat().st_size
                path.write_bytes(rng.choice([b"", bytes(size), path.read_bytes()[: size // 2]]))
        code, _, err = cli(f"run study.yaml --out {out} {LOCAL}")
        assert code == 0, (kind, err)
        assert summary(out).equals(summary("calm")), kind
        assert cli(f"verify {out}")[0] == 0, kind


@pytest.mark.parametrize("lost", [["study.json"], ["study.json", ".study.json"]])
def test_an_empty_manifest_strands_no_shard_and_admits_no_other_study(cli, no_report, lost):
    cli(f"sweep graphs --n 4..5 --out r {LOCAL}")
    before = {path: path.stat().st_mtime_ns for path in shards(Path("r"))}
    for name in lost:
        Path("r", name).write_text("")
    for other in ("permutations --n 4..5", "graphs --n 4"):
        code, _, err = cli(f"sweep {other} --out r {LOCAL}")
        assert code == 2 and "different study" in err
    assert cli(f"sweep graphs --n 4..5 --out r {LOCAL}")[0] == 0
    assert before == {path: path.stat().st_mtime_ns for path in shards(Path("r"))}


def test_someone_elses_study_json_is_left_alone(cli):
    Path("r").mkdir()
    Path("r/study.json").write_text('{"patients": 12}')
    assert cli(f"sweep graphs --n 4 --out r {LOCAL}")[0] == 2
    assert files("r") == [Path("r/study.json")]


def test_content_is_on_disk_before_it_has_its_name(tmp_path, monkeypatch):
    synced, sync = [], os.fsync

    def watched(handle):
        synced.append((os.path.isdir(handle), (tmp_path / "file").exists()))
        sync(handle)

    monkeypatch.setattr(os, "fsync", watched)
    write_atomic(tmp_path / "file", "content")
    assert synced == [(False, False), (True, True)]


@pytest.mark.slow
def test_kills_at_random_moments(tmp_path):
    assert after_kills(tmp_path, kills=3, seed=1, quick=True) == 3


def test_a_reader_that_leaves_does_not_end_the_study(tmp_path):
    (tmp_path / "s.yaml").write_text("sweeps: [{family: [graphs, cographs], n: 4}]")
    line = f"set -o pipefail; {COMMAND} run s.yaml --out r {LOCAL} 2>&1 | head -1"
    subprocess.run(["bash", "-c", line], cwd=tmp_path, check=True)
    assert load_study(tmp_path / "r").complete and (tmp_path / "r/report.html").exists()
