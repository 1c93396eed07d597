import io
import random

import networkx as nx
import pytest

from solvers.errors import InputError


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", {"metis": [4], "edges": [2]}),
        ("1 0\n\n", {"metis": [0], "edges": [1]}),
        ("1 2\n", {"permutation": [0], "edges": [1]}),
        ("1 2 3\n2 3 1\n", {"permutation": [0, 2], "edges": [2]}),
        ("3 2\n1 2\n1 3\n", {"counted-edges": [2], "edges": [3]}),
        ("0 2 3\n2 0 4\n3 4 0\n", {"matrix": [3], "edges": [2]}),
    ],
)
def test_ambiguity_is_put_to_the_user(read, text, readings):
    message = read.refusal(text, "a.txt")
    for format, sizes in readings.items():
        assert f"--format {format}" in message
        assert [graph.m for graph in read.graphs(text, format=format)] == sizes


def test_an_extension_settles_the_shape(read):
    assert read.one("1 2\n", "a.EDGES")[1] == read.one("1,2\n", "a.csv")[1] == "1-2"
    assert read.one("1 0\n\n", "a.graph") == ([1], "")
    assert read.one("0 0\n", "a.metis") == ([], "")


def test_a_signature_beats_the_extension(read):
    assert read.one("p edge 3 1\ne 1 2\n", "a.graph") == ([1, 2, 3], "1-2")


def test_an_edge_list_cut_short_of_its_counts(read):
    assert "counted-edges" in read.refusal("5 9\n1 2\n2 3\n3 4\n")
    assert "truncated" in read.refusal("5 9\n1 2\n2 3\n3 4\n", format="counted-edges")


def test_names_that_look_like_keywords(read):
    assert read.one("c p\np e\n")[1] == "c-p p-e"
    assert read.one("a|b\nb|c\n")[1] == "a-b b-c"


def written_by(write, **options):
    def text(graph):
        write(graph, file := io.BytesIO(), **options)
        return file.getvalue()

    return text


def metis(graph):
    rows = (" ".join(map(str, graph[v])) for v in graph)
    return "\n".join([f"{len(graph)} {graph.size()}", *rows, ""])


WRITERS = {
    "gml": written_by(nx.write_gml),
    "graphml": written_by(nx.write_graphml_xml),
    "pajek": written_by(nx.write_pajek),
    "edges": written_by(nx.write_edgelist),
    "bare edges": written_by(nx.write_edgelist, data=False),
    "csv": written_by(nx.write_edgelist, data=["weight"], delimiter=","),
    "weighted edges": written_by(nx.write_weighted_edgelist),
    "metis": metis,
}


@pytest.mark.parametrize("writer", WRITERS)
def test_small_graphs_are_read_right_or_asked_about(read, writer):
    rng, asked = random.Random(writer), 0
    for _ in range(300):
        graph = nx.gnp_random_graph(rng.randint(4, 9), rng.uniform(0.3, 1), seed=rng)
        graph = nx.convert_node_labels_to_integers(graph, 1)
        if graph.size() < 2:
            continue
        nx.set_edge_attributes(graph, {edge: rng.randint(1, 4) for edge in graph.edges}, "weight")
        try:
            _, edges = read.one(WRITERS[writer](graph))
        except InputError as error:
            assert "--format" in str(error)
            asked += 1
        else:
            assert edges == " ".join(f"{u}-{v}" for u, v in sorted(graph.edges))
    assert asked < 15
