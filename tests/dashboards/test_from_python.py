"""Figures, witnesses and displays, as a script or a notebook asks for them."""

import io
import json
import pickle
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations
from xml.etree import ElementTree

import matplotlib as mpl
import networkx as nx
import pytest
from matplotlib.figure import Figure

import cliquegap as cg
from dashboards.catalogue import CHARTS
from pipeline import Certificate, load_study, verify
from solvers import CheckError, InputError
from tests.browser import browser_page
from tests.dashboards.names import HOSTILE

CLIP_ID = re.compile(rb"p[0-9a-f]{10}")  # A hash that feels the last bit of the layout.
CLAIM = {"graph6": "Fdk@G", "objective": "edmonds-worst"}


@pytest.fixture(scope="module")
def joint(studies, tmp_path_factory):
    """A study file's folder of the three studies, and a step that has not started."""
    folder = tmp_path_factory.mktemp("joint")
    steps = {"all_graphs": HOSTILE, "sampled": "sampled", "search": "search"}
    for step, source in steps.items():
        shutil.copytree(studies / source, folder / step)
    spec = {"steps": {step: {} for step in (*steps, "later")}}
    manifest = {"format_version": 1, "kind": "study", "spec": spec, "complete": False}
    (folder / "study.json").write_text(json.dumps(manifest))
    return load_study(folder)


def svg(figure):
    figure.savefig(content := io.BytesIO(), format="svg", metadata={"Date": None})
    return content.getvalue()


def texts(content):
    elements = ElementTree.fromstring(content).iterfind(".//{*}text")
    return sorted("".join(e.itertext()).strip("\N{ZERO WIDTH SPACE}") for e in elements)


def test_each_figure_has_the_reports_words_and_ticks_whatever_the_users_settings(studies):
    study = load_study(studies / HOSTILE)
    assert len(study.charts) == 5
    theirs = {"text.usetex": True, "font.size": 30, "savefig.facecolor": "k", "xtick.color": "r"}
    with mpl.rc_context(theirs), ThreadPoolExecutor(3) as threads:
        before = dict(mpl.rcParams.copy())
        saved = list(threads.map(lambda name: svg(study.plot(name)), study.charts))
        assert dict(mpl.rcParams.copy()) == before
    for name, content in zip(study.charts, saved, strict=True):
        assert CLIP_ID.sub(b"", content) == CLIP_ID.sub(b"", svg(study.plot(name)))
        assert texts(content) == texts((study.path / f"figures/{name}.svg").read_bytes())


def test_a_figure_is_the_users_to_change(studies):
    figure = pickle.loads(pickle.dumps(load_study(studies / "search").plot()))
    figure.axes[0].set_xlabel(r"$\alpha$ steps")
    assert "\N{GREEK SMALL LETTER ALPHA}".encode() in svg(figure)
    figure.axes[0].set_ylim(5, 9)
    assert {"5.0", "9.0"} <= set(texts(svg(figure)))
    figure.set_figheight(2)
    assert 2 <= len(figure.axes[0].get_yticks()) < 9
    assert figure._repr_png_()[0].startswith(b"\x89PNG")


def test_reports_need_no_matplotlib_and_figures_no_pyplot(studies, tmp_path):
    script = """
import sys, cliquegap, pipeline
study = pipeline.load_study(sys.argv[1])
repr(study), study.findings, str(study.witness())
study._repr_html_(), study.witness()._repr_html_(), cliquegap.report(study.path, out=sys.argv[2])
assert "matplotlib" not in sys.modules
study.plot()._repr_png_(), study.witness().plot()
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script, studies / "search", tmp_path], check=True)


def test_a_study_files_folder_answers_for_its_steps(joint):
    drawn = {name.split("/")[-1] for name in joint.charts}
    # No best run has a ratio above 1, the search has one cell, and no solver has variants.
    absent = {"best-by-omega", "frontier-map", "frontier-by-n"}
    assert drawn == set(CHARTS) - absent - {
        "runs",
        "vary",
        "solver-means-by-grid",
        "by",
        "series",
        "template",
    }
    assert {"worst-by-omega", "sampled/tie-costs", "search/search-progress"} <= set(joint.charts)
    assert isinstance(joint.plot("all_graphs/tie-costs"), Figure)
    assert joint.plot("solver_times").axes[0].get_xlabel() == "instances finished"
    assert [joint.witness(n=n).n for n in (6, 8, 18)] == [6, 8, 18]
    assert joint.findings.splitlines()[2].startswith("search: The search of permutations")
    assert joint.counterexample is None
    assert "study of 4 steps, unfinished" in repr(joint) and len(repr(joint).splitlines()) == 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda study: study.plot("worst-omega"), "did you mean 'worst-by-omega'"),
        (lambda study: study.plot("tie-costs"), "'all_graphs/tie-costs' or 'sampled/tie-costs'"),
        (lambda study: study.plot(3), "choose from .*, worst-by-omega, "),
        (lambda study: study.witness("lp-gaps"), "did you mean 'lp_gap'"),
        (lambda study: study.witness(n=9), "choose n from 4,5,6,7,8,18"),
        (lambda study: study.witness(n=5, omega=6), r"n = 5, omega = 6: choose omega from 1\.\.5"),
        (lambda study: study.witness("greedy", n=4), "no certificate; its instance is 'C"),
    ],
)
def test_what_a_study_lacks_is_refused_with_what_it_has(joint, call, message):
    with pytest.raises(InputError, match=message):
        call(joint)


def test_every_record_has_its_witness(studies):
    study = load_study(studies / HOSTILE)
    records = study.records.filter(n=6).remove(metric="greedy").remove(metric="edmonds")
    assert 0 < records["certificate"].null_count() < len(records)
    for omega, metric, value in records.select("omega", "metric", "value").rows():
        verdict = verify(study.witness(metric, n=6, omega=omega))
        assert (verdict.n, verdict.omega, verdict.ratio) == (6, omega, Fraction(value))
        assert verdict.exact and verdict.objective == metric.replace("_", "-")
    assert (study.witness().n, study.witness().ratio) == (6, Fraction(3, 2))


def test_a_witness_as_a_networkx_graph(studies, tmp_path):
    witness = load_study(studies / "search").witness()
    graph = witness.to_networkx()
    assert nx.utils.edges_equal(graph.edges, nx.from_graph6_bytes(witness.graph6.encode()).edges)
    better, run = (
        sum(a == b for a, b in combinations(nx.get_node_attributes(graph, key).values(), 2))
        for key in ("better", "run")
    )
    assert Fraction(better, run) == witness.ratio
    nx.write_graphml(graph, tmp_path / "witness.graphml")


def test_only_a_true_certificate_is_drawn():
    titles = [axes.get_title() for axes in Certificate(**CLAIM, ratio="5/4").plot().axes]
    assert titles == ["bad run: keeps 4", "optimum: keeps 5"]
    with pytest.raises(CheckError, match="it says 7/4"):
        Certificate(**CLAIM, ratio="7/4").plot()


def test_displays_say_what_was_found_and_keep_text_as_text(studies, joint, tmp_path):
    study = load_study(shutil.copytree(studies / HOSTILE, tmp_path / f"{HOSTILE}\x1b[2J"))
    assert "\x1b" not in repr(study) and "3/2 at n = 6, ω = 3" in str(study)
    witness = study.witness().model_copy(update={"source": HOSTILE})
    large = nx.to_graph6_bytes(nx.path_graph(300)).decode()
    shown = [
        study,
        joint,
        witness,
        witness.model_copy(update={"ratio": Fraction(7, 4)}),
        Certificate(graph6=large, objective="lp-gap", ratio="2"),
    ]
    with browser_page() as page:
        page.set_content("".join(item._repr_html_() for item in shown))
        outputs = page.locator(".cliquegap").all()
        assert HOSTILE in outputs[0].inner_text() and HOSTILE in outputs[2].inner_text()
        assert outputs[0].locator("td.marked").all_inner_texts() == ["3/2", "3/2"]
        assert outputs[1].locator("summary b").all_inner_texts() == [s.name for s in joint.steps]
        states = page.locator(".badge").all_inner_texts()
        assert states == ["unfinished", "verified, exact", "invalid", "not checked"]
        assert page.locator("img").evaluate("image => image.naturalWidth") > 400


def test_a_dry_run_shows_its_costs():
    study = cg.sweep("permutations", n=5, dry_run=True, progress=False)
    assert "dry run" in repr(study) and "120" in repr(study)
    assert study._repr_html_() is None and study.charts == ()
