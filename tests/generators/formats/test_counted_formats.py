"""DIMACS, PACE, METIS and Matrix Market, whose headers state sizes."""

import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse

MM = "%%MatrixMarket matrix "
PATTERN = MM + "coordinate pattern symmetric\n"


@pytest.mark.parametrize(
    ("text", "n", "edges", "warning"),
    [
        ("p cep 0 0\n", 0, "", ""),
        ("p edge 1 0\n", 1, "", ""),
        ("P EDGE 3 1 7\nE 1 2 # note\n", 3, "1-2", ""),
        ("p edge 3 2\ne 1 2\ne 2 1\n", 3, "1-2", "1 repeated edge"),
        ("p edge 3 1\ne 1 2\ne 2 1\n", 3, "1-2", "1 repeated edge"),
        ("p col 2 2\nn 1 5\ne 1 1\ne 1 2 0.5\n", 2, "1-2", "1 loop, 2 weights"),
        ("p sp 2 1\na 2 1 7\n", 2, "1-2", "1 direction, 1 weight"),
        ("4 1\n\n4\n\n2\n", 4, "2-4", ""),
        ("4 1\n2\n1\n", 4, "1-2", ""),
        ("3 2\n\n2\n\n1 3\n\n2\n", 3, "1-2 2-3", ""),
        ("3 1 001\n2 9\n% note\n1 9\n\n", 3, "1-2", "1 weight"),
        ("3 1 10\n7 2\n7 1\n7\n", 3, "1-2", "3 weights"),
        ("2 1 111 2\n5 6 7 2 9\n5 6 7 1 9\n", 2, "1-2", "7 weights"),
        ("2 2\n1 2\n1\n", 2, "1-2", "1 loop"),
        (PATTERN + "0 0 0\n", 0, "", ""),
        (PATTERN.upper() + "3 3 1\n2 1\n", 3, "1-2", ""),
        (
            MM + "coordinate real general\n3 3 3\n1 2 -1e-3\n2 1 2\n1 3 0.0\n",
            3,
            "1-2",
            "1 repeated edge, 2 directions, 2 weights, 1 explicit zero",
        ),
        (MM + "coordinate complex hermitian\n2 2 1\n2 1 0 1\n", 2, "1-2", "1 weight"),
    ],
)
def test_quirks(read, text, n, edges, warning):
    assert read.one(text) == (list(range(1, n + 1)), edges)
    assert read.warnings == ([f"stdin: dropped {warning}"] if warning else [])


def test_matrix_market_without_size_line_or_banner(read):
    assert read.one(PATTERN[1:] + "2 1\n4 1\n") == ([1, 2, 3, 4], "1-2 1-4")
    assert "no size line" in read.warnings[0]
    assert read.one("3 3 1\n2 1\n", "a.mtx") == ([1, 2, 3], "1-2")


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_array])
def test_matrix_market_agrees_with_scipy(read, symmetry, layout):
    a = np.random.default_rng(0).random((9, 9))
    a[a < 0.7] = 0
    a = {"general": a, "symmetric": a + a.T, "skew-symmetric": a - a.T}[symmetry]
    scipy.io.mmwrite(file := io.BytesIO(), layout(a), symmetry=symmetry)
    (graph,) = read.graphs(file.getvalue())
    assert graph.edges.tolist() == np.argwhere(np.triu(abs(a) + abs(a.T), 1)).tolist()


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("-", "p cep 4 3\n1 2\n2 3\n", "line 1: the header declares 3 edges but the file has 2"),
        ("-", "p cep 4 4\n1 2\n2 3\n", "truncated, or counts each edge twice"),
        ("-", "p cep 4 1\n1 2\n2 3\n", "declares 1 edges but the file has 2"),
        ("-", "p cep 4 2\n1 2\n2", "line 3: an edge needs two ends"),
        ("-", "p cep 4 1\n0 2\n", "line 2: '0' is not a vertex in 1..4"),
        ("-", "p cep 4 1\n1 5\n", "'5' is not a vertex"),
        ("-", "p cep 4\n", "line 1: expected a line like"),
        ("-", "Title\np cep 4 1\n1 2\n", "line 1: expected a line like"),
        ("-", "p cnf 2 1\n1 2 0\n", "'cnf' is not a plain graph"),
        ("-", "p cep 2 1\n1 2\np cep 2 0\n", "line 3: a second 'p' line"),
        ("-", "p cep 4000000000 0\n", "past the limit of 1,000,000"),
        ("-", "p cep 9 4000000000\n", "past the limit of 5,000,000"),
        ("-", f"p cep {'9' * 5000} 0\n", "past the limit"),
        ("a.gr", "1 2\n2 3\n", "--format edges"),
        ("-", "5 4\n2 3 4\n1\n1\n", "declares 5 METIS vertex lines but the file has 3"),
        ("-", "4 2\n2\n1\n", "truncated"),
        ("-", "3 1\n2\n3\n\n", "line 2: vertex 1 lists 2, but 2 does not list 1"),
        ("-", "3 2\n2\n1\n\n", "declares 2 edges but the file has 1"),
        ("-", "4000000000 1\n2\n1\n", "past the limit"),
        ("a.graph", "2 1 1\n2\n1 5\n", "line 2: a weight"),
        ("a.graph", "1 2\n2 3\n3 4\n", "line 3: the METIS header declares 1 vertices"),
        ("-", PATTERN + "3 3 2\n2 1\n", "line 2: the header declares 2 entries"),
        ("-", PATTERN + "3 3 2\n2 1\n3", "line 4: an entry needs 2 numbers"),
        ("-", PATTERN + "3 4 1\n2 1\n", "not square"),
        ("-", PATTERN + "4 2\n2 1\n3 1\n", "an entry, or the sizes?"),
        ("-", PATTERN + "4000000000 4000000000 0\n", "past the limit"),
        ("-", PATTERN, "empty"),
        ("-", MM + "coordinate real general\n3 3 1\n2 1 x\n", "line 3: 'x' is not a number"),
        ("-", MM + "array real general\n2 2\n0\n1\n1\n", "declares 4 entries"),
        ("-", MM + "array real general\n999999 999999\n0\n", "truncated"),
        ("-", MM + "tensor\n1 1 0\n", "unknown kind"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(read, name, text, cause):
    assert cause in read.refusal(text, name)


@pytest.mark.parametrize("name", ["a.gr", "a.col", "a.graph", "a.mtx", "a.gml", "a.graphml"])
def test_no_truncation_goes_unnoticed(read, samples, name):
    text = samples[name].rstrip()
    # Cut inside its size line, a Matrix Market pattern is one without that line, and warns so.
    for length in set(range(len(text))) - {text.find("5 5 4") + k for k in (3, 4) if "mtx" in name}:
        read.refusal(text[:length], name)
