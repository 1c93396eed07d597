"""Damaged files give a sound graph or a one-line refusal, and nothing else."""

import os
import random

from generators.formats import FORMATS, MaskBlock, read_blocks
from solvers.errors import InputError

ROUNDS = int(os.environ.get("CLIQUEGAP_FUZZ_ROUNDS", 500))
PIECES = [
    *(bytes([byte]) for byte in b"\n\n\r\t  ,,;|\"'#%[](){}<>*&:~?-.=0011259ecp\0\x1b\x1c\xa0\xff"),
    *(b"9" * 30, b"9" * 5000, b"1e999", b"nan", b"1.0", b"-1", b" 0 ", b"\n\n", b",,", b'""'),
    *(b"sep=;\n", b"sep=\t\n", b">>sparse6<<", b"\n;", b"\n*Matrix\n", b"\n*Arcs\n", b"graph ["),
    *(b"source,target\n", b"\xef\xbb\xbf", "²".encode(), "٣".encode(), "\u2028".encode()),
]


def damaged(data, rng):
    for _ in range(rng.choice((1, 1, 2, 3, 8))):
        start = rng.randint(0, len(data))
        stop = start + rng.choice((0, 0, 1, 1, 3, 12, len(data)))
        copied = data[rng.randint(0, len(data)) :][:20]
        data = data[:start] + rng.choice((b"", copied, *rng.sample(PIECES, 3))) + data[stop:]
    return data


def count_in_blocks(read, data, name, format):
    try:
        items = read_blocks(read.place(data, name), format, read.warnings.append)
        return sum(len(item.masks) if isinstance(item, MaskBlock) else 1 for item in items)
    except InputError as error:
        return str(error)


def check(read, data, name, format):
    """Whether the data was read."""
    try:
        graphs = read.graphs(data, name, format)
    except InputError as error:
        assert str(error).isprintable() and len(str(error)) < 400, data
        assert count_in_blocks(read, data, name, format) == str(error), data
        return False
    assert all(warning.isprintable() for warning in read.warnings), data
    assert all(len(set(graph.labels)) == graph.n for graph in graphs), data
    assert count_in_blocks(read, data, name, format) == len(graphs) > 0, data
    return True


def test_damaged_files(read, sample):
    name, text = sample
    rng, accepted = random.Random(name), 0
    for _ in range(ROUNDS):
        format = rng.choice(FORMATS) if rng.random() < 0.2 else None
        accepted += check(read, damaged(text.encode(), rng), rng.choice((name, "-")), format)
    assert 0 < accepted < ROUNDS


def test_noise(read):
    rng = random.Random(0)
    for _ in range(8 * ROUNDS):
        data = b"".join(rng.choices(PIECES, k=rng.randint(1, 12)))
        check(read, data, "-", rng.choice(FORMATS) if rng.random() < 0.5 else None)
