"""The report in a browser: from each number to its evidence."""

import shlex
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from playwright.sync_api import expect

import cliquegap as cg
from tests.browser import browser_page
from tests.dashboards.clicking import QUIET, STARTS, check_shown, click_through, fact, make


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    make(root := tmp_path_factory.mktemp("explored"))
    return root


@pytest.fixture(scope="module")
def browser():
    with browser_page() as page:
        yield page.context.browser


@pytest.fixture
def opened(browser, root):
    faults, pages = [], []

    def open_(name="sweep", place="", **settings):
        pages.append(page := browser.new_page(**settings))
        page.on("pageerror", faults.append)
        page.goto((root / name / "report.html").as_uri() + place)
        return page

    yield open_
    for page in pages:
        page.close()
    assert not faults


@pytest.mark.parametrize("kind", STARTS)
def test_a_click_leads_to_a_certificate_that_verifies(opened, kind, tmp_path):
    click_through(opened(kind), kind, tmp_path / "shown.json")


@pytest.mark.slow
def test_every_link_has_a_witness_and_every_certificate_verifies(opened, root, tmp_path):
    asked = {"claim": "7 * lp <= 8 * optimum", "by": "triangles", "where": "lp > optimum"}
    cg.sweep("graphs", n="1..5", out=root / "asked", **asked, **QUIET)
    page = opened("asked")
    links = page.evaluate(
        "[...document.querySelectorAll('td a, .chart a')].map(a => a.getAttribute('href'))"
    )
    assert len(set(links)) > 60
    for link in sorted(set(links)):
        page.evaluate("name => openWitness(name)", link[1:])
        (file := tmp_path / "shown.json").write_text(fact(page, "certificate"))
        assert cg.verify(file).status in ("exact", "lower bound")


def test_the_pages_own_solver_agrees_with_the_solvers(opened):
    page = opened()
    for seed in range(25):
        graph = cg.Graph.from_networkx(nx.gnp_random_graph(4 + seed % 6, 0.55, seed))
        found = page.evaluate(
            """text => { const s = new Solver(fromGraph6(text)), kept = x => edgesKept(s.parts(x));
            return [s.optimum(), s.run(true, "worst"), s.run(true, "best"), s.run(false, "worst"),
                    s.run(true), s.run(false)].map(kept) }""",
            graph.graph6,
        )
        ours = cg.solve(graph)
        names = "optimum", "edmonds_worst", "edmonds_best", "greedy_worst", "edmonds", "greedy"
        assert found == [getattr(ours, name) for name in names]


def test_the_address_holds_the_witness_and_its_step(opened, root, cli, monkeypatch):
    page = opened()
    page.locator("td a >> text=3/2").first.click()
    step = page.locator("#viewer output")
    expect(step).to_contain_text("4 edges kept so far")
    assert page.locator("#viewer figcaption").all_inner_texts()[-1] == "The optimum, as chains"
    page.get_by_role("button", name="From the start").click()
    page.get_by_role("button", name="Step on").click()
    expect(step).to_contain_text("3 edges kept so far")
    sent = opened(place=page.url[page.url.index("#") :])
    expect(sent.locator("#viewer output")).to_have_text(step.inner_text())
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the certificate").click()
    command = fact(page, "verify")
    stored = root / "sweep" / shlex.split(command)[-1]
    assert Path(download.value.path()).read_bytes() == stored.read_bytes()
    monkeypatch.chdir(root / "sweep")
    assert cli(command.removeprefix("cliquegap "))[0] == 0
    page.go_back()
    expect(page.locator("#viewer")).to_be_hidden()
    page.go_forward()
    expect(step).to_contain_text("3 edges kept so far")


def test_the_keyboard_alone(opened, tmp_path):
    page = opened()
    page.locator("nav a", has_text="Worst ratio against").press("Enter")
    assert page.url.endswith("worst-by-omega")
    for _ in range(3):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.matches('svg [aria-label]')"):
            break
    tips = set()
    while not page.evaluate("document.activeElement.matches('a') && /3\\/2/.test(tip.textContent)"):
        assert len(tips) < 60 and page.locator("#tip").inner_text() not in tips
        tips.add(page.locator("#tip").inner_text())
        page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    check_shown(page, tmp_path / "shown.json")
    page.keyboard.press("Escape")
    expect(page.locator("#viewer")).to_be_hidden()
    assert "3/2" in page.evaluate("document.activeElement.ariaLabel")


def test_tables_sort_by_value_and_filter(opened):
    page = opened()
    page.get_by_role("button", name="Unfold all").click()
    holder = page.locator(".ratios").last
    place = holder.locator("thead th").all_inner_texts().index("Edmonds worst")
    column = holder.locator(f"tbody tr:not([hidden]) > :nth-child({place + 1})")
    holder.locator("thead button").nth(place).click()
    values = [Fraction(text) for text in column.all_inner_texts()]
    assert len(set(values)) > 3 and values in (sorted(values), sorted(values, reverse=True))
    holder.locator("input").fill("7/6")
    assert 0 < column.count() < len(values)


def test_without_scripts_on_a_phone_and_in_the_dark(opened):
    plain = opened(java_script_enabled=False)
    assert "3/2" in plain.locator(".finding").first.inner_text()
    assert plain.locator(".chart svg").first.is_visible()
    page = opened(viewport={"width": 360, "height": 700}, color_scheme="dark")
    page.get_by_role("button", name="Unfold all").click()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    heights = "all => all.map(text => text.getBoundingClientRect().height)"
    assert sorted(page.locator(".plot .chart text").evaluate_all(heights))[20] >= 8
    paper = page.evaluate("getComputedStyle(document.body).backgroundColor")
    assert max(map(int, paper[4:-1].split(",")[:3])) < 60


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_a4_has_every_column_and_whole_cells(opened, tmp_path):
    page = opened()
    page.get_by_role("button", name="Unfold all").click()
    words = {w for text in page.locator("th, td").all_inner_texts() for w in text.split()}
    page.pdf(path=tmp_path / "a4.pdf", format="A4")
    printed = subprocess.check_output(["pdftotext", "-raw", tmp_path / "a4.pdf", "-"], text=True)
    assert not [word for word in words if word not in "".join(printed.split())]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_an_open_witness_prints_whole(opened, tmp_path):
    page = opened("frontier", "#edmonds_worst-n8-omega3")
    texts = [page.locator("#viewer-title").inner_text(), fact(page, "find again")]
    page.pdf(path=tmp_path / "a4.pdf", format="A4")
    printed = subprocess.check_output(["pdftotext", "-raw", tmp_path / "a4.pdf", "-"], text=True)
    for text in (*texts, fact(page, "certificate")):
        assert "".join(text.split()).replace("-", "") in "".join(printed.split()).replace("-", "")


def test_a_frontier_says_when_a_witness_is_smaller_than_its_cell(opened):
    page = opened("frontier", "#edmonds_worst-n8-omega3")
    expect(page.locator("#viewer [data-part=note]")).to_contain_text("same ratio on 8")


def test_commands_that_find_witnesses_again_do_not_share_a_folder(opened):
    page, commands = opened(), set()
    for link in page.evaluate("Object.keys(evidence.witnesses)")[::5]:
        page.evaluate("name => openWitness(name)", link)
        commands.add(fact(page, "find again"))
    assert len(commands) == len({command.split()[-1] for command in commands}) > 2


def test_a_comparison_leaves_a_studys_own_report_and_drops_unused_figures(root, tmp_path, cli):
    own = Path(shutil.copytree(root / "sweep", tmp_path / "a"))
    before = {file: file.read_bytes() for file in (own / "report.html", *own.glob("figures/*"))}
    code, _, err = cli(f"report {own} {root}/frontier --out {own}")
    assert code == 0 and "comparison.html" in err and (own / "comparison.html").exists()
    assert all(file.read_bytes() == content for file, content in before.items())
    cli(f"report {own} {root}/frontier --out joint")
    Path("joint/figures/mine.svg").write_text("mine")
    assert list(Path("joint/figures").glob("*frontier-map*"))
    cli(f"report {own} --out joint")
    left = {file.name for file in Path("joint/figures").iterdir()}
    assert left == {"mine.svg", *(file.name for file in own.glob("figures/*"))}
