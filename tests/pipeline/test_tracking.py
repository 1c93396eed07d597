"""MLflow: the SQLite store, a real server on loopback, and its pages in a browser."""

import signal
import socket
from pathlib import Path

import polars as pl
import pytest

from pipeline import load_runs
from pipeline.tracking.server import running_server
from tests.browser import browser_page
from tests.processes import finish, start

SWEEP = "sweep permutations --no-ray --out r"


def test_a_run_per_sweep_and_a_child_per_cell_without_duplicates(cli):
    assert cli(f"{SWEEP} --n 4..5")[0] == 0
    assert len(load_runs()) == 1 + 4 + 5
    cli(f"{SWEEP} --n 4..6")
    Path("r").rename("moved")
    assert cli("track moved")[0] == 0
    runs = load_runs()
    parent = runs.filter(pl.col("parent_run_id").is_null()).row(0, named=True)
    assert parent["name"] == "sweep permutations n=4..6"
    assert runs["parent_run_id"].drop_nulls().to_list() == [parent["run_id"]] * (4 + 5 + 6)
    closest = runs.sort("metrics.distance_to_bound", nulls_last=True).row(0, named=True)
    assert closest["name"] == "permutations n=6 ω=3"
    assert (closest["tags.ratio.edmonds_worst"], closest["metrics.bound"]) == ("3/2", 1.5)
    assert closest["metrics.seconds"] > 0

    from mlflow import MlflowClient

    client = MlflowClient(f"sqlite:///{Path.cwd()}/mlflow.db")
    curve = client.get_metric_history(parent["run_id"], "edmonds_worst")
    assert sorted((point.step, point.value) for point in curve) == [(4, 1), (5, 4 / 3), (6, 1.5)]
    artifacts = {item.path for item in client.list_artifacts(parent["run_id"])}
    assert {"report.html", "summary.csv", "witnesses", "figures", "tables"} <= artifacts


def test_searches_and_extremal_tables_are_logged(cli):
    search = "search permutations --n 8 --omega 4 --objective edmonds-worst --no-ray --out s"
    assert cli(f"{search} --evaluations 200000")[0] == 0
    assert cli(f"{search} --evaluations 400000")[0] == 0
    assert cli("extremal --n 6..7 --omega 3 --out e")[0] == 0
    runs = load_runs()
    (found,) = runs.filter(pl.col("params.kind") == "search").iter_rows(named=True)
    assert found["metrics.trajectory/ratio"] == found["metrics.trajectory/extremal"] == 1.5
    assert found["metrics.trajectory/bound"] == 12 / 7
    assert len(runs) == 1 + 3


@pytest.mark.parametrize("listening", [False, True], ids=["refusing", "silent"])
def test_an_unreachable_server_costs_a_warning(cli, monkeypatch, listening):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "1")
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if listening:
            dead.listen()
        uri = f"http://me:secret@127.0.0.1:{dead.getsockname()[1]}"
        code, _, err = cli(f"{SWEEP} --n 4 --tracking-uri {uri}")
        assert code == 0 and "cliquegap track r" in err and "secret" not in err
        assert cli(f"track r --tracking-uri {uri}")[0] == 1
    assert Path("r/report.html").exists()


def test_track_logs_later_to_a_server_that_came_back(cli):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    uri = f"http://127.0.0.1:{port}"
    assert "log it later" in cli(f"{SWEEP} --n 4 --tracking-uri {uri}")[2]
    with running_server(f"sqlite:///{Path.cwd()}/server.db", port):
        for _ in range(2):
            assert cli(f"track r --tracking-uri {uri}")[0] == 0
        assert len(load_runs(uri)) == 1 + 4
    assert list(Path("mlartifacts").rglob("report.html"))


def test_the_ui_link_leads_to_the_runs_and_the_report(cli, tmp_path):
    assert "no MLflow store" in cli("ui")[2]
    cli(f"{SWEEP} --n 5..6")
    with browser_page() as page:
        page.set_viewport_size({"width": 2200, "height": 900})  # The grid draws only what fits.
        server = start("ui", tmp_path)
        try:
            link = server.stdout.readline().strip()
            assert link.startswith("http://127.0.0.1:")
            page.goto(link.replace("=studies", "=closest"))
            first = page.locator('[role="row"][row-index="0"]')
            first.get_by_role("link", name="permutations n=6 ω=3").wait_for()
            page.goto("about:blank")
            page.goto(link)
            page.get_by_role("columnheader", name="lp_gap").first.wait_for()
            page.get_by_role("link", name="sweep permutations n=5,6").click()
            page.get_by_role("tab", name="Artifacts").click()
            page.get_by_text("report.html", exact=True).first.click()
            report = page.frame_locator("iframe").first
            assert "3/2" in report.locator(".finding").inner_text()
            assert report.locator(".chart svg").first.bounding_box()["height"] > 100
        finally:
            server.send_signal(signal.SIGINT)
            finish(server)
