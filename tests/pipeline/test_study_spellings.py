"""Study files and flags mean what was typed."""

import contextlib
import os
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cliquegap import InputError, load_study
from pipeline.studies.batch.study_file import read_study_file
from tests.processes import ROOT

pytestmark = pytest.mark.usefixtures("no_report")
LOCAL = "--no-ray --no-mlflow"


def read(tmp_path, text):
    (tmp_path / "s.yaml").write_text(text)
    return read_study_file(tmp_path / "s.yaml")


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("n", "[020, 030]", (20, 30)),
        ("n", "4-6", (4, 5, 6)),
        ("n", "4 – 6", (4, 5, 6)),
        ("n", "1e1", (10,)),
        ("samples", "1e3", 1000),
        ("samples", "2.5E+3", 2500),
        ("samples", "010", 10),
        ("samples", "1_000", 1000),
        ("seed", "0017", 17),
        ("p", "1e-1", 0.1),
        ("time_limit", "010", 10),
    ],
)
def test_a_file_and_a_flag_take_the_same_spellings(cli, tmp_path, key, typed, value):
    values = {"n": "5", "samples": "1"} | {key: typed}
    lines = "".join(f"\n  {name}: {text}" for name, text in values.items())
    (step,) = read(tmp_path, f"sweeps:\n- family: gnp{lines}").steps
    assert getattr(step.spec, key) == value
    flags = [f"--{name.replace('_', '-')}={text.strip('[]')}" for name, text in values.items()]
    Path("r").mkdir()
    Path("r/study.json").write_text('{"format_version": 1, "kind": "sweep", "spec": {"n": [0]}}')
    shown = str(list(value)) if isinstance(value, tuple) else f"there, not {value}"
    assert shown in cli("sweep gnp --out r", *flags)[2]


@pytest.mark.parametrize("name", ["2026_12_23", "2026-23-12", "2026-12-23", "007", "1.10", "no"])
def test_names_stay_text(tmp_path, name):
    text = f"experiment: {name}\nout: {name}\nsweeps: [{{name: {name}, family: graphs, n: 3}}]"
    study = read(tmp_path, text)
    assert study.steps[0].name == study.runtime["experiment"] == str(study.out) == name


def test_a_file_copied_from_a_web_page(tmp_path):
    text = "sweeps:\n  - family: graphs\n    n: [4, 5]\n"
    assert read(tmp_path, text.replace(" ", "\xa0")) == read(tmp_path, text)


def test_step_folders_keep_their_released_names(tmp_path):
    text = "sweeps: [{family: gnp, n: 5, samples: 2, p: [0.50, 1, .25], max-omega: 3}]"
    steps = read(tmp_path, text).steps
    assert [step.name for step in steps] == [f"sweep-gnp-max_omega3-p{p}" for p in (0.5, 1, 0.25)]
    assert [step.grid for step in steps] == [{"p": 0.5}, {"p": 1}, {"p": 0.25}]


def test_empty_sections_anchors_and_switches(tmp_path):
    text = "ray: no\nsweeps:\n- &a {family: graphs, n: 3}\n- {<<: *a, name: b, n: 4}\nsearches:\n"
    study = read(tmp_path, text)
    assert [step.spec.n for step in study.steps] == [(3,), (4,)] and study.runtime == {"ray": False}


BOMB = "a: &a [x, x]\n" + "".join(
    f"{k}a: &{k}a [*{k - 1 or ''}a, *{k - 1 or ''}a]\n" for k in range(1, 40)
)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sweeps: [{family: gnp, n: 10:20, samples: 3}]", "'10:20'"),
        ("sweeps: [{family: gnp, n: 5, samples: 1:30}]", "'1:30'"),
        ("sweeps: [{family: gnp, n: 5, samples: 2.5}]", "samples"),
        ("sweeps: [{family: gnp, n: 0x10, samples: 2}]", "0x10"),
        ("sweeps: [{family: graphs, n: 4, seed: true}]", "seed"),
        ("sweeps: " + "[" * 5000 + "]" * 5000, "nested too deeply"),
        ("sweeps: &a [*a]", "nested too deeply"),
        (BOMB, "too many values"),
        ("#" * 2_000_000, "limit"),
        ("out: [a]\nsweeps: [{family: graphs, n: 4}]", "out"),
        ("sweeps: !!python/object:os.system {}", "tag"),
        ("sweeps:\n\t- family: graphs", "spaces, not tabs"),
        ("sweeps: [{family: permutations, n: 5, avoid: 231,312}]", "a comma ends a value"),
        ("sweeps: [{family: gnp, n: 5, samples: 1,000, seed: 1}]", "a comma ends a value"),
        ("sweeps:\n- family: graphs\n  n: 4\n  max_omeag:", "did you mean 'max_omega'"),
    ],
    ids=range(15),
)
def test_refusals(cli, text, cause):
    Path("s.yaml").write_text(text)
    code, _, err = cli(f"run s.yaml {LOCAL}")
    assert (code, err.count("\n")) == (2, 1) and cause in err


WORDS = "sweeps searches extremal out family n omega name p samples seed file solver start claim"
WORDS += " graphs gnp permutations objective lp-gap 4 3..5 1e9 1e99 -1 0.5 ~ null << &a *a !!int ."
_word = st.sampled_from(WORDS.split()) | st.text(max_size=4)
_value = st.recursive(
    _word,
    lambda inner: (
        st.lists(inner, max_size=3).map(lambda items: f"[{', '.join(items)}]")
        | st.dictionaries(_word, inner, max_size=4).map(
            lambda keys: "{" + ", ".join(f"{key}: {value}" for key, value in keys.items()) + "}"
        )
    ),
)
STEP = "{family: gnp, n: 4, samples: 2, %s: %s}"


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(_word, _value, st.sampled_from(["%s: %s", f"sweeps: [{STEP}]", f"searches: [{STEP}]"]))
def test_any_text_is_a_study_or_one_line(tmp_path_factory, key, value, frame):
    try:
        assert read(tmp_path_factory.getbasetemp(), frame % (key, value)).steps
    except InputError as error:
        assert len(str(error).splitlines()) == 1


@pytest.mark.skipif("CLIQUEGAP_SHARED" not in os.environ, reason="needs the shared inputs")
def test_the_shared_studies():
    read_so = {}
    for path in Path(os.environ["CLIQUEGAP_SHARED"], "inputs/studies").glob("*.yaml"):
        with contextlib.suppress(InputError):
            (read_so[path.stem],) = read_study_file(path).steps
    assert len(read_so) == 7 and "colon_range" not in read_so
    assert read_so["leading_zero"].spec.n == (20, 30) and read_so["exponent"].spec.samples == 1000


def test_a_tilde_is_home_in_every_path(cli, tmp_path, monkeypatch):
    home = tmp_path / "home"
    home.mkdir()
    monkeypatch.setenv("HOME", str(home))
    (home / "g.g6").write_text("Fdk@G\n")
    (home / "mine.py").write_bytes((ROOT / "examples/min_degree.py").read_bytes())
    (home / "s.yaml").write_text(
        "out: ~/a\nsweeps: [{name: s, family: file, file: ~/g.g6, solver: ~/mine.py:partition}]"
    )
    search = "search graphs --n 7 --omega 3 --objective edmonds-worst --evaluations 1"
    for command in (
        f"run ~/s.yaml {LOCAL}",
        "construct tight --omega 3 --out ~/t.json",
        f"{search} --start ~/a/s/witnesses/n7-omega3-edmonds-worst.json --out ~/b {LOCAL}",
        f"sweep file ~/g.g6 --solver ~/mine.py:partition --out=~/a/s {LOCAL}",
        "solve ~/g.g6 --partition ~/p.csv --deleted ~/d.csv",
        "verify ~/t.json ~/b",
        "draw ~/t.json --out ~/t.svg",
        "status ~/a",
        "report ~/b --out ~/c",
    ):
        assert cli(command)[0] == 0, command
    assert os.listdir() == ["home"] and load_study("~/a").complete


@pytest.mark.parametrize(
    "family",
    ["permutations", "graphs", "cographs", "graphs --max-omega 2", "cographs --omega 2"]
    + [f"{name} --samples 3" for name in ("permutations", "graphs", "cographs", "gnp", "planted")]
    + [f"{name} --samples 3" for name in ("interval", "chordal", "split", "bounded-degree")],
)
def test_a_dry_run_works_from_one_vertex(cli, family):
    code, out, _ = cli(f"sweep {family} --n 1..5 --dry-run")
    assert code == 0 and "total" in out and not os.listdir()


def test_grid_points_that_differ_only_in_signs_get_folders_of_their_own(tmp_path):
    def folders(conditions):
        steps = read(tmp_path, f"sweeps: [{{family: graphs, n: 5, where: {conditions}}}]").steps
        return {step.spec.where: step.name for step in steps}

    names = folders(["m>3", "m<3", "m>4"])
    assert len(set(names.values())) == 3 and names["m>4"] == "sweep-graphs-wherem-4"
    assert folders(["m>4", "m<3", "m>3"]) == names
    with pytest.raises(InputError, match="share the folder"):
        folders(["m>3", "m>3"])
