"""The paper's constructions, those beyond it, and the witnesses of the extremal values."""

from generators.constructions.bands import banded_permutation
from generators.constructions.linked import link_rows
from generators.constructions.occp import Reduction, occp_reduction, random_reduction
from generators.constructions.realising import realise_table
from generators.constructions.table import Table, extremal_graph, forced_table, table_graph
from generators.constructions.tight import (
    forced_graph,
    smallest_tight_graph,
    tight_graph,
    tight_graphs,
    tight_permutation,
)
from generators.constructions.twins import force_run

__all__ = [
    "Reduction",
    "Table",
    "banded_permutation",
    "extremal_graph",
    "force_run",
    "forced_graph",
    "forced_table",
    "link_rows",
    "occp_reduction",
    "random_reduction",
    "realise_table",
    "smallest_tight_graph",
    "table_graph",
    "tight_graph",
    "tight_graphs",
    "tight_permutation",
]
