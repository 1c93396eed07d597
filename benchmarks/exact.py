"""The exact solver: beside its peers, on hard files, on permutations, and at its limits.

    python benchmarks/exact.py proven PATH...               how many are proven in 10 s each
    python benchmarks/exact.py proofs PATH...               a checked proof for each, in 120 s
    python benchmarks/exact.py large PATH... --peer PROGRAM beside another build, and Leiden
    python benchmarks/exact.py memory                       from 40,000 to 400,000 edges
    python benchmarks/exact.py optima FOLDER --peer PROGRAM published optima, beside another build
    python benchmarks/exact.py brackets PATH...             30 minutes each

These solve one graph at a time on `--workers` cores. The other parts give each solve one core, and
run `--jobs` at once. PROGRAM is a `cliquegap` command. `large` needs `pip install igraph`.
"""

import argparse
import csv
import json
import os
import random
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from edge_model import edge_model
from whole_command import OURS, time_command

import cliquegap as cg
from generators import read_graphs
from pipeline.certificates.verifier.verification import UnfinishedError
from solvers import Graph, Result, solve
from solvers.portfolio import warm_up


def timed_solve(graph: Graph, seconds: float, workers: int | None = 1) -> tuple[Result, float]:
    warm_up()
    started = time.perf_counter()
    return solve(graph, "exact", seconds, workers=workers), time.perf_counter() - started


def solve_file(path: Path, seconds: float, workers: int | None, program: str = OURS) -> dict:
    """The JSON of a whole command, with its peak memory and the solver's own time."""
    flags = f"--solvers exact --json --time-limit {seconds}"
    flags += f" --workers {workers}" if workers and program == OURS else ""
    _, megabytes, out = time_command(f"solve ./{path.name} {flags}", str(path.parent), program)
    found = json.loads(out)
    excess = found["upper_bound"] / max(1, found["optimum"]) - 1
    return found | {"megabytes": megabytes, "time": found["seconds"]["exact"], "excess": excess}


def graph_files(paths: list[Path]) -> list[Path]:
    listed = (sorted(path.glob("*.gr*")) if path.is_dir() else [path] for path in paths)
    return [file for files in listed for file in files]


def published_optima(folder: Path) -> dict[str, int]:
    """The folder's expected.csv has the columns file, deleted and proven."""
    rows = csv.DictReader((folder / "expected.csv").read_text().splitlines())
    return {row["file"]: int(row["deleted"]) for row in rows if row["proven"] == "true"}


def bracket(graph: Graph, result: Result, seconds: float) -> str:
    return (
        f"{graph.name}: n {graph.n}, m {graph.m}, deletes {result.deleted}, "
        f"at least {graph.m - result.upper_bound}, in {seconds:.2f} s"
    )


def proven(args: argparse.Namespace, _: object) -> None:
    outcomes = []
    for path in graph_files(args.paths):
        graph = next(read_graphs(path))
        result, seconds = timed_solve(graph, args.seconds, args.workers)
        outcomes.append(result.proven and seconds <= args.seconds)
        print(bracket(graph, result, seconds), flush=True)
    print(f"{sum(outcomes)} of {len(outcomes)} proven within {args.seconds:g} s each")


def proofs(args: argparse.Namespace, _: object) -> None:
    """A proof counts if it is closed, and checks within ten times its writing, or 10 s."""
    warm_up()
    outcomes, totals = [], np.zeros(3)
    with tempfile.TemporaryDirectory() as folder:
        for path in graph_files(args.paths):
            graph, file = next(read_graphs(path)), Path(args.keep or folder, f"{path.name}.json")
            started = time.process_time()
            cg.solve(graph, "exact", args.seconds, workers=args.workers, certificate=file)
            writing = time.process_time() - started
            allowed = max(10, 10 * writing)
            try:
                verdict = cg.verify(file, 2 * allowed, graph=graph)
            except UnfinishedError as error:
                verdict = error
            checking, size = time.process_time() - started - writing, file.stat().st_size / 1e6
            outcomes.append(getattr(verdict, "exact", False) and checking <= allowed)
            totals += np.array([writing, checking, size]) * outcomes[-1]
            print(
                f"{path.name}: {verdict}; {size:.2f} MB, written in {writing:.2f} s of CPU, "
                f"checked in {checking:.2f} s",
                flush=True,
            )
    print(
        f"{sum(outcomes)} of {len(outcomes)} count. Together they took {totals[0]:.0f} s to write "
        f"and {totals[1]:.0f} s to check, and have {totals[2]:.1f} MB"
    )


def leiden(graph: Graph) -> tuple[int, float]:
    """Edges deleted by five iterations, and their seconds."""
    import igraph

    random.seed(0)
    peer, started = igraph.Graph(graph.n, graph.edges.tolist()), time.perf_counter()
    label = np.array(peer.community_leiden("CPM", resolution=0.9999, n_iterations=5).membership)
    seconds, sizes = time.perf_counter() - started, np.bincount(label)
    inside = int(np.count_nonzero(label[graph.edges[:, 0]] == label[graph.edges[:, 1]]))
    assert inside == sizes @ (sizes - 1) // 2, "Leiden's parts are not cliques"
    return graph.m - inside, seconds


def large(args: argparse.Namespace, _: object) -> None:
    paths, met, peak = graph_files(args.paths), np.zeros(3, int), 0.0
    for path in paths:
        ours, peer = (solve_file(path, args.seconds, args.workers, p) for p in (OURS, args.peer))
        quick, (deleted, seconds) = (
            solve_file(path, 1, args.workers),
            leiden(next(read_graphs(path))),
        )
        met += ours["excess"] <= 0.1, ours["deleted"] <= peer["deleted"], quick["deleted"] < deleted
        peak = max(peak, ours["megabytes"])
        print(
            f"{path.name}: m {ours['m']}, deletes {ours['deleted']}, bound +{ours['excess']:.1%}, "
            f"{ours['time']:.1f} s, {ours['megabytes']:.0f} MB; "
            f"peer {peer['deleted']}, +{peer['excess']:.1%}; "
            f"in 1 s {quick['deleted']}; Leiden {deleted} in {seconds:.2f} s",
            flush=True,
        )
    print(
        f"of {len(paths)}: {met[0]} within 10%, {met[1]} no worse than the peer, "
        f"{met[2]} better than Leiden in 1 s; at most {peak:.0f} MB"
    )


def memory(args: argparse.Namespace, _: object) -> None:
    """Clustered power-law graphs. Growth is linear if each further edge costs the same."""
    last = None
    with tempfile.TemporaryDirectory() as folder:
        for n in args.n or (4000, 10_000, 20_000, 40_000):
            path = Path(folder, "g.edges")
            nx.write_edgelist(nx.powerlaw_cluster_graph(n, 10, 0.7, 0), path, data=False)
            found = solve_file(path, args.seconds, args.workers)
            m, megabytes = found["m"], found["megabytes"]
            more = last and f", {1e6 * (megabytes - last[1]) / (m - last[0]):.0f} B a further edge"
            print(f"m {m}: {megabytes:.0f} MB{more or ''}", flush=True)
            last = m, megabytes


def optima(args: argparse.Namespace, _: object) -> None:
    """The solver's own seconds in a new process, by the best of `--runs`."""
    (folder,) = args.paths
    totals = np.zeros(2)
    for name, deleted in published_optima(folder).items():
        programs = (OURS, args.peer) * args.runs
        runs = [solve_file(folder / name, args.seconds, args.workers, p) for p in programs]
        assert all((run["deleted"], run["proven"]) == (deleted, True) for run in runs), name
        best = np.reshape([run["time"] for run in runs], (-1, 2)).min(axis=0)
        totals += best
        print(f"{name}: {best[0]:.2f} s, peer {best[1]:.2f} s", flush=True)
    print(f"total: {totals[0]:.2f} s, peer {totals[1]:.2f} s")


def both_solvers(path: Path, seconds: float) -> tuple[Result, float, int, bool, float]:
    graph = next(read_graphs(path))
    ours, started = timed_solve(graph, seconds), time.perf_counter()
    kept, proven = edge_model(graph.to_networkx(), seconds)
    return *ours, graph.m - kept, proven, min(seconds, time.perf_counter() - started)


def published(args: argparse.Namespace, pool: ProcessPoolExecutor) -> None:
    (folder,) = args.paths
    optima = published_optima(folder)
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
        print(bracket(graph, result, seconds), flush=True)


def permutations(args: argparse.Namespace, pool: ProcessPoolExecutor) -> None:
    for n in args.n or (100, 150):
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
    parts |= {part.__name__: part for part in (proven, proofs, large, memory, optima)} | {
        "brackets": proven
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("paths", nargs="*", type=Path, help="graph files or folders")
    parser.add_argument("--seconds", type=float, help="the limit for each solve")
    parser.add_argument("--n", type=int, nargs="+", help="sizes of the generated graphs")
    parser.add_argument("--jobs", type=int, default=2, help="solves at once, on one core each")
    parser.add_argument("--workers", type=int, help="cores for each solve (all)")
    parser.add_argument("--peer", type=os.path.abspath, help="another build's `cliquegap` command")
    parser.add_argument("--keep", type=Path, help="a folder for the proofs")
    parser.add_argument("--runs", type=int, default=2)
    arguments = parser.parse_args()
    if arguments.part in ("large", "optima") and not arguments.peer:
        parser.error(f"{arguments.part} needs --peer")
    if arguments.seconds is None:
        usual = {"proven": 10, "proofs": 120, "large": 10, "memory": 10, "brackets": 1800}
        arguments.seconds = usual.get(arguments.part, 60)
    with ProcessPoolExecutor(arguments.jobs) as workers:
        parts[arguments.part](arguments, workers)
