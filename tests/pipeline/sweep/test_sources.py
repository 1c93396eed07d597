"""The command that a sweep's certificate names finds the same certificate again."""

import shutil
from pathlib import Path

import pytest

from pipeline.certificates import Certificate

pytestmark = pytest.mark.usefixtures("no_report")
LOCAL = "--no-ray --no-mlflow"
OWN = """
import networkx as nx
def family(n, seed): return nx.gnp_random_graph(n, 0.6, seed)
def alone(graph): return [list(next(iter(graph.edges), ()))] + [
    [v] for v in graph if v not in next(iter(graph.edges), ())]
"""


@pytest.mark.parametrize(
    "line",
    [
        "permutations --n 5..7 --max-omega 3 --avoid 2413,3142",
        "graphs --n 5,6 --omega 3 --class connected --class planar --where 'lp > optimum'",
        "planted --n 8,9 --samples 6 --seed 5 --p 0.4 --clique-size 3 --solver cgw,edmonds",
        "occp --n 1 --samples 2",
        "--family 'my files/own.py:family' --n 7 --samples 5 --solver 'my files/own.py:alone'",
        "file 'my files/a b.csv' --no-header --columns 2,3 --weights any",
    ],
)
def test_a_sweeps_certificate_names_the_command_that_finds_it(cli, line):
    Path("my files").mkdir()
    Path("my files/own.py").write_text(OWN)
    Path("my files/a b.csv").write_text("x,1,2\ny,2,3\nz,1,3\nw,3,4\n")
    assert cli(f"sweep {line} --out first {LOCAL}")[0] == 0
    shutil.copytree("my files", ".", dirs_exist_ok=True)
    by_source = {}
    for path in sorted(Path("first/witnesses").iterdir()):
        by_source.setdefault(Certificate.load(path).source, []).append(path)
    assert by_source
    for number, (source, paths) in enumerate(by_source.items()):
        assert "my files" not in source
        assert cli(f"{source.removeprefix('cliquegap')} --out {number} {LOCAL}")[0] == 0
        again = {path.read_text() for path in Path(f"{number}/witnesses").iterdir()}
        assert {path.read_text() for path in paths} <= again
