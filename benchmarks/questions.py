"""What a question costs beside the plain sweep, and a user's invariant beside a loop. Run it alone.

    python benchmarks/questions.py

All is on the 274,668 graphs with 9 vertices, on one core, without MLflow. Each is the better of two
runs. It fails if a condition takes over 2× the plain sweep, or the invariant over 1.5× the loop.
"""

import sys
import tempfile
import time
from pathlib import Path

import networkx as nx
from whole_command import time_sweep

from generators.families import ENUMERATIONS

PLAIN = "graphs --n 9 --no-ray --no-mlflow"
CONDITIONS = ("max_degree=3", "components>3", "triangles>40", "independence>5")
OTHERS = ("--by treewidth", "--claim 3*lp<=4*optimum", "--where chromatic>omega+1")


def best(arguments: str) -> float:
    return min(time_sweep(f"{PLAIN} {arguments}").seconds for _ in range(2))


def loop() -> float:
    """The graphs are listed beforehand, and only built and measured in the time."""
    family = ENUMERATIONS["graphs"]
    batches = family.generate(9, 9, 0, family.units(9, 9))
    edges = [batch.graph(i).edges.tolist() for batch in batches for i in range(len(batch))]
    started = time.perf_counter()
    for own in edges:
        graph = nx.empty_graph(9)
        graph.add_edges_from(own)
        nx.girth(graph)
    return time.perf_counter() - started


def main() -> int:
    plain, missed = best(""), False
    print(f"sweep {PLAIN}: {plain:.1f} s")
    for flags in (*(f"--where {condition}" for condition in CONDITIONS), *OTHERS):
        seconds = best(flags)
        print(f"{flags}: {seconds:.1f} s, {seconds / plain:.2f} ×")
        missed |= flags not in OTHERS and seconds > 2 * plain
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "mine.py")).write_text("from networkx import girth")
        seconds, peer = best(f"--invariant {file}:girth --where girth=5"), min(loop(), loop())
    print(f"girth: {seconds:.1f} s, and {peer:.1f} s in a loop, {seconds / peer:.2f} ×")
    return int(missed or seconds > 1.5 * peer)


if __name__ == "__main__":
    sys.exit(main())
