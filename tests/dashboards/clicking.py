"""From a number in a report to its certificate, on a page or in a frame."""

import json
from fractions import Fraction

import cliquegap as cg

QUIET = {"ray": False, "mlflow": False, "progress": False}
SWEEP = {"n": "5..7", "solver": "greedy,stc-pivot", "where": "greedy_worst < edmonds_worst"}
FRONTIER = {"n": "6..8", "omega": "3,4", "objective": "edmonds-worst", "evaluations": 400}
STARTS = {
    "sweep": {
        "a match": '[id$="matches"] .chart svg a',
        "a chart's point": '[id$="worst-by-omega"] .chart svg a >> nth=-1',
        "an algorithm's worst case": '[id$="algorithms"] .chart svg a',
        "a table's cell": "td a >> text=3/2",
    },
    "frontier": {"a frontier's cell": '[id$="frontier-map"] .chart svg a >> nth=-1'},
}


def make(root):
    cg.sweep("permutations", out=root / "sweep", **SWEEP, **QUIET)
    cg.search("permutations", out=root / "frontier", **FRONTIER, **QUIET)


def fact(report, name):
    return report.locator(f'#viewer [data-fact="{name}"]').text_content()


def check_shown(report, file):
    """The open witness's certificate verifies, and is about the graph and ratio on show."""
    report.locator("#viewer[open] .panels svg").first.wait_for()
    file.write_text(fact(report, "certificate"))
    verdict, title = cg.verify(file, exact_limit=0), report.locator("#viewer-title").inner_text()
    assert json.loads(file.read_text())["graph6"] == fact(report, "graph6")
    if title.startswith("Match"):
        assert verdict.objective == "match"
    else:
        assert Fraction(title.removeprefix("≥ ").split()[0]) == verdict.ratio


def click_through(report, kind, file):
    report.get_by_role("button", name="Unfold all").click()
    for start in STARTS[kind].values():
        report.locator(start).first.click()
        check_shown(report, file)
        report.get_by_role("button", name="Close").click()
