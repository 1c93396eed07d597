"""The tutorial notebook, run from top to bottom in a real kernel."""

import re
from base64 import b64decode
from fractions import Fraction

import nbformat
from nbclient import NotebookClient

import cliquegap as cg
from tests.processes import ROOT


def test_the_tutorial_reaches_a_verified_counterexample_and_a_family(tmp_path, monkeypatch):
    notebook = nbformat.read(ROOT / "examples/tutorial.ipynb", as_version=4)
    cells = {cell.id: cell for cell in notebook.cells if cell.cell_type == "code"}
    assert not any(cell.outputs or cell.execution_count for cell in cells.values())
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):  # Not a kernel or a profile of the user's.
        monkeypatch.setenv(name, str(tmp_path / name))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()

    def shown(name, kind):
        return cells[name].outputs[-1].data[kind]

    def printed(name):
        return "".join(out.text for out in cells[name].outputs if out.get("name") == "stdout")

    folder = tmp_path / "results/tutorial"
    verdict = cg.verify(cg.Certificate.load(folder / "counterexample.json"))
    assert verdict.exact and verdict.ratio > Fraction(3, 2)
    for kind in ("text/html", "text/plain"):
        assert f"3/2 is refuted by {verdict.ratio} at n = {verdict.n}" in shown("sweep", kind)
        assert "208 instances" in shown("sweep", kind)
    assert "verified, exact" in shown("counterexample", "text/html")
    assert printed("verify") == f"{verdict}\n"
    ours, better = map(int, re.findall(r"keeps (\d+)", printed("count")))
    assert Fraction(better, ours) == verdict.ratio
    for name in ("chart", "drawing", "template"):
        assert b64decode(shown(name, "image/png")).startswith(b"\x89PNG")
    assert not any(printed(name) for name in cells.keys() - {"verify", "count", "member"})
    family = cg.load_study(tmp_path / "results/family").series
    formula, unseen = printed("member").splitlines()
    assert formula == family["formula"] and formula in shown("series", "text/html")
    assert Fraction(family["limit"]) >= Fraction(7, 2)
    assert formula.startswith("7k/(2k + 2) for even k") and unseen == "84 / 25"
    assert (folder / "worst.pdf").read_bytes().startswith(b"%PDF")
    assert "tikzpicture" in (folder / "witness.tex").read_text()
