"""Repeats of a solver: their worst, their means and their times."""

from fractions import Fraction
from statistics import mean

import networkx as nx
import polars as pl
import pytest
from scipy import stats

import cliquegap as cg
from tests.pipeline.sweep.experiments import (
    HERE,
    LOCAL,
    SOFT,
    calls,
    values,
    write_graph,
    write_solvers,
)

pytestmark = pytest.mark.usefixtures("cli", "no_report")


@pytest.fixture(autouse=True)
def mine(cli):
    write_solvers()


@pytest.mark.parametrize("family", ["gnp --n 8,9 --samples 40", "graphs --n 5", "file data"])
def test_more_repeats_run_only_the_new_ones(cli, family):
    for seed in range(3):
        write_graph(f"data/{seed}.s6", nx.gnp_random_graph(9 + seed, 0.5, seed))
    line = f"sweep {family} --solver mine.py:noted --vary lam=0,1 {LOCAL}"
    made = []
    for repeats, out in (2, "o"), (5, "o"), (5, "o"), (5, "fresh"):
        code, _, err = cli(f"{line} --repeats {repeats} --out {out}")
        assert code == 0 and "changed" not in err
        made.append(calls())
    assert made[0] | made[1] == made[3] and not made[0] & made[1] and not made[2]
    assert 5 * len(made[0]) == 2 * len(made[3])
    grown, fresh = cg.load_study("o"), cg.load_study("fresh")
    for table in ("runs", "algorithms", "means", "records"):
        assert values(getattr(grown, table)) == values(getattr(fresh, table))
    assert cli(f"{line} --repeats 4 --out o")[0] == 2


def test_the_worst_of_repeats_is_a_lower_bound_with_its_seed(cli):
    settings = {"n": 7, "samples": 12, "p": 0.6, **HERE}
    study = cg.sweep("gnp", solver="mine.py:drawn", repeats=8, out="o", **settings)
    truth = cg.sweep("gnp", solver="mine.py:chosen", out="all", **settings)
    worst, exact = (each.overall(each.only_solver).largest for each in (study, truth))
    assert not worst.proven and exact.proven and worst.low <= exact.low <= worst.high
    assert worst.low == max(Fraction(*row) for row in study.runs["optimum", "kept"].rows())
    assert "is a lower bound on its worst run, and their mean is an estimate" in study.findings
    witness = study.witness()
    assert witness.seed in study.runs["seed"] and "--repeats 8" in witness.source
    assert "again" in cg.verify(witness, solver="mine.py:drawn").reason


def test_means_and_pairs_are_scipys_on_each_instances_mean():
    solvers = ["a=mine.py:drawn", SOFT]
    study = cg.sweep("gnp", n=10, samples=25, solver=solvers, repeats=4, out="o", **HERE)
    ratio = (pl.col("m") - pl.col("kept")) / (pl.col("m") - pl.col("optimum"))
    each = study.runs.group_by("algorithm", "index").agg(pl.mean("kept"), ratio=ratio.mean())
    a, soft = (each.filter(algorithm=name).sort("index") for name in ("a", "soft"))
    row = study.means.filter(metric="deletion:a").row(0, named=True)
    ends = stats.ttest_1samp(a["ratio"], 0).confidence_interval()
    assert (row["mean"], row["count"]) == (pytest.approx(a["ratio"].mean(), abs=1e-6), 25)
    assert (row["ci_low"], row["ci_high"]) == pytest.approx(tuple(ends), abs=1e-6)
    sums = study.algorithms.filter(algorithm="a").select(pl.col("deletion_mean").dot("count"))
    assert sums.item() == pytest.approx(a["ratio"].sum())
    pair, gains = study.tables["pairs"].row(0, named=True), a["kept"] - soft["kept"]
    counts = [str(side.sum()) for side in (gains > 0, gains == 0, gains < 0)]
    assert [pair[key] for key in ("wins", "ties", "losses")] == counts
    low, high = stats.ttest_rel(a["kept"], soft["kept"]).confidence_interval()
    assert pair["more kept: 95%"] == f"[{low:.3f}, {high:.3f}]"


def test_the_intervals_cover_a_known_expectation():
    """One large sweep is cut into 200 samples of 20, so that each has the product's interval."""
    from pipeline.storage.means import means
    from solvers.objectives import objective_named

    every = [nx.gnp_random_graph(8, 0.5, seed) for seed in range(30)]
    known = cg.sweep(every, solver="mine.py:chosen_clique", out="all", **HERE).algorithms
    truth = known.select(pl.col("deletion_expected_mean").dot("count")).item() / 30
    settings = {"n": 8, "samples": 4000, "solver": "mine.py:drawn_clique", "repeats": 2, **HERE}
    study = cg.sweep("mine.py:one_of_thirty", out="o", **settings)
    name, ratios = "deletion:mine.py:drawn_clique", {}
    for index, m, best, kept in study.runs["index", "m", "optimum", "kept"].rows():
        ratios.setdefault(index, []).append(
            Fraction(m - kept, m - best) if m > best else Fraction(1)
        )
    texts = ["{}/{}".format(*mean(own).as_integer_ratio()) for own in ratios.values()]
    rows = pl.DataFrame({"value": texts}).with_columns(
        metric=pl.lit(name), exact=True, count=1, at_most=pl.lit(None, pl.String)
    )
    whole = means(rows, {name: objective_named(name)})
    assert (
        whole["ci_low", "ci_high"].rows()
        == study.means.filter(metric=name)["ci_low", "ci_high"].rows()
    )
    parts = means(
        rows.with_columns(part=pl.int_range(4000) // 20), {name: objective_named(name)}, "part"
    )
    covered = parts.filter(pl.col("ci_low") <= truth, pl.col("ci_high") >= truth)
    assert 0.91 <= len(covered) / 200 <= 0.99 and truth > 1.02


def test_time_outs_and_open_optima_are_marked_and_widen_the_means():
    for name, n in ("five", 5), ("six", 6), ("seven", 7):
        write_graph(f"data/{name}.s6", nx.cycle_graph(n))
    settings = {"solver": ["h=mine.py:hangs", "greedy"], "repeats": 3, "time_limit": 0.3, **HERE}
    study = cg.sweep("data", out="o", seed=1, **settings)
    cells = dict(study.tables["instances"]["n", "h: deleted"].rows())
    assert cells["5"] == "time-out" and "(time-out in" in cells["6"]
    assert "time-out" not in cells["7"] and study.tables["pairs"]["time-outs"][0] == "2"
    assert study.runs.filter(n=5, algorithm="h")["kept"].null_count() == 3
    row = study.algorithms.filter(n=6, algorithm="h").row(0, named=True)
    assert (
        row["deletion_mean"] is None
        and row["deletion_mean_at_most"] > row["deletion_mean_at_least"]
    )
    hard = [nx.gnp_random_graph(70, 0.6, 0), nx.path_graph(4)]
    study = cg.sweep(hard, solver=SOFT, work_limit=0.01, out="open", **HERE)
    row = study.tables["instances"].row(0, named=True)
    assert all(row[key].startswith("≥") for key in ("optimum: deleted", "soft: ratio"))
    assert study.tables["means"]["instances", "open"].row(0) == ("2", "1")
    assert study.tables["means"]["deleted: mean"][0].startswith("≥")


def test_a_time_is_the_algorithms_own_after_a_warm_up(monkeypatch):
    study = cg.sweep("gnp", n=6, samples=3, solver=["mine.py:sleeps", "greedy"], out="a", **HERE)
    runs = study.runs.filter(algorithm="mine.py:sleeps")
    assert runs["seconds"].min() >= 0.02 > 5 * runs["cpu_seconds"].max()
    assert runs["seconds"].max() < 0.5, "the first call's half second was timed"
    assert study.runs["at_once"].min() >= 1 and study.runs["processor"][0]
    assert "The times mix" not in study.findings
    options = {"n": 4, "samples": 2, "solver": "mine.py:sleeps", "numberings": 2, **HERE}
    assert cg.sweep("gnp", out="c", **options).runs["seconds"].max() < 0.5, (
        "the first call's half second was timed"
    )
    monkeypatch.setattr("pipeline.studies.sweep.worker.calls.machine", lambda: "00000000")
    cg.sweep("gnp", n=6, samples=3, solver="greedy", out="b", **HERE)
    more = {"samples": 5, "solver": ["mine.py:sleeps", "greedy"]}
    assert "The times mix 2 machines" in cg.report("a", "b", out="both").read_text()
    assert "The times mix 2 machines" in cg.sweep("gnp", n=6, out="a", **more, **HERE).findings
