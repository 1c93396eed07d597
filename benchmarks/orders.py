"""Ladder, and the exact solver's brackets on comparability graphs.

    python benchmarks/orders.py brackets [--n 300 1000]   random permutations, 10 s each
    python benchmarks/orders.py ladder                    whole commands at n = 10,000
    python benchmarks/orders.py recognition PATH...       what it costs on other graphs

`brackets` fails if one is wider than 7% or no better than Greedy Edmonds. With `--work-limit` its
values repeat. `ladder` fails if a command takes a minute or 1 GB.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from exact import graph_files
from whole_command import time_command

from generators import read_graphs
from solvers import Graph, solve
from solvers.budget import Budget
from solvers.invariants.orders import shape_bound
from solvers.orders.order import order_of

WIDEST, LONGEST, LARGEST = 0.07, 60, 1000


def random_word(n: int) -> Graph:
    return Graph.from_permutation(np.random.default_rng(0).permutation(n) + 1)


def brackets(args: argparse.Namespace) -> bool:
    solve(random_word(150), "exact", None, work_limit=0.1)  # Loads the kernels.
    print("| n | Greedy Edmonds | Ladder | Best found | Upper bound | The shape's | Gap | CPU |")
    print("|---|---|---|---|---|---|---|---|")
    met, seconds = True, None if args.work_limit else 10
    for graph in map(random_word, args.n):
        simple, started = solve(graph, "edmonds,ladder", None), time.process_time()
        found = solve(graph, "exact", seconds, work_limit=args.work_limit)
        cpu, gap = time.process_time() - started, found.upper_bound / found.optimum - 1
        values = graph.n, simple.edmonds, simple.ladder, found.optimum, found.upper_bound
        cells = " | ".join(f"{value:,}" for value in (*values, shape_bound(graph, Budget())))
        print(f"| {cells} | {gap:.2%} | {cpu:.1f} s |", flush=True)
        met &= gap <= WIDEST and found.optimum > simple.edmonds
    return met


def ladder(args: argparse.Namespace) -> bool:
    rng, n = np.random.default_rng(0), 10_000
    words = {
        "random": rng.permutation(n),
        "nearly decreasing": np.argsort(rng.normal(0, 20, n) - np.arange(n)),
        "nearly increasing": np.argsort(rng.normal(0, 20, n) + np.arange(n)),
    }
    print("| Permutation of 10,000 | Seconds | Peak memory |\n|---|---|---|")
    met = True
    with tempfile.TemporaryDirectory() as folder:
        for name, word in words.items():
            Path(folder, "word.perm").write_text(",".join(map(str, word + 1)) + "\n")
            seconds, megabytes, _ = time_command("solve word.perm --solvers ladder", folder)
            print(f"| {name} | {seconds:.1f} | {megabytes:.0f} MB |", flush=True)
            met &= seconds < LONGEST and megabytes < LARGEST
    return met


def recognition(args: argparse.Namespace) -> bool:
    order_of(Graph(100, random_word(100).edges))  # Loads the kernels.
    times, recognised = {}, []
    for path in graph_files(args.paths):
        (graph,), name = read_graphs(path), path.name.partition(".")[0]
        started = time.process_time()
        recognised += [name] if order_of(graph) else []
        times[name] = 1e3 * (time.process_time() - started)
    slowest = max(times, key=times.__getitem__)
    print(f"{len(times)} graphs take {sum(times.values()):.0f} ms of CPU in all")
    print(f"the slowest is {slowest}, with {times[slowest]:.1f} ms")
    print(f"comparability graphs: {', '.join(recognised) or 'none'}")
    return True


def main() -> int:
    parts = {part.__name__: part for part in (brackets, ladder, recognition)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=parts)
    parser.add_argument("paths", nargs="*", type=Path, help=".gr files, or folders of them")
    parser.add_argument("--n", nargs="+", type=int, default=[300, 1000, 3000, 5000, 10_000])
    parser.add_argument("--work-limit", type=float, help="instead of 10 s")
    args = parser.parse_args()
    if args.part == "recognition" and not graph_files(args.paths):
        parser.error("recognition needs some .gr files")
    return int(not parts[args.part](args))


if __name__ == "__main__":
    sys.exit(main())
