import json
import shlex
import shutil
import subprocess
from pathlib import Path

import polars as pl
import pytest
from playwright.sync_api import expect

from cliquegap.cli import main
from dashboards.latex import to_latex
from dashboards.tables import to_csv
from tests.browser import browser_page
from tests.dashboards.names import HOSTILE


def test_the_report_draws_its_charts_offline_and_keeps_text_as_text(studies):
    with browser_page() as page:
        faults, requests = [], []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto((studies / "report.html").as_uri())
        folded = page.evaluate("document.body.scrollHeight")
        page.get_by_role("button", name="Unfold all").click()
        assert folded < page.evaluate("document.body.scrollHeight") / 3
        ids = page.evaluate("[...document.querySelectorAll('[id]')].map(element => element.id)")
        assert len(ids) == len(set(ids))
        titles = page.locator(".plot h3").all_inner_texts()
        for chart in page.locator(".chart svg").all():
            assert chart.bounding_box()["height"] > 100
            assert chart.locator("path, circle, text").count() > 10
        assert page.locator(".finding b").first.inner_text() == HOSTILE
        assert page.locator("img").count() == 0
        assert page.locator(".badge.proven").count() and page.locator(".badge.open").count()
        texts = page.locator("code.graph6").all_inner_texts()
        commands = page.locator("code.command").all_inner_texts()
    assert not faults and len(requests) == 1
    assert {title.split(":")[0] for title in titles} == {
        "Algorithms against their bounds",
        "Who beats whom",
        "Solvers' mean ratios by size",
        "Quality against time",
        "Performance profile",
        "The smallest matches",
        "Mean ratio by size",
        "Search progress",
        "Worst ratio against the bound",
        "Where the LP is off",
        "Distance to the bound",
        "What ties cost",
        "Distribution of ratios",
        "Solver times",
    }
    assert any("`" in text or "\\" in text for text in texts)
    for text, command in zip(texts, commands, strict=True):
        pasted = subprocess.check_output(["bash", "-c", f"printf %s {text}"], text=True)
        assert pasted == json.loads((studies / shlex.split(command)[2]).read_text())["graph6"]


def test_the_contents_work_in_a_sandbox_like_mlflows(studies):
    with browser_page() as page:
        page.set_content('<iframe sandbox="allow-scripts" width="1300" height="700"></iframe>')
        page.locator("iframe").evaluate(
            "(it, html) => it.src = URL.createObjectURL(new Blob([html], {type: 'text/html'}))",
            (studies / "report.html").read_text(),
        )
        report = page.frame_locator("iframe")
        report.get_by_role("button", name="Unfold all").wait_for()  # The whole page is parsed.
        assert not report.locator(".ratios table").last.is_visible()
        expect(report.locator(".finding").first).to_be_in_viewport()
        links = report.locator("nav a").all()
        assert len(links) > 15
        for link in (*links[::-4], links[0]):
            link.click()
            expect(report.locator(f'[id="{link.get_attribute("href")[1:]}"]')).to_be_in_viewport()
        assert report.locator(".ratios table").last.is_visible()


@pytest.mark.parametrize(
    "damage",
    [b"", bytes(3), b"[]", {"better": [[0]]}, {"run": [[0, 99]]}, {"graph6": "E"}, None],
    ids=str,
)
def test_a_damaged_witness_costs_only_its_drawing(studies, tmp_path, damage):
    file = shutil.copytree(studies / "search", tmp_path / "r") / "best.json"
    if isinstance(damage, dict):
        damage = json.dumps(json.loads(file.read_text()) | damage).encode()
    file.unlink() if damage is None else file.write_bytes(damage)
    assert main(["report", str(file.parent)]) == 0
    page = (file.parent / "report.html").read_text()
    assert "best.json is missing or damaged" in page and "reached 3/2" in page


def test_findings_state_the_records(studies):
    page = (studies / HOSTILE / "report.html").read_text()
    assert "1,245 instances" in page
    assert "The proven bound is attained: 3/2 at n = 6, ω = 3." in page
    assert "first at n = 5; its largest gap is 5/4" in page
    assert "2 optima are unproven" in (studies / "sampled/report.html").read_text()


def test_an_unfinished_study_has_a_report(studies, cli):
    shutil.copytree(studies / HOSTILE, "r")
    manifest = json.loads(Path("r/study.json").read_text())
    Path("r/study.json").write_text(json.dumps(manifest | {"complete": False}))
    next(Path("r/shards").glob("n7_*")).unlink()
    assert cli("report r")[0] == 0
    assert "unfinished" in (page := Path("r/report.html").read_text()) and "201 instances" in page
    shutil.rmtree("r/shards")
    assert cli("report r")[0] == 0
    assert "no results yet" in Path("r/report.html").read_text()


def test_files_for_papers(studies, cli, monkeypatch):
    assert (studies / "figures/worst-by-omega.pdf").read_bytes().startswith(b"%PDF")
    assert pl.read_csv(studies / "tables/records.csv")["study"][0] == f"'{HOSTILE}"
    starts = {"svg": b"<?xml", "png": b"\x89PNG", "pdf": b"%PDF", "tex": b"\\definecolor"}
    for suffix, start in starts.items():
        assert cli(f"draw --out w.{suffix}", studies / "search/best.json")[0] == 0
        assert Path(f"w.{suffix}").read_bytes().startswith(start)
    assert cli("draw --out gap.tex", studies / HOSTILE / "witnesses/n5-omega2-lp-gap.json")[0] == 0
    assert Path("gap.tex").read_text().count("dashed") == 5
    monkeypatch.setenv("HOME", str(studies))
    assert cli("draw ~/search/best.json --out=~/home.svg")[0] == 0
    assert (studies / "home.svg").read_bytes() == Path("w.svg").read_bytes()
    assert cli("draw --out w.doc", studies / "search/best.json")[0] == 2
    if shutil.which("pdflatex") and not subprocess.run(["kpsewhich", "tikz.sty"]).returncode:
        body = rf"\input{{w}} \input{{gap}} \input{{{studies}/tables/records}}"
        document = rf"\documentclass{{article}}\usepackage{{tikz,booktabs}}\begin{{document}}{body}\end{{document}}"  # noqa: E501
        Path("paper.tex").write_text(document)
        subprocess.run(["pdflatex", "-halt-on-error", "paper"], check=True, capture_output=True)


def test_names_stay_text_in_tables():
    table = pl.DataFrame({"name": ["@a_1\\", "b"], "ratio": ["≥ 3/2", None]})
    assert to_csv(table) == "name,ratio\n'@a_1\\,≥ 3/2\nb,\n"
    assert r"@a\_1\textbackslash{} & $\geq$ 3/2 \\" in to_latex(table)
