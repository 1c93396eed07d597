"""From MLflow's pages to certificates, in a real browser."""

import signal
from pathlib import Path

import pytest
from playwright.sync_api import expect

import cliquegap as cg
from tests.browser import browser_page
from tests.dashboards.clicking import QUIET, STARTS, click_through, make
from tests.pipeline.tracking.project import client, files, runs, track
from tests.processes import finish, start


def test_every_child_has_the_witness_of_its_ratio(cli, no_report, tmp_path):
    asked = {"by": "triangles", "claim": "7 * lp <= 8 * optimum", "solver": "greedy,cgw"}
    cg.sweep("graphs", n="4..5", out="r", **asked, **QUIET)
    track("r")
    (parent,), children = runs()
    assert {run.data.tags["level"] for run in children} == {"cell", "algorithm", "group"}
    assert parent.data.metrics["claim 1/refuted"] == 1
    for run in (parent, *children):
        assert run.data.tags["of"] == (
            "deleted" if run.data.tags["level"] == "algorithm" else "kept"
        )
        assert {"drawing.svg", "witness.json"} <= set(files(run))
        certificate = client().download_artifacts(run.info.run_id, "witness.json", str(tmp_path))
        assert str(cg.verify(certificate).ratio) == run.data.tags["ratio"]
    by = {run.data.params["value"]: run for run in children if run.data.tags["level"] == "group"}
    assert (by["0"].data.metrics["count"], by["0"].data.metrics["lp_gap"]) == (7 + 14, 1.25)


@pytest.mark.slow
def test_the_links_list_every_study_and_lead_to_certificates(cli, tmp_path, monkeypatch):
    make(Path())
    with monkeypatch.context() as patch:
        patch.setattr("pipeline.studies.lifecycle._report", id)
        for n in range(5, 15):
            cg.extremal(n=f"{n}..{n + 3}", omega="2..4", out=f"e{n}", mlflow=False, progress=False)
    assert cli("track sweep frontier " + " ".join(f"e{n}" for n in range(5, 15)))[0] == 0
    assert len(runs()[1]) > 100
    with browser_page() as page:
        server = start("ui", tmp_path)
        try:
            link = server.stdout.readline().strip()

            def visit(address):
                page.goto("about:blank")
                page.goto(address)

            for kind, name in zip(
                STARTS, ("sweep permutations", "search permutations"), strict=True
            ):
                visit(link)
                page.get_by_text("12 matching runs").wait_for()
                page.get_by_role("link", name=name).click()
                page.get_by_role("tab", name="Artifacts").click()
                page.get_by_text("report.html", exact=True).first.click()
                click_through(page.frame_locator("iframe").first, kind, tmp_path / "shown.json")
            page.evaluate("history.back()")
            expect(page.frame_locator("iframe").first.locator("#viewer")).to_be_visible()

            visit(link)
            box = page.get_by_placeholder("metrics.rmse")
            box.fill("tags.level = 'cell' and params.omega = '3' and params.kind = 'sweep'")
            box.press("Enter")
            page.get_by_role("link", name="permutations n=6 ω=3").click()
            drawing = page.get_by_role("link", name="drawing").get_attribute("href")
            visit(link.split("#")[0] + drawing)
            page.get_by_text("Path:").wait_for()
            assert page.locator("img[src^='data:image/svg'], img[src^='blob:']").first.is_enabled()

            visit(link.replace("=studies", "=algorithms") + "&compareRunsMode=CHART")
            chart = page.get_by_test_id("experiment-view-compare-runs-card").first
            expect(chart).to_contain_text("stc-pivot on sweep", timeout=120_000)
            visit(link)
            page.get_by_role("button", name="Override saved view").click()
            page.get_by_text("Your saved view was overridden").wait_for()
            page.reload()
            page.locator('[row-index="0"] [col-id*="distance"]').first.wait_for()
        finally:
            server.send_signal(signal.SIGINT)
            finish(server)
