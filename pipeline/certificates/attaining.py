"""A worst run without exploring ties, where the paper's bound is attained."""

from contextlib import suppress

from pipeline.certificates.claims import check_partition, check_run
from pipeline.certificates.plain.columns import run_by_columns
from pipeline.certificates.plain.graph import PlainGraph
from solvers.bounds import edmonds_bound
from solvers.errors import CheckError
from solvers.partition import Partition, kept


def attaining_run(graph: PlainGraph, better: Partition, seconds: float) -> Partition | None:
    """A checked run of Greedy Edmonds that `better` beats by the bound, if one is found in time."""
    with graph.effort.attempt(seconds), suppress(CheckError):
        if run := run_by_columns(graph, better):
            value = check_partition(graph, "run", run)
            if value * edmonds_bound(check_run(graph, run, edmonds=True)) == kept(better):
                return run
    return None
