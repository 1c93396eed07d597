"""`solve`, as it is typed."""

import csv
import json
import os
import re
import signal
from pathlib import Path

import networkx as nx
import pytest

from generators import read_graphs
from solvers.partition import kept
from tests.processes import finish, start

NAMED = 'from,to\n=1+1,b c\nb c,#d\n#d,=1+1\n"say ""e""",=1+1\n'


def test_json_has_the_solvers_asked_for(cli):
    found = json.loads(cli("solve --perm 2,5,4,1,7,3,6 --json")[1])
    assert (found["n"], found["m"], found["omega"], found["lp"]) == (7, 8, 3, 5)
    assert (found["edmonds_worst"], found["edmonds_best"], found["greedy_worst"]) == (4, 5, 4)
    assert (found["optimum"], found["upper_bound"], found["deleted"]) == (5, 5, 3)
    assert found["proven"] is True and sorted(found["partition"]) == [[1, 2], [3, 4, 5], [6, 7]]
    only = json.loads(cli("solve --perm 2 5 4 1 7 3 6 --json --solvers greedy")[1])
    assert set(only) == {"name", "n", "m", "omega", "greedy", "seconds", "partition"}


def test_the_comparison(cli):
    lines = [" ".join(line.split()) for line in cli("solve --perm 598736214")[1].splitlines()]
    assert lines[-2:] == ["optimum 16 12 proven", "LP 33/2 = 16.5000 33/32 = 1.0312 LP / optimum"]


def test_the_published_algorithms(cli):
    nx.write_edgelist(nx.karate_club_graph(), "g.txt", data=False)
    found = json.loads(cli("solve g.txt --json --solvers stc-pivot,match-flip-pivot")[1])
    keys = {"name", "n", "m", "stc_pivot", "stc_lp", "match_flip_pivot", "seconds", "partition"}
    assert set(found) == keys and found["stc_lp"] == 39
    assert kept(found["partition"]) == max(found["stc_pivot"], found["match_flip_pivot"]) > 0
    out = cli("solve g.txt --solvers cgw,lp-pivot,stc-pivot,exact")[1]
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert [line.split()[0] for line in lines[2:4]] == ["cgw", "lp-pivot"]
    assert lines[4:] == [
        "stc-pivot 0 78 ∞ deletes at most 3 × the fewest",
        "stc_lp 39 no partition deletes fewer",
        "optimum 25 53 proven",
    ]
    stopped = json.loads(cli("solve g.txt --json --solvers cgw,stc-pivot --time-limit 0")[1])
    assert stopped["cgw"] is stopped["stc_lp"] is None and len(stopped["partition"]) == 34
    Path("two.g6").write_text("Bw\nDhc\n")
    rows = [line.split()[:4] for line in cli("solve two.g6 --solvers stc-pivot")[1].splitlines()]
    assert rows == [["n", "m", "stc_pivot", "stc_lp"], ["3", "3", "3", "0"], ["5", "5", "0", "2.5"]]


def test_what_a_limit_cuts_short_is_labelled(cli):
    nx.write_edgelist(nx.gnp_random_graph(150, 0.3, 0), "g.txt", data=False)
    out = cli("solve g.txt --work-limit 0.2")[1]
    assert "not proven" in out and "upper bound" in out and re.search(r"worst run +\d+\.\.\d+", out)
    found = json.loads(cli("solve g.txt --work-limit 0.2 --json")[1])
    assert found["edmonds_worst"] is None and found["proven"] is False
    assert found["edmonds_worst_found"] <= found["edmonds"] <= found["optimum"]
    assert cli("solve g.txt --time-limit 0")[0] == 0


def test_many_graphs_get_a_row_each(cli):
    Path("all.g6").write_text("?\n@\nBw\nDhc\n")
    header, *rows = (
        line.split() for line in cli("solve all.g6 --partition p.json")[1].splitlines()
    )
    assert [row[header.index("optimum")] for row in rows] == ["0", "0", "3", "2"]
    assert rows[-1][header.index("lp")] == "2.5"
    assert Path("p.json").read_text().splitlines()[:3] == ["[]", "[[0]]", "[[0, 1, 2]]"]


def test_processes_keep_the_order_and_report_a_bad_graph_last(cli, monkeypatch):
    monkeypatch.setattr("cliquegap.commands.solve._ALONE_SECONDS", -1)
    Path("all.g6").write_text("Dhc\nBw\n@\nD\n")
    code, out, err = cli("solve all.g6 --json --solvers greedy --workers 2")
    assert [json.loads(line)["greedy"] for line in out.splitlines()] == [2, 3, 0]
    assert code == 2 and "line 4" in err.splitlines()[-1]


def test_files_keep_the_users_labels(cli):
    Path("named.csv").write_text(NAMED.replace("\n#d,", '\n"#d",'))
    assert cli("solve named.csv --partition p.csv --deleted d.txt")[0] == 0
    rows = list(csv.reader(Path("p.csv").read_text().splitlines()))
    assert rows == [["vertex", "part"], ["'=1+1", "1"], ["b c", "1"], ["#d", "1"], ['say "e"', "2"]]
    (deleted,) = read_graphs("d.txt")
    assert (list(deleted.labels), deleted.m) == (["=1+1", 'say "e"'], 1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "give a file"),
        ("g.txt --perm 1", "only one"),
        ("--perm 1,3,3", "3 is repeated"),
        ("absent.gr", "No such file"),
        ("g.txt --solvers fast", "unknown solver 'fast'"),
        ("g.txt --solvers lp_pivot", "did you mean 'lp-pivot'"),
        ("g.txt --format word", "unknown format"),
        ("g.txt --columns 1", "two ends"),
        ("g.txt --weights heavy", "a comparison"),
        ("g.txt --weights '>1'", "without weights"),
        ("--perm 2,1 --bipartite", "is for a file"),
        ("g.txt --time-limit -1", "zero or more"),
        ("g.txt --time-limit nan", "zero or more"),
        ("g.txt --seed -1", "zero or more"),
        ("g.txt --workers 0", "from 1"),
        ("g.txt --deleted ./g.txt", "already named"),
        ("g.txt --partition g.txt/p", "not a writable folder"),
    ],
)
def test_refusals(cli, arguments, cause):
    Path("g.txt").write_text("a b\n")
    code, out, err = cli(f"solve {arguments}")
    assert (code, out, err.count("\n")) == (2, "", 1) and cause in err
    assert [path.read_text() for path in Path().iterdir()] == ["a b\n"]


def test_one_line_says_how_the_file_was_read(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("t.csv").write_text("who,whom,score\nal,bo,9\nbo,cy,2\ncy,al,7\n")
    line = "solve ~/t.csv --columns who,whom --weights '>=7' --solvers greedy --deleted ~/d.txt"
    code, out, err = cli(f"{line} --json")
    assert (code, json.loads(out)["m"], Path("d.txt").read_text().count("\n")) == (0, 2, 1)
    assert err.splitlines()[0] == (
        f"cliquegap: read {tmp_path}/t.csv as an edge list "
        "(columns 'who' and 'whom'; edges where the weight is >= 7)"
    )


def test_a_refusal_comes_without_the_warnings_before_it(cli):
    Path("t.csv").write_text("Ties\nsource,target,weight\nal,bo,1\nbo,cy,-1\n")
    code, _, err = cli("solve t.csv")
    assert (code, err.count("\n")) == (2, 1) and "--weights positive" in err


def test_ctrl_c_gives_the_best_so_far(tmp_path):
    nx.write_edgelist(nx.gnp_random_graph(200, 0.5, 0), tmp_path / "g.txt", data=False)
    process = start("solve g.txt --json --time-limit 1000 --deleted d.txt", tmp_path)
    next(line for line in process.stderr if "optimum: keeps" in line)
    process.send_signal(signal.SIGINT)
    found = json.loads(finish(process, 130)[0])
    assert found["edmonds"] <= found["optimum"] < found["upper_bound"]
    assert len((tmp_path / "d.txt").read_text().splitlines()) == found["deleted"]


def test_output_in_a_locale_without_greek(tmp_path):
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    out, _ = finish(start("solve --perm 2,1 --solvers greedy", tmp_path, env=ascii_only))
    assert r"\u03c9 = 2" in out
