"""The exact solver on small hard graphs, beside another checkout's, in seconds of CPU.

    python benchmarks/hard.py CHECKOUT

The graphs are those of records/hard, and some well-known ones with their vertices shuffled.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from statistics import geometric_mean

import networkx as nx
import numpy as np

from generators import read_graphs
from solvers import Graph, solve
from solvers.portfolio import warm_up

ROOT = Path(__file__).resolve().parents[1]


def johnson(n: int, k: int) -> nx.Graph:
    pairs = combinations(map(frozenset, combinations(range(n), k)), 2)
    return nx.Graph((a, b) for a, b in pairs if len(a & b) == k - 1)


def graphs() -> Iterator[tuple[str, Graph]]:
    for path in sorted((ROOT / "records/hard").glob("*.*")):
        yield path.stem, next(read_graphs(path))
    named = {
        "line graph of K8": johnson(8, 2),
        "line graph of K9": johnson(9, 2),
        "line graph of K11": johnson(11, 2),
        "Johnson J(7, 3)": johnson(7, 3),
        "Johnson J(8, 3)": johnson(8, 3),
        "Paley 41": nx.Graph(nx.paley_graph(41)),
        "G(45, 0.8)": nx.gnp_random_graph(45, 0.8, 1),
    }
    for name, graph in named.items():
        plain = Graph.from_networkx(graph)
        yield name, Graph(plain.n, np.random.default_rng(0).permutation(plain.n)[plain.edges])


def measure(work: float) -> None:
    """A JSON line for each graph. The first solve loads CP-SAT, and the kernels for a gap."""
    warm_up()
    solve(johnson(6, 3), "exact", always_cpsat=True)
    for name, graph in graphs():
        started = time.process_time()
        result = solve(graph, "exact", None, work_limit=work, workers=1)
        row = name, result.optimum, result.upper_bound, time.process_time() - started
        print(json.dumps(row), flush=True)


def measured(checkout: Path, work: float) -> list[tuple[str, int, int, float]]:
    command = [sys.executable, __file__, "--work-limit", str(work)]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()]


def compare(peer: Path, work: float) -> None:
    ratios = []
    for ours, theirs in zip(measured(ROOT, work), measured(peer, work), strict=True):
        assert max(ours[1], theirs[1]) <= min(ours[2], theirs[2]), f"they disagree on {ours[0]}"
        ratios.append(theirs[3] / ours[3])
        print(
            "{}: {}..{} in {:.2f} s;".format(*ours),
            "peer {1}..{2} in {3:.2f} s;".format(*theirs),
            f"{ratios[-1]:.1f}x",
        )
    print(f"geometric mean: {geometric_mean(ratios):.1f}x as fast, a limit counting as the time")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("checkout", nargs="?", type=Path, help="without one, print our own rows")
    parser.add_argument("--work-limit", type=float, default=10)
    arguments = parser.parse_args()
    if arguments.checkout:
        compare(arguments.checkout.resolve(), arguments.work_limit)
    else:
        measure(arguments.work_limit)
