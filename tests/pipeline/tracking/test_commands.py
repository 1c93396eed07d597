"""What the commands log, a real server on loopback, and its pages in a browser."""

import signal
import socket
from pathlib import Path

import polars as pl
import pytest

from pipeline import load_runs
from pipeline.core.runtime import Runtime
from pipeline.tracking.following import follow
from pipeline.tracking.server import running_server
from tests.browser import browser_page
from tests.pipeline.tracking.project import (
    URI,
    change,
    files,
    history,
    only_run,
    runs,
    store,
    stored_folder,
    track,
    wait_for,
)
from tests.processes import finish, start

SWEEP = "sweep permutations --no-ray --out r"
ONE_EDGE = """
def solve(graph):
    parts = [set(edge) for edge in list(graph.edges)[:1]]
    if {triangle} and graph.number_of_edges() == 3:
        parts = [set(graph)]
    return parts + [{{v}} for v in set(graph).difference(*parts)]
"""


def test_a_run_per_sweep_and_a_child_per_cell_without_duplicates(cli):
    assert cli(f"{SWEEP} --n 4..5 --no-mlflow")[0] == 0
    track("r")
    assert [len(group) for group in runs()] == [1, 4 + 5]
    cli(f"{SWEEP} --n 4..6 --no-mlflow")
    Path("r").rename("moved")
    assert cli("track moved")[0] == 0
    rows = load_runs()
    parent = rows.filter(pl.col("parent_run_id").is_null()).row(0, named=True)
    assert (parent["name"], parent["status"]) == ("sweep permutations n=4..6", "FINISHED")
    assert rows["parent_run_id"].drop_nulls().to_list() == [parent["run_id"]] * (4 + 5 + 6)
    closest = rows.sort("metrics.distance_to_bound", nulls_last=True).row(0, named=True)
    assert closest["name"] == "permutations n=6 ω=3"
    assert (closest["tags.ratio.edmonds_worst"], closest["metrics.bound"]) == ("3/2", 1.5)
    assert closest["metrics.seconds"] > 0
    assert history(only_run(), "edmonds_worst") == [(4, 1), (5, 4 / 3), (6, 1.5)]
    artifacts = {name.split("/")[0] for name in files(only_run())}
    assert {"report.html", "summary.csv", "witnesses", "figures", "tables"} <= artifacts


def test_a_longer_search_has_one_run_with_the_progress_of_both_sittings(cli, no_report):
    search = "search permutations --n 8 --omega 4 --objective edmonds-worst --no-ray --out s"
    for evaluations in 200_000, 400_000:
        assert cli(f"{search} --evaluations {evaluations} --no-mlflow")[0] == 0
        track("s")
    found = only_run().data.metrics
    assert found["trajectory/ratio"] == found["trajectory/extremal"] == 1.5
    assert found["trajectory/bound"] == 12 / 7
    assert history(only_run(), "evaluations") == [(0, found["evaluations"])]
    progress = [value for _, value in history(only_run(), "progress/evaluations")]
    assert progress == [200_000, found["evaluations"]]


def test_an_edited_solver_leaves_no_old_result(cli, no_report):
    for code in 1, 0:
        Path("mine.py").write_text(ONE_EDGE.format(triangle=not code))
        line = "sweep graphs --n 3 --solver mine.py:solve --claim 2 --no-ray --no-mlflow --out r"
        assert cli(line)[0] == code
        track("r")
        assert ("counterexample.json" in files(only_run())) == bool(code)
        assert history(only_run(), "solver") == [(3, 3 if code else 1)]


def test_each_solver_has_a_run_that_follows_the_folder(cli, no_report):
    line = "sweep graphs --no-ray --no-mlflow --out r --solver edmonds"
    for more in "--n 4", "--n 4 --solver stc-pivot", "--n 4..5 --solver stc-pivot":
        assert cli(f"{line} {more}")[0] == 0
        track("r")
    solvers = [run for run in runs()[1] if run.data.tags["level"] == "algorithm"]
    pivot, edmonds = sorted(solvers, key=lambda run: run.info.run_name, reverse=True)
    scores, found = pl.read_parquet("r/scores.parquet"), pivot.data.metrics

    def share(condition):
        return pytest.approx(scores.filter(condition)["count"].sum() / (11 + 34))

    ours, theirs = pl.col("stc_pivot"), pl.col("edmonds")
    assert found["share_optimal"] == share(ours == pl.col("optimum"))
    assert edmonds.data.metrics["beats/stc-pivot"] == share(theirs > ours)
    assert history(pivot, "profile")[0] == (100, share(ours >= theirs))
    assert 1 < found["deleted_mean"] < found["deleted_worst"] <= found["deleted_bound"] == 3
    assert "solver" not in only_run().data.metrics


def test_an_absent_server_costs_one_warning(cli):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        uri = f"http://me:secret@127.0.0.1:{dead.getsockname()[1]}"
        code, _, err = cli(f"{SWEEP} --n 4 --tracking-uri {uri}")
    assert code == 0 and err.count("cliquegap track r") == 1 and "secret" not in err
    assert Path("r/report.html").exists()


def test_a_silent_server_is_named_in_a_short_line(cli, monkeypatch):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "1")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        uri = f"http://127.0.0.1:{silent.getsockname()[1]}"
        code, _, err = cli("track --tracking-uri", uri, stored_folder("search"))
    assert (code, err) == (1, f"cliquegap: cannot use MLflow at {uri}: timed out\n")


@pytest.mark.slow
def test_a_server_that_comes_late_gets_the_run(cli):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    uri, folder = f"http://me:SEC/RET@127.0.0.1:{port}", stored_folder("exhaustive")
    change(folder, state="running", complete=False)
    (folder / "gone.json").write_text("{}")
    with follow(folder, Runtime(tracking_uri=uri)), running_server(URI, port):
        wait_for("RUNNING")
        change(folder, state="finished", complete=True)
        wait_for("FINISHED")
        assert list(Path("mlartifacts").rglob("gone.json"))
        (folder / "gone.json").unlink()
        track(folder, uri)
        code, out, err = cli("ui --tracking-uri", uri)
    assert code == 0 and out.startswith(f"http://127.0.0.1:{port}/#") and "SEC" not in out + err
    assert [len(group) for group in runs()] == [1, 5]
    held = {file.name for file in Path("mlartifacts").rglob("*")}
    assert "summary.csv" in held and "gone.json" not in held


@pytest.mark.slow
def test_the_first_screen_shows_the_ratios_and_leads_to_the_report(cli, tmp_path):
    assert "no MLflow store" in cli("ui --tracking-uri sqlite:///none.db")[2]
    assert store().pages() == {}
    cli(f"{SWEEP} --n 5..6 --no-mlflow --solver edmonds,match-flip-pivot")
    track("r")

    def first_row():
        """The texts of its cells that are wholly in view, at 1400 pixels."""
        page.locator('[row-index="0"] [col-id*="distance"]').first.wait_for()
        return page.locator('[row-index="0"] [col-id]').evaluate_all(
            """cells => cells.filter(cell => cell.getBoundingClientRect().right
                <= cell.closest(".ag-root").getBoundingClientRect().right).map(c => c.innerText)"""
        )

    with browser_page() as page:
        server = start("ui", tmp_path)
        try:
            link = server.stdout.readline().strip()
            assert link.startswith("http://127.0.0.1:")
            page.goto(link.replace("=studies", "=closest"))
            page.get_by_role("link", name="permutations n=6 ω=3").wait_for()
            assert first_row()[1].endswith("permutations n=6 ω=3")
            assert "|3/2|kept|3/2|0" in "|".join(first_row())
            page.goto("about:blank")
            page.goto(link.replace("=studies", "=algorithms"))
            page.get_by_role("link", name="edmonds on r").wait_for()
            row = "|".join(first_row())
            assert ("|deleted|3|" if "match-flip-pivot" in row else "|deleted|2|") in row
            page.goto("about:blank")
            page.goto(link + "&compareRunsMode=CHART")
            page.get_by_role("heading", name="edmonds_worst", exact=True).first.wait_for()
            cut = "all => all.filter(h => h.scrollWidth > h.clientWidth).map(h => h.innerText)"
            assert page.get_by_role("heading").evaluate_all(cut) == []
            page.goto("about:blank")
            page.goto(link)
            assert "|3/2|kept|3/2|0" in "|".join(first_row())
            page.get_by_role("link", name="sweep permutations").click()
            page.get_by_role("tab", name="Artifacts").click()
            page.get_by_text("report.html", exact=True).first.click()
            report = page.frame_locator("iframe").first
            assert "3/2" in report.locator(".finding").first.inner_text()
            assert report.locator(".chart svg").first.bounding_box()["height"] > 100
        finally:
            server.send_signal(signal.SIGINT)
            finish(server)
