"""The exact solver: beside the edge model, on hard files, on permutations, and at its limits."""

import argparse
import csv
import json
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from edge_model import edge_model
from whole_command import time_command

from generators import read_graphs
from solvers import Graph, Result, solve
from solvers.portfolio import warm_up


def timed_solve(graph: Graph, seconds: float) -> tuple[Result, float]:
    warm_up()
    started = time.perf_counter()
    return solve(graph, "exact", seconds), time.perf_counter() - started


def both_solvers(path: Path, seconds: float) -> tuple[Result, float, int, bool, float]:
    graph = next(read_graphs(path))
    ours, started = timed_solve(graph, seconds), time.perf_counter()
    kept, proven = edge_model(graph.to_networkx(), seconds)
    return *ours, graph.m - kept, proven, min(seconds, time.perf_counter() - started)


def published(args: argparse.Namespace, pool: ProcessPoolExecutor) -> None:
    """The folder's expected.csv has the columns file, deleted and proven."""
    (folder,) = args.paths
    rows = csv.DictReader((folder / "expected.csv").read_text().splitlines())
    optima = {row["file"]: int(row["deleted"]) for row in rows if row["proven"] == "true"}
    runs = pool.map(partial(both_solvers, seconds=args.seconds), (folder / f for f in optima))
    totals = np.zeros(2)
    for name, (result, seconds, deleted, proven, peer) in zip(optima, runs, strict=True):
        assert (result.deleted, result.proven) == (optima[name], True), name
        totals += seconds, peer
        print(
            f"{name}: n {result.n}, m {result.m}, deletes {result.deleted} in {seconds:.2f} s; "
            f"edge model {deleted}, {'proven' if proven else 'unproven'}, in {peer:.2f} s",
            flush=True,
        )
    print(f"total: {totals[0]:.2f} s against {totals[1]:.1f} s, 1/{totals[1] / totals[0]:.0f}")


def files(args: argparse.Namespace, pool: ProcessPoolExecutor) -> None:
    graphs = [graph for path in args.paths for graph in read_graphs(path)]
    runs = pool.map(partial(timed_solve, seconds=args.seconds), graphs)
    for graph, (result, seconds) in zip(graphs, runs, strict=True):
        print(
            f"{graph.name}: n {graph.n}, m {graph.m}, deletes {result.deleted}, "
            f"at least {graph.m - result.upper_bound}, in {seconds:.2f} s",
            flush=True,
        )


def permutations(args: argparse.Namespace, pool: ProcessPoolExecutor) -> None:
    for n in args.n:
        words = (np.random.default_rng([n, seed]).permutation(n) + 1 for seed in range(10))
        graphs = map(Graph.from_permutation, words)
        runs = list(pool.map(partial(timed_solve, seconds=args.seconds), graphs))
        times = [seconds for _, seconds in runs]
        print(
            f"n = {n}: {sum(result.proven for result, _ in runs)} of 10 proven, "
            f"median {np.median(times):.2f} s, most {max(times):.2f} s",
            flush=True,
        )


def limits(args: argparse.Namespace, pool: ProcessPoolExecutor) -> None:
    """Whole commands, start-up included."""
    warm_up()
    cases = {
        "karate": (nx.karate_club_graph(), ""),
        "G(200, 0.5)": (nx.gnp_random_graph(200, 0.5, 0), "--time-limit 10"),
        "G(200, 0.9)": (nx.gnp_random_graph(200, 0.9, 0), "--time-limit 10"),
        "power law": (nx.powerlaw_cluster_graph(25_000, 4, 0.5, 0), "--solvers greedy,edmonds"),
    }
    with tempfile.TemporaryDirectory() as folder:
        commands = {}
        for index, (name, (graph, flags)) in enumerate(cases.items()):
            nx.write_edgelist(graph, Path(folder, f"{index}.edges"), data=False)
            commands[f"{name} {flags}"] = f"{index}.edges {flags}"
        word = np.random.default_rng(0).permutation(10_000) + 1
        np.savetxt(Path(folder, "word.perm"), [word], "%d")
        commands["permutation --solvers greedy,edmonds"] = "word.perm --solvers greedy,edmonds"
        for name, command in commands.items():
            seconds, megabytes, out = time_command(f"solve {command} --json", folder)
            found = json.loads(out)
            print(f"{name}: n {found['n']}, m {found['m']}: {seconds:.2f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (published, files, permutations, limits)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("paths", nargs="*", type=Path, help="graph files or folders")
    parser.add_argument("--seconds", type=float, default=60, help="the limit for each solve")
    parser.add_argument("--n", type=int, nargs="+", default=[100, 150])
    parser.add_argument("--jobs", type=int, default=2, help="solves at once, on one core each")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs) as workers:
        parts[arguments.part](arguments, workers)
