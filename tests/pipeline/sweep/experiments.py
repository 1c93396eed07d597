"""A user's solvers with parameters and randomness, for the tests of experiments."""

import os
import shutil
from pathlib import Path

import networkx as nx
import polars as pl

from tests.processes import ROOT

LOCAL = "--no-ray --no-mlflow"
HERE = {"ray": False, "mlflow": False, "progress": False}
SOFT = "soft=soft_greedy.py:partition"
PUBLISHED = Path(os.environ.get("CLIQUEGAP_SHARED", "absent"), "graphs/published")
MINE = """
import os, random, time
import networkx as nx
import cliquegap as cg
from soft_greedy import partition

def noted(graph, seed, lam=0.5):
    with open("calls", "a") as file:
        print(nx.to_graph6_bytes(graph, header=False).decode().strip(), seed, file=file)
    return partition(graph, lam, seed)

def pivots(graph, pick):
    parts = []
    while graph.number_of_edges():
        parts.append(pick(list(nx.find_cliques(graph, [pick(list(graph))]))))
        graph.remove_nodes_from(parts[-1])
    return parts + [[v] for v in graph]

def drawn(graph): return pivots(graph, random.choice)
def chosen(graph): return pivots(graph, cg.choose)
def any_clique(graph, pick):
    parts = []
    while graph.number_of_edges():
        parts.append(pick([clique for clique in nx.find_cliques(graph) if len(clique) > 1]))
        graph.remove_nodes_from(parts[-1])
    return parts + [[v] for v in graph]

def drawn_clique(graph): return any_clique(graph, random.choice)
def chosen_clique(graph): return any_clique(graph, cg.choose)
def one_of_thirty(n, seed): return nx.gnp_random_graph(n, 0.5, seed % 30)
def needs(graph, lam): return partition(graph, lam)

started = []
def sleeps(graph, seconds=0.02):
    time.sleep(seconds if started else 0.5)
    started.append(1)
    return [[v] for v in graph]

def hangs(graph, seed):
    time.sleep(600 * (len(graph) == 5 or (len(graph) == 6 and seed % 2)))
    return partition(graph, 0, seed)
"""


def write_solvers():
    shutil.copy(ROOT / "examples/paper/soft_greedy.py", ".")
    Path("mine.py").write_text(MINE)


def calls():
    """Since the last look. A warm-up repeats a call, so it adds none."""
    lines = Path("calls").read_text().splitlines() if Path("calls").exists() else []
    Path("calls").write_text("")
    return set(map(tuple, map(str.split, lines)))


def values(table):
    times = pl.selectors.contains("seconds") | pl.selectors.by_name("at_once", require_all=False)
    return table.drop(times).rows()


def write_graph(path, graph):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_bytes(nx.to_sparse6_bytes(graph))
