"""Format version 2, and permutations at its limits."""

import json
from fractions import Fraction
from itertools import accumulate, pairwise
from math import lcm
from pathlib import Path

import pytest

from generators.constructions import tight_graph, tight_permutation
from pipeline.certificates import Certificate, certify, minimise, verify
from pipeline.certificates.building import UncertifiableError
from pipeline.certificates.verifier.verification import UnfinishedError
from solvers.errors import CheckError, InputError
from solvers.graph import Graph

STORED = Path(__file__).parent / "stored"
FORCED, TIED = (json.loads((STORED / f"{name}.json").read_text()) for name in ("forced", "tied"))
DUAL = FORCED["optimality_dual"]


def load(base, **changes):
    return Certificate.from_json(json.dumps(base | changes))


def inflated(base, twins, copies, n):
    """Copies side by side with each vertex made into twins, padded to n: word, run and better."""
    size = base["n"]

    def block(copy, v):
        return range((copy * size + v) * twins, (copy * size + v + 1) * twins)

    def parts(field):
        grown = [[u for v in p for u in block(c, v)] for c in range(copies) for p in base[field]]
        return sorted(grown, key=len, reverse=True) + [[v] for v in range(len(word), n)]

    word = [
        u + 1 for c in range(copies) for v in base["permutation"] for u in block(c, v - 1)[::-1]
    ]
    graph = Graph.from_permutation([*word, *range(len(word) + 1, n + 1)])
    return graph, {"run": parts("run"), "better": parts("better")}


@pytest.fixture(scope="module")
def largest():
    graph, evidence = inflated(FORCED, twins=20, copies=10, n=10_000)
    return certify(graph, "edmonds-best", **evidence)


@pytest.mark.parametrize("name", ["forced", "tied"])
def test_stored_files_of_version_2_open_verify_and_are_written_alike(name):
    certificate = Certificate.load(path := STORED / f"{name}.json")
    assert certificate.format_version == 2 and certificate.to_json() == path.read_text()
    assert certificate.graph6 == Graph.from_permutation(certificate.permutation).graph6
    assert verify(certificate).exact


@pytest.mark.parametrize(("n", "version"), [(500, 1), (501, 2)])
def test_version_1_is_written_while_it_will_do(n, version):
    graph, evidence = inflated(FORCED, twins=1, copies=1, n=n)
    certificate = certify(graph, "edmonds-best", **evidence)
    fields = json.loads(certificate.to_json())
    assert fields["format_version"] == version and "optimality_dual" not in fields
    assert fields["graph6"] == (graph.graph6 if version == 1 else None)
    assert certificate.graph6 == graph.graph6


@pytest.mark.parametrize(
    ("base", "changes", "message"),
    [
        (FORCED, {"optimality_dual": DUAL[1:]}, "^optimality_dual: it has 10 prices"),
        (FORCED, {"optimality_dual": ["0/1"] * 11}, "^optimality_dual: it is infeasible"),
        (FORCED, {"optimality_dual": ["-1/9", *["9"] * 10]}, r"infeasible: the clique \[0\]"),
        (FORCED, {"optimality_dual": ["2/1"] * 11}, "^optimality_dual: .* allows 22 edges"),
        (FORCED, {"better": FORCED["run"], "ratio": "1/1"}, "^optimality_dual: it allows 15"),
        (FORCED, {"run": FORCED["better"], "ratio": "1/1"}, "^run: step 1 .* not a maximum clique"),
        (FORCED, {"ratio": "3/2"}, "^ratio"),
        (FORCED, {"n": 12}, "^n:"),
        (FORCED, {"permutation": [1] * 11}, "^permutation: it is not a permutation"),
        (FORCED, {"permutation": sorted(FORCED["permutation"])}, "^run: .* is not a clique"),
        (TIED, {"objective": "edmonds-best"}, "^run: it is not a best run"),
        (TIED, {"run": [[2, 3, 4], [0, 1], [5], [6]]}, "^run: .* not a maximum matching"),
    ],
)
def test_tampering_is_named(base, changes, message):
    with pytest.raises(CheckError, match=message):
        verify(load(base, **changes))


def test_evidence_that_stands_alone_is_refused():
    with pytest.raises(InputError, match="'better' is missing"):
        verify(load(FORCED, better=None))
    with pytest.raises(InputError, match=r"^'graph6' is missing, and there is no 'permutation'"):
        load(FORCED, permutation=None)


def test_a_forced_run_and_a_dual_need_no_search():
    graph, evidence = inflated(FORCED, twins=5, copies=10, n=600)
    assert not verify(certify(graph, "edmonds-best", **evidence), exact_limit=0).exact
    proven = certify(graph, "edmonds-best", **evidence, work_limit=5, prove_optimum=True)
    assert verify(proven, work_limit=0.05, exact_limit=0).exact
    unaided = certify(graph, "edmonds-best")
    assert verify(unaided, exact_limit=0).exact
    bare = {"permutation": list(graph.permutation), "objective": "edmonds-best"}
    assert verify(Certificate(**bare, ratio=unaided.ratio)).exact
    with pytest.raises(CheckError, match=r"^ratio"):
        verify(Certificate(**bare, ratio=unaided.ratio + Fraction(1, 1000)))


def test_steps_are_added_where_the_lp_proves_nothing():
    gap = Graph.from_permutation([5, 9, 8, 7, 3, 6, 2, 1, 4, 14, 18, 17, 16, 12, 15, 11, 10, 13])
    proven = certify(gap, "edmonds-worst", prove_optimum=True)
    assert (proven.optimality_dual, proven.format_version) == (None, 3)
    assert verify(Certificate.from_json(proven.to_json())).exact
    run = FORCED["run"]
    poor = certify(load(FORCED).graph, "edmonds-best", run=run, better=run, prove_optimum=True)
    assert (poor.optimality_dual, poor.format_version) == (None, 1)


def test_a_tie_below_forced_parts_is_explored():
    sizes = range(30, 3, -1)
    blocks = [range(stop + 7, start + 7, -1) for start, stop in pairwise(accumulate([0, *sizes]))]
    graph = Graph.from_permutation([*TIED["permutation"], *(v for block in blocks for v in block)])
    forced = [[v - 1 for v in block] for block in blocks]
    best = forced + TIED["better"]
    assert verify(certify(graph, "edmonds-best", run=best, better=best), 0.05, 0).ratio == 1
    with pytest.raises(CheckError, match="not a best run"):
        verify(certify(graph, "edmonds-best", run=forced + TIED["run"], better=best), 0.05, 0)


def test_a_bare_claim_of_the_bound():
    claim = {"graph6": tight_graph(5, 60).graph.graph6, "objective": "edmonds-worst"}
    assert verify(Certificate(**claim, ratio="20/11"), work_limit=1).exact
    claim["graph6"] = tight_graph(5, 21).graph.graph6
    with pytest.raises(CheckError, match=r"^ratio|^not verified"):
        verify(Certificate(**claim, ratio="20/11"), work_limit=0.2)


def test_a_permutation_at_the_bound_needs_no_run_to_be_given():
    graph = tight_permutation(5, 60).graph
    assert verify(certify(graph, "edmonds-worst", work_limit=0.5), exact_limit=0).exact


def test_long_prices_are_rounded_up():
    ends = [0, *accumulate([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31])]
    word = [u for v in FORCED["permutation"] for u in range(ends[v], ends[v - 1], -1)]
    certificate = certify(Graph.from_permutation(word), "edmonds-worst", prove_optimum=True)
    assert 1000 % lcm(*(price.denominator for price in certificate.optimality_dual)) == 0
    assert max(price.denominator for price in certificate.optimality_dual) > 31
    assert verify(certificate).exact


def test_the_largest_certificate(largest, tmp_path):
    largest.save(path := tmp_path / "c.json")
    loaded = Certificate.load(path)
    assert path.stat().st_size < 250_000 and loaded.graph.permutation == tuple(largest.permutation)
    verdict = verify(loaded, work_limit=1, exact_limit=0)
    assert (verdict.n, verdict.omega) == (10_000, 100) and verdict.ratio > 1
    assert len(repr(loaded)) < 120 and "permutation=" in repr(loaded)
    with pytest.raises(UnfinishedError):
        verify(loaded, work_limit=0.001)
    with pytest.raises(CheckError, match=r"^run: step \d+ takes .*vertices\), which is not a max"):
        verify(loaded.model_copy(update={"run": loaded.run[::-1][7800:] + loaded.run[-7800:]}))


def test_the_largest_certificate_is_shown_without_a_drawing(largest, tmp_path):
    page = largest._repr_html_()
    assert "verified" in page and "not drawn" in page and len(page) < 20_000
    with pytest.raises(InputError, match="a drawing holds up to"):
        largest.draw(tmp_path / "c.svg")


def test_minimise_drops_padding_and_copies_in_bulk():
    graph, evidence = inflated(FORCED, twins=1, copies=64, n=6000)
    small = minimise(certify(graph, "edmonds-best", **evidence))
    assert (small.n, verify(small).ratio) == (11, Fraction(FORCED["ratio"]))


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        (range(1, 10_002), "more than 10,000 vertices"),
        ([*range(101, 0, -1), *range(102, 5002)], "clique number above 100"),
    ],
    ids=["n", "omega"],
)
def test_past_the_limits(word, cause):
    with pytest.raises(UncertifiableError, match=cause):
        certify(Graph.from_permutation(word), "edmonds-worst")
    with pytest.raises(InputError, match=f"^'permutation' has .*{cause}"):
        load(TIED, permutation=list(word))


def test_other_graphs_keep_their_limit():
    with pytest.raises(UncertifiableError, match="at most 5,000 vertices"):
        certify(Graph(5001), "edmonds-worst")
