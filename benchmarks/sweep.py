"""Sweeps beside the plain approach. Run it alone: python benchmarks/sweep.py [sampled]"""

import argparse
import time
from math import comb, factorial

import networkx as nx
import numpy as np
from edge_model import edge_model
from ortools.linear_solver import pywraplp
from whole_command import time_sweep

from solvers.graph import Graph

WORKERS = 2


def plain_run(graph: nx.Graph, edmonds: bool) -> int:
    rest, kept = graph.copy(), 0
    while rest:
        clique = max(nx.find_cliques(rest), key=len)
        if edmonds and len(clique) < 3:
            return kept + len(nx.max_weight_matching(rest))
        kept += comb(len(clique), 2)
        rest.remove_nodes_from(clique)
    return kept


def plain_lp(graph: nx.Graph) -> float:
    solver = pywraplp.Solver.CreateSolver("GLOP")
    rows = {v: solver.Constraint(1, 1) for v in graph}
    for clique in nx.enumerate_all_cliques(graph):
        weight = solver.NumVar(0, 1, "")
        solver.Objective().SetCoefficient(weight, comb(len(clique), 2))
        for v in clique:
            rows[v].SetCoefficient(weight, 1)
    solver.Objective().SetMaximization()
    solver.Solve()
    return solver.Objective().Value()


def plain_seconds(n: int, samples: int = 1000) -> float:
    """Seconds a permutation on one core, for one run of each heuristic, the optimum and the LP."""
    rng = np.random.default_rng(0)
    graphs = [Graph.from_permutation(rng.permutation(n) + 1).to_networkx() for _ in range(samples)]
    started = time.perf_counter()
    for graph in graphs:
        plain_run(graph, edmonds=False)
        plain_run(graph, edmonds=True)
        edge_model(graph, 60)
        plain_lp(graph)
    return (time.perf_counter() - started) / samples


def exhaustive() -> None:
    time_sweep("graphs --n 6 --no-ray --no-mlflow")  # Compilation happens once per install.
    plain = plain_seconds(11)
    print(f"plain approach at n = 11: {plain * 1e3:.2f} ms a permutation")
    sweeps = ("permutations --n 10", "permutations --n 11", "graphs --n 10")
    smaller, large, graphs = timings = [time_sweep(f"{s} --workers {WORKERS}") for s in sweeps]
    for sweep, timing in zip(sweeps, timings, strict=True):
        print(
            f"sweep {sweep}: {timing.summary['count'].sum():,} instances in "
            f"{timing.seconds:.1f} s, driver {timing.driver_megabytes:.0f} MB"
        )
    print(f"rate per core: {plain * factorial(11) / (WORKERS * large.seconds):,.0f} x plain")
    print(f"graphs / permutations, time: {graphs.seconds / large.seconds:.2f}")
    print(f"n = 11 / n = 10, memory: {large.driver_megabytes / smaller.driver_megabytes:.2f}")


def sampled() -> None:
    for family in ("permutations", "graphs"):
        timing = time_sweep(f"{family} --n 20,40,60 --samples 200 --max-omega 4")
        count, unproven = (timing.summary[name].sum() for name in ("count", "unproven"))
        print(f"{family}: {count} samples in {timing.seconds:.0f} s, {unproven} optima unproven")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=("exhaustive", "sampled"), default="exhaustive")
    {"exhaustive": exhaustive, "sampled": sampled}[parser.parse_args().part]()
