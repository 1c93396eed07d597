"""Proofs of optimality: written by each method of the solver, checked, and tampered with."""

import json
import os
import random
from collections import Counter
from contextlib import suppress
from functools import cache
from itertools import combinations
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cliquegap as cg
from pipeline.certificates.kinds import from_json, verify_any
from pipeline.certificates.proving.writing import proof_of
from pipeline.certificates.verifier.plain.graph import PlainGraph
from pipeline.certificates.verifier.plain.lp import optimal_dual
from pipeline.certificates.verifier.plain.optimum import optimum
from pipeline.certificates.verifier.proofs.file import graph_hash
from pipeline.certificates.verifier.verification import UnfinishedError
from solvers.errors import CheckError, InputError
from solvers.exact import solve_exact
from solvers.graph import Graph
from tests import definitions
from tests.manual.pages import blocks
from tests.solvers.test_exact import graphs_with_a_gap, instance, with_twins


def proven(graph, work=None):
    """The proof's fields and its verdict."""
    graph = graph if isinstance(graph, Graph) else Graph.from_networkx(graph)
    text = proof_of(graph, solve_exact(graph, work_limit=work, proving=True)).to_json()
    return json.loads(text), verify_any(from_json(text), graph)


def checked(fields, **limits):
    return verify_any(from_json(json.dumps(fields)), **limits)


@cache
def gaps():
    return graphs_with_a_gap(16)


def only(method, patch):
    """Leave the gap to one method. Annealing, diving and cuts usually get there first."""
    patch.setattr("solvers.exact.annealing._anneal", lambda _, __, rings, *rest: rings[0])
    patch.setattr("solvers.exact.search.dive", lambda *_: iter(()))
    patch.setattr("solvers.exact.search.FEWEST_SYMMETRIC", 1000)
    if method != "cuts":
        patch.setattr("solvers.exact.tree.violated_cuts", lambda *_: [])
        patch.setattr("solvers.exact.wide_tree.violated_cuts", lambda *_: [])
    patch.setattr("solvers.exact.search.LEAD", -1000 if method == "list" else 1000)
    if method == "large":
        patch.setattr("solvers.reduction.LARGE", 0)


@pytest.mark.parametrize(
    ("method", "kinds"),
    [("cuts", "cuts"), ("pairs", "pair"), ("large", "pair"), ("list", "narrow maximal part")],
)
def test_each_method_proves_what_brute_force_finds(method, kinds, monkeypatch):
    only(method, monkeypatch)
    rng, seen = random.Random(0), Counter()
    lines = [Graph.from_networkx(nx.line_graph(nx.complete_graph(5)))] * 3
    for index, graph in enumerate([*gaps(), *lines]):
        graph = with_twins(graph, rng, [1] * 5 + [2]) if index % 3 == 0 else graph
        fields, verdict = proven(graph)
        assert verdict.exact and verdict.kept == definitions.optimum(graph.to_networkx())
        seen.update("cuts" if step.get("cuts") else step["step"] for step in fields["steps"])
    assert all(seen[kind] >= 2 for kind in kinds.split()), seen


def test_small_graphs_of_every_kind():
    for graph in [Graph(0), Graph(3), Graph.from_permutation([3, 2, 1]), *map(instance, range(80))]:
        verdict = proven(graph)[1]
        assert verdict.exact and verdict.kept == definitions.optimum(graph.to_networkx())


def test_a_matching_is_proven_by_one_step():
    for seed in range(20):
        sparse = nx.gnm_random_graph(40, 50, seed)
        sparse.remove_edges_from([c[:2] for c in nx.enumerate_all_cliques(sparse) if len(c) == 3])
        cycles = [nx.cycle_graph(n) for n in (5, 9, 11, 13)]
        graph = nx.disjoint_union_all([sparse, *cycles])
        graph.add_edges_from((0, v) for v in (40, 45, 54, 65))
        fields, verdict = proven(graph)
        assert verdict.exact and verdict.kept == len(nx.max_weight_matching(graph))
        assert len(fields["steps"]) == 2 + len(fields["steps"][1]["bounds"])


def exhaustive(graph):
    plain = PlainGraph(nx.convert_node_labels_to_integers(graph))
    return optimum(plain, optimal_dual(plain), [])


@pytest.mark.parametrize(("n", "k"), [(5, 2), (6, 2), (7, 2)])
def test_kneser_graphs_and_their_complements(n, k):
    for graph in nx.kneser_graph(n, k), nx.complement(nx.kneser_graph(min(n, 6), k)):
        verdict = proven(graph)[1]
        assert verdict.exact and verdict.kept == exhaustive(graph)


@pytest.mark.slow
@pytest.mark.parametrize(("density", "seed"), [(0.5, 1), (0.6, 2), (0.7, 1)])
def test_dense_random_graphs_on_45_vertices(density, seed):
    verdict = proven(graph := nx.gnp_random_graph(45, density, seed))[1]
    assert verdict.exact and verdict.kept == exhaustive(graph)


@pytest.mark.parametrize("large", [False, True])
def test_a_limit_leaves_a_proof_of_the_bracket(large, monkeypatch):
    monkeypatch.setattr("solvers.reduction.LARGE", 0 if large else 10**9)
    graph = nx.line_graph(nx.complete_graph(8))
    verdicts = [proven(graph, work)[1] for work in (0, 0.002, 0.01, 0.02, 0.03, 0.05, 5)]
    assert all(verdict.kept <= 58 <= verdict.upper_bound for verdict in verdicts)
    assert len({verdict.upper_bound for verdict in verdicts}) > 2
    assert verdicts[-1].exact and "not closed" in str(verdicts[0])


@cache
def samples():
    """Closed proofs that have every kind of step between them."""
    graphs = [*gaps()[:6], nx.line_graph(nx.complete_graph(5)), nx.petersen_graph()]
    found = []
    for method in "cuts", "pairs", "list":
        with pytest.MonkeyPatch.context() as patch:
            only(method, patch)
            found += [proven(graph)[0] for graph in graphs]
    return found


def places(value, path=()):
    """The path to everything inside a JSON value."""
    items = value.items() if isinstance(value, dict) else enumerate(value)
    for key, item in items:
        yield (*path, key)
        if isinstance(item, dict | list):
            yield from places(item, (*path, key))


def tamper(fields, data, key):
    *path, last = data.draw(st.sampled_from([(key,), *places(fields[key], (key,))]))
    holder = fields
    for step in path:
        holder = holder[step]
    if type(old := holder[last]) is int:
        holder[last] = data.draw(st.sampled_from([old - 1, old + 1, 0, old // 2, 2 * old]))
    elif isinstance(holder, list) and data.draw(st.booleans()):
        holder.insert(data.draw(st.integers(0, len(holder) - 1)), holder.pop(last))
    elif path:
        del holder[last]


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(st.data())
def test_no_change_to_the_steps_proves_one_edge_less(data):
    fields = json.loads(json.dumps(data.draw(st.sampled_from(samples()))))
    fields |= {"partition": [[v] for v in range(fields["n"])], "kept": 0}
    fields["upper_bound"] -= 1
    fields["steps"][1]["bounds"][0] -= 1
    for _ in range(data.draw(st.integers(0, 4))):
        tamper(fields, data, "steps")
    with pytest.raises((CheckError, InputError)):
        checked(fields)


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(st.data())
def test_on_another_graph_a_proof_fails_or_is_true(data):
    fields = data.draw(st.sampled_from(samples()))
    n, pairs = fields["n"], st.sampled_from(list(combinations(range(fields["n"]), 2)))
    edges = set(map(tuple, fields["edges"])) ^ data.draw(st.sets(pairs, min_size=1, max_size=3))
    with pytest.raises(CheckError, match=r"^graph"):
        checked(fields, graph=Graph(n, list(edges)))
    with pytest.raises(CheckError, match=r"^edges"):
        checked(fields | {"edges": list(edges)})
    forged = {"edges": list(edges), "m": len(edges), "graph_sha256": graph_hash(n, edges)}
    with suppress(CheckError):
        verdict = checked(fields | forged)
        assert (
            verdict.kept <= exhaustive(Graph(n, list(edges)).to_networkx()) <= verdict.upper_bound
        )


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(st.data())
def test_any_value_in_any_place_gets_a_verdict_or_a_message(data):
    fields = json.loads(json.dumps(true := data.draw(st.sampled_from(samples()))))
    *path, last = data.draw(st.sampled_from(list(places(fields))))
    holder = fields
    for step in path:
        holder = holder[step]
    odd = [None, True, -1, 1.5, 2**63 - 1, 10**400, "", "part", [], [[]], {}, {"step": []}]
    holder[last] = data.draw(st.sampled_from(odd))
    with suppress(CheckError, InputError):
        verdict = checked(fields)
        assert verdict.kept <= true["kept"] <= verdict.upper_bound


(MANUAL,) = (json.loads(text) for kind, _, text in blocks("docs/proofs.md") if kind == "json")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"kept": 3}, "^kept: it says 3"),
        ({"upper_bound": 1}, "^upper_bound"),
        ({"partition": [[0, 2], [1], [3, 4]]}, "^partition: .* not a clique"),
        ({"steps": MANUAL["steps"][:2]}, "^steps: they end with 1 of their claims unproven"),
        ({"steps": MANUAL["steps"] * 2}, "^steps.3: the proof is complete"),
        ({"steps": [{"step": "pair", "vertices": [0, 2]}]}, r"^steps.0 \(pair\): 0 and 2 are not"),
        ({"steps": [{"step": "largest", "size": 1}]}, "infeasible: the clique"),
        ({"steps": [{"step": "bound", "scale": 1, "prices": [1] * 5}]}, "allows 5 edges, where 2"),
        ({"edges": [*MANUAL["edges"][:4], [1, 0]]}, "^edges: an edge is repeated"),
        ({"permutation": [3, 5, 1, 4, 2]}, "^permutation"),
    ],
)
def test_a_false_claim_is_named(changes, message):
    assert checked(MANUAL).exact
    with pytest.raises(CheckError, match=message):
        checked(MANUAL | changes)


def with_steps(graph, steps):
    edges = list(graph.edges)
    about = {"n": len(graph), "m": len(edges), "graph_sha256": graph_hash(len(graph), edges)}
    claim = {"partition": [[v] for v in graph], "kept": 0, "upper_bound": 0}
    return MANUAL | about | claim | {"edges": edges, "steps": steps}


def test_a_proof_cannot_take_unlimited_time_or_memory(monkeypatch):
    graph = nx.complete_multipartite_graph(*[2] * 40)
    everything = with_steps(graph, [{"step": "narrow", "scale": 1, "prices": [99] * 80}])
    with pytest.raises(UnfinishedError, match="work limit"):
        checked(everything, work_limit=0.05)
    monkeypatch.setattr("pipeline.certificates.verifier.proofs.bounds.MOST_LISTED", 1000)
    with pytest.raises(UnfinishedError, match="memory"):
        checked(everything)
    monkeypatch.setattr("pipeline.certificates.verifier.proofs.steps.MOST_BYTES", 10**5)
    pairs = [{"step": "pair", "vertices": [0, v]} for v in range(2, 80, 2)]
    with pytest.raises(UnfinishedError, match="memory"):
        checked(with_steps(graph, pairs))


def test_the_commands(cli):
    edges = ["ann bob", "bob cy", "cy di", "di ed", "ed ann", "ann cy"]
    Path("g.txt").write_text("\n".join(edges))
    Path("reordered.txt").write_text("\n".join(reversed(edges)))
    Path("other.txt").write_text("\n".join([*edges[:5], "ann di"]))
    assert cli("solve g.txt --certificate p.json")[0] == 0
    for flags in "", "--graph g.txt", "--graph reordered.txt --format edges":
        code, out, _ = cli(f"verify p.json {flags}")
        assert (code, out) == (
            0,
            "p.json: optimum = 4 kept, 2 deleted (n 5, m 6), proven exactly\n",
        )
    code, _, err = cli("verify p.json --graph other.txt")
    assert code == 1 and "another graph" in err
    lines = Path("p.json").read_text().splitlines()
    Path("bare.json").write_text("\n".join(line for line in lines if '"edges"' not in line))
    assert cli("verify bare.json")[0] == 2 and cli("verify bare.json --graph g.txt")[0] == 0
    assert cli("solve --perm 5,9,8,7,3,6,2,1,4 --work-limit 0 --certificate open.json")[0] == 0
    code, out, _ = cli("verify open.json --json")
    assert (code, json.loads(out)["status"]) == (0, "bracket")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve one.g6 --solvers lp --certificate p.json", "add exact"),
        ("solve two.g6 --certificate p.json", "one graph"),
        ("solve one.g6 --certificate one.g6", "already named"),
        ("solve one.g6 --certificate .", "not a regular file"),
        ("verify witness.json --graph one.g6", "ratio's witness"),
        ("verify witness.json --graph two.g6", "one graph"),
        ("verify witness.json --format edges", "--graph"),
    ],
)
def test_bad_use_is_refused(cli, line, message):
    Path("one.g6").write_text("Dhc\n")
    Path("two.g6").write_text("Dhc\nBw\n")
    cg.Certificate(graph6="Bw", objective="edmonds-worst", ratio="1/1").save("witness.json")
    code, out, err = cli(line)
    assert (code, out) == (2, "") and message in err and not Path("p.json").exists()


def test_from_python(tmp_path):
    graph, file = nx.les_miserables_graph(), tmp_path / "proof.json"
    result = cg.solve(graph, "exact", certificate=file)
    verdict = cg.verify(file, graph=nx.Graph(list(graph.edges)[::-1]))
    assert verdict.exact and verdict.kept == result.optimum == 254 - 118
    with pytest.raises(CheckError, match=r"^graph"):
        cg.verify(file, graph=nx.karate_club_graph())
    with pytest.raises(InputError, match="path"):
        cg.solve(graph, certificate=True)


@pytest.mark.slow
@pytest.mark.skipif("CLIQUEGAP_SHARED" not in os.environ, reason="CLIQUEGAP_SHARED is not set")
def test_published_optima():
    folder = Path(os.environ["CLIQUEGAP_SHARED"], "graphs/published")
    rows = [line.split(",") for line in (folder / "expected.csv").read_text().splitlines()]
    closed = {row[0]: int(row[3]) for row in rows if row[4] == "true"}
    for name, deleted in closed.items():
        verdict = proven(next(cg.read_graphs(folder / name)))[1]
        assert verdict.exact and verdict.m - verdict.kept == deleted
    assert len(closed) == 12


def test_an_lp_gap_carries_its_proof():
    graph = nx.line_graph(nx.complete_graph(9))
    fields = json.loads(cg.certify(graph, "lp-gap").to_json())
    assert (fields["format_version"], fields["ratio"]) == (3, "63/43")
    assert checked(fields, work_limit=2).exact
    with pytest.raises(UnfinishedError):
        checked(fields | {"optimality_proof": None}, work_limit=0.3)
    with pytest.raises(CheckError, match=r"^optimality_proof: they end"):
        checked(fields | {"optimality_proof": fields["optimality_proof"][:-1]})
    worse = [[v] for v in fields["better"][0]] + fields["better"][1:]
    with pytest.raises(CheckError, match=r"^optimality_proof.1 \(components\)"):
        checked(fields | {"better": worse, "ratio": "63/29"})
    cycles = nx.disjoint_union_all([nx.cycle_graph(5), nx.cycle_graph(5), nx.path_graph(2)])
    assert cg.certify(cycles, "lp-gap", prove_optimum=False).optimality_proof is None
    lines = cg.minimise(cg.certify(nx.line_graph(nx.complete_graph(5)), "lp-gap"))
    assert lines.optimality_proof and cg.verify(lines).exact


def test_a_proof_is_not_taken_for_the_certificate_of_a_ratio(tmp_path):
    cg.solve(nx.cycle_graph(5), "exact", certificate=tmp_path / "proof.json")
    with pytest.raises(cg.InputError, match="it is a proof of optimality"):
        cg.Certificate.load(tmp_path / "proof.json")
