import pytest

from generators.formats import parse_permutation
from solvers.errors import InputError

TYPED = [
    "2,5,4,1,3",
    "2 5 4 1 3",
    " 2, 5,  4, 1, 3, ",
    "[2, 5, 4, 1, 3]",
    "(2 5 4 1 3)",
    "{2;5;4;1;3}",
    "25413",
    "2\t5\t4\t1\t3",
    "σ = (2, 5, 4, 1, 3).",
    r"$\pi = 2\,5\,4\,1\,3$",
    '"2","5","4","1","3"',
    "2\n5\n4\n1\n3",
    "[\n 2,\n 5,\n 4,\n 1,\n 3\n]",
    "2 5 4 1\n3",
    "[1, 4, 3, 0, 2]",
]


@pytest.mark.parametrize("text", TYPED)
def test_as_people_type_them(read, text):
    assert parse_permutation(text).permutation == (2, 5, 4, 1, 3)
    for name in "-", "a.perm", "a.txt":
        assert [graph.permutation for graph in read.graphs(text, name)] == [(2, 5, 4, 1, 3)]


def test_labels_are_the_values(read):
    assert read.one("3 1 2") == ([1, 2, 3], "1-3 2-3")
    assert read.one("2 0 1") == ([0, 1, 2], "0-2 1-2")
    assert read.one("1") == ([1], "")


@pytest.mark.parametrize("text", ["2 1 4 3\n1 2 3 4 5\n", "2143\n12345\n", "2,1,4,3 # a\n12345\n"])
def test_one_on_each_line(read, text):
    assert [graph.m for graph in read.graphs(text)] == [2, 0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,2,2,4", "2 is repeated and 3 is missing"),
        ("1 2 5", "5 is out of range and 3 is missing"),
        ("0,2,3", "0 is out of range"),
        ("2254", "2 is repeated"),
        ("1,x,3", "'x' is not a positive integer"),
        ("1,-2,3", "'-2' is not"),
        ("1,2.5,3,4", "'2.5' is not"),
        ("1,²,3", "'²' is not"),
        ("(1 3)(2 4)", "not as cycles"),
        ("1,2," + "9" * 5000, "is not a positive integer"),
        ("1 " * 100_001, "past the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=cause):
        parse_permutation(text)
    assert cause in read.refusal(text)
    assert "line 2" in read.refusal("2 1 4 3\n" + text, "a.perm")


def test_empty_word():
    with pytest.raises(InputError, match="empty"):
        parse_permutation(" [] ")
