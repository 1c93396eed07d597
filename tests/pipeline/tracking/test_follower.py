"""A run follows its folder's manifest. Here the test plays the driver."""

import shutil
from dataclasses import asdict
from pathlib import Path

import pytest

from pipeline.core.events import Progress
from pipeline.storage.manifest import write_manifest
from pipeline.tracking import follower
from pipeline.tracking.follower import Follower
from pipeline.tracking.run import INFINITY
from solvers.errors import InputError
from tests.pipeline.tracking.project import (
    change,
    files,
    history,
    only_run,
    runs,
    store,
    stored_folder,
    track,
)


def following(folder, owner=True):
    """A function that makes one pass, and gives the studies' runs."""
    one, opened = Follower(Path(folder), owner), store()

    def catch_up(ending=None):
        list(one.catch_up(opened, ending))
        one.conclude()
        return runs()[0]

    return catch_up


def running(folder, done, **worst):
    progress = Progress("", "instances", done, 120, 8.0, 2, 15.0, worst)
    change(folder, state="running", complete=False, progress=asdict(progress), hosts={"a": 3})
    return folder


def test_a_run_gets_progress_then_cells_then_files(monkeypatch):
    monkeypatch.setattr(follower, "_PROGRESS_SECONDS", 0)
    folder = running(stored_folder("exhaustive"), 40, edmonds_worst_at_least="5/4", lp_gap="1/0")
    catch_up = following(folder)
    (run,) = catch_up()
    live = {"instances": 40, "total": 120, "rate": 8, "cores": 2, "seconds_left": 15}
    live |= {"edmonds_worst_at_least": 1.25, "lp_gap": INFINITY}
    assert run.data.metrics == {f"progress/{key}": value for key, value in live.items()}
    assert (run.info.status, run.data.tags["ratio"]) == ("RUNNING", "≥ 5/4")
    assert run.data.tags["hosts"] == "a: 3"
    change(running(folder, 120, edmonds_worst="4/3"), complete=True)
    (run,) = catch_up()
    assert (run.info.status, len(runs()[1])) == ("RUNNING", 5)
    assert files(run) == {"drawing.svg", "witness.json"}
    change(folder, state="finished")
    (run,) = catch_up()
    assert run.info.status == "FINISHED" and "summary.csv" in files(run)
    assert (run.data.tags["ratio"], run.data.tags["distance"]) == ("4/3", "1/6")
    assert "ratio.edmonds_worst_at_least" not in run.data.tags
    assert run.data.metrics["progress/seconds_left"] == 0
    points = history(run, "progress/instances")
    track(folder)
    assert history(run, "progress/instances") == points


@pytest.mark.parametrize(
    ("state", "ending", "owner", "status"),
    [
        ("running", "killed", True, "KILLED"),
        ("running", "failed", True, "FAILED"),
        ("running", "interrupted", False, "RUNNING"),
        ("running", "finished", False, "RUNNING"),
        ("interrupted", None, False, "KILLED"),
        ("failed", "finished", True, "FAILED"),
    ],
)
def test_how_a_run_ends_and_goes_on(state, ending, owner, status):
    change(folder := running(stored_folder("search"), 90), state=state)
    (run,) = following(folder, owner)(ending)
    assert run.info.status == status
    (again,) = following(running(folder, 30))()  # Damaged work is done again.
    assert (again.info.run_id, again.info.status) == (run.info.run_id, "RUNNING")
    assert again.data.metrics["progress/instances"] == 30


def test_a_study_that_is_starting_up_has_done_nothing_yet():
    change(folder := stored_folder("search"), state="running", complete=False)
    assert following(folder)()[0].data.metrics == {"progress/evaluations": 0}


def test_track_does_not_call_a_dead_study_finished():
    track(running(stored_folder("exhaustive"), 40))
    assert only_run().info.status == "KILLED"


def test_a_copy_whose_files_come_late(monkeypatch):
    source, copy = stored_folder("exhaustive"), Path("copy")
    catch_up = following(copy, owner=False)
    assert catch_up() == []
    copy.mkdir()
    (copy / "study.json").write_text('{"format_v')
    assert catch_up() == []
    shutil.copy(source / "study.json", copy)
    monkeypatch.setattr(follower, "_SETTLED", 0)
    assert catch_up()[0].info.status == "RUNNING" and runs()[1] == []
    shutil.copytree(source, copy, dirs_exist_ok=True)
    assert catch_up()[0].info.status == "FINISHED" and len(runs()[1]) == 5
    (copy / "report.html").write_text("late")
    assert "report.html" in files(catch_up("finished")[0])


def test_each_step_has_a_run_and_a_damaged_one_spoils_no_other():
    top, steps = Path("all"), {"a": {}, "b": {}, "later": {}}
    write_manifest(top, {"format_version": 1, "id": "0", "kind": "study", "spec": {"steps": steps}})
    (stored_folder("search", top / "a") / "summary.csv").write_text("x\n1")
    stored_folder("exhaustive", top / "b")
    with pytest.raises(InputError, match="damaged"):
        following(top)("finished")
    assert [len(group) for group in runs()] == [2, 5]
