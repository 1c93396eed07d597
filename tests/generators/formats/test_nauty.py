import gzip
import random
import shutil
import subprocess

import networkx as nx
import pytest

from generators.formats import MaskBlock, read_blocks
from solvers.errors import InputError

needs_nauty = pytest.mark.skipif(not shutil.which("nauty-geng"), reason="nauty is not installed")


def nauty(*command, text=""):
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


def masks(items):
    return [
        tuple(row)
        for item in items
        for row in (item.masks.tolist() if isinstance(item, MaskBlock) else [item.masks])
    ]


def blocks(read, content, name="-"):
    return list(read_blocks(read.place(content, name)))


@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
def test_agrees_with_networkx(read, write):
    rng = random.Random(1)
    orders = [n for n in [*range(19), 31, 32, 33, 62, 63, 64, 65] for _ in range(12)]
    graphs = [nx.gnp_random_graph(n, rng.random() ** 2, seed=rng) for n in orders]
    data = b"".join(write(graph, header=rng.random() < 0.1) for graph in graphs)
    expected = [tuple(sum(1 << u for u in graph[v]) for v in graph) for graph in graphs]
    assert masks(read.graphs(data)) == expected
    assert read.warnings == []
    assert masks(blocks(read, data)) == expected


@needs_nauty
@pytest.mark.parametrize("flag", ["-s", "-i", "-z"])
def test_agrees_with_nauty(read, flag):
    text = "".join(nauty("nauty-geng", "-q", str(n)) for n in range(1, 7))
    text += "".join(nauty("nauty-genrang", "-gq", "-S1", "-P9", n, "60") for n in ("8", "16", "70"))
    converted = nauty("nauty-copyg", "-q", flag, text=text)
    assert masks(read.graphs(converted)) == masks(read.graphs(text)) == masks(blocks(read, text))


def test_the_examples_of_the_specification(read):
    assert read.one("DQc")[1] == "0-2 0-4 1-3 3-4"
    assert read.one(":Fa@x^")[1] == "0-1 0-2 1-2 5-6"
    assert read.one("&DI?AO?")[1] == "0-2 0-4 1-3 3-4"
    assert read.warnings == ["stdin: dropped 4 directions"]


def test_incremental_line_after_a_block(read):
    text = "D??\nD?_\n;oN\n;oN\n"
    assert [graph.m for graph in read.graphs(text)] == [0, 1, 0, 1]
    assert masks(blocks(read, text)) == masks(read.graphs(text))


def test_loops_and_repeats_of_a_whole_file_make_one_warning(read):
    line = nx.to_sparse6_bytes(nx.MultiGraph([(0, 1), (0, 1), (2, 2)]))
    assert [graph.m for graph in read.graphs(line * 3)] == [1, 1, 1]
    assert read.warnings == ["stdin: dropped 3 loops, 3 repeated edges"]


def test_graphs_are_named_by_line(read):
    assert [graph.name for graph in read.graphs("A_\n\nBw\n", "a.g6")] == ["a.g6:1", "a.g6:3"]


def test_blocks_depend_on_the_graphs_alone(read):
    text = "DQc\n" * 140_000 + "Bw\n" * 2 + ":Fa@x^\n" + "Bw\n"
    noisy = ">>graph6<<" + text.replace("DQc\n", "DQc \n\n# note\n", 9).replace("\n", "\r\n")
    for content in text, noisy, gzip.compress(text.encode("utf-16")):
        shapes = [b.masks.shape if isinstance(b, MaskBlock) else b.n for b in blocks(read, content)]
        assert shapes == [(65536, 5), (65536, 5), (8928, 5), (2, 3), 7, (1, 3)]


def test_reading_is_lazy(read):
    items = read_blocks(read.place("DQc\n" * 200_000 + "D!c\n"))
    assert next(items).masks.dtype == "int64"
    with pytest.raises(InputError, match="line 200001"):
        list(items)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("DQ", "truncated"),
        ("DQcc", "too long"),
        ("D!c", "'!' in column 2 is outside"),
        ("Dé", "'é' in column 2 is outside"),
        ("D c", "' ' in column 2 is outside"),
        ("DQd", "padding"),
        ("~?", "truncated inside the number"),
        (":", "truncated inside the number"),
        (":~~~~~~~~", "past the limit"),
        ("~~??~~~~", "past the limit"),
        (":Fa@x^~~", "damaged"),
        (":~?@c_", "truncated"),
    ],
)
def test_refusals(read, line, cause):
    message = read.refusal(f"DQc\n{line}\nDQc\n")
    assert message.startswith("stdin, line 2: ") and cause in message
    with pytest.raises(InputError) as caught:
        blocks(read, f"DQc\n{line}\nDQc\n")
    assert str(caught.value) == message


def test_incremental_line_first(read):
    assert "no graph before it" in read.refusal(";oN\n")
