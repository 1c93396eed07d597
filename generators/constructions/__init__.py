"""The paper's constructions, and the witnesses of the extremal values."""

from generators.constructions.linked import link_rows
from generators.constructions.occp import Reduction, occp_reduction, random_reduction
from generators.constructions.table import Table, forced_table, table_graph
from generators.constructions.tight import tight_graph, tight_graphs

__all__ = [
    "Reduction",
    "Table",
    "forced_table",
    "link_rows",
    "occp_reduction",
    "random_reduction",
    "table_graph",
    "tight_graph",
    "tight_graphs",
]
