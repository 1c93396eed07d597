import json

import pytest

from pipeline.certificates import Certificate
from solvers.errors import InputError

FIELDS = {"format_version": 1, "graph6": "Fdk@G", "objective": "edmonds-worst", "ratio": "5/4"}


def test_round_trip(tmp_path):
    certificate = Certificate(**FIELDS, permutation=[2, 5, 4, 1, 7, 3, 6], source='"é"\n')
    assert certificate.graph.permutation == (2, 5, 4, 1, 7, 3, 6)
    certificate.save(tmp_path / "new" / "c.json")
    assert Certificate.load(tmp_path / "new" / "c.json") == certificate
    assert json.loads(certificate.to_json()).items() >= FIELDS.items()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_saved_on_windows(encoding):
    text = Certificate(**FIELDS).to_json().replace("\n", "\r\n")
    assert Certificate.from_json(text.encode(encoding)) == Certificate(**FIELDS)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format_version": 4, "graph6": None}, "format version 4 is newer"),
        ({"format_version": True}, "format_version"),
        ({"graph6": "Fdk@"}, "'graph6' has the wrong length for 7"),
        ({"graph6": "F k@G"}, "'graph6' is not a graph6"),
        ({"graph6": ""}, "'graph6' is not a graph6"),
        ({"graph6": "~~???~??"}, "more than 5,000"),
        ({"objective": "best"}, "'objective' 'best' is not one of"),
        ({"ratio": 1.25}, "'ratio' should be a fraction"),
        ({"ratio": "5/0"}, "'ratio' should be a fraction"),
        ({"ratio": "1e999999999"}, "'ratio' should be a fraction"),
        ({"run": [[0, "1"]]}, "'run.0.1' should be a valid integer"),
        ({"n": True}, "'n' should be a valid integer"),
        ({"lp": {"value": "1/1", "primal": []}}, "'lp.dual' is missing"),
    ],
)
def test_malformed_fields(changes, cause):
    with pytest.raises(InputError, match=cause):
        Certificate.from_json(json.dumps(FIELDS | changes))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"", "not valid JSON"),
        (b"\xff\x00\x81", "not valid JSON"),
        (b"[" * 100_000, "not valid JSON"),
        (b"[]", "not a certificate"),
        (b'{"ratio": "1/1", "ratio": "2/1"}', "'ratio' appears twice"),
    ],
    ids=["empty", "binary", "deep", "list", "repeated key"],
)
def test_malformed_files(text, cause):
    with pytest.raises(InputError, match=cause):
        Certificate.from_json(text)
