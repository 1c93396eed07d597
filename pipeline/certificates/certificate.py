"""The public `Certificate`: the file's content, which can be drawn and shows itself."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.certificates.arguments import (
    graph_and_numbers,
    integer,
    integers,
    numbered_parts,
    objective_flag,
)
from pipeline.certificates.building import with_evidence
from pipeline.certificates.verifier.file import CertificateFile
from pipeline.certificates.verifier.formulas import TRUTH, fraction_text
from pipeline.certificates.verifier.verification import checked_limit
from pipeline.core.files import user_path
from solvers.errors import InputError
from solvers.graph import Graph
from solvers.partition import Partition

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike


class Certificate(CertificateFile):
    """A graph, a ratio, and the evidence for it. Vertices are graph6's, numbered from 0."""

    @property
    def graph6(self) -> str:
        """The witness in graph6, computed from the permutation if the file holds none."""
        return self.stored_graph6 or self.graph.graph6

    @cached_property
    def graph(self) -> Graph:
        """The witness, as a permutation graph if the permutation gives exactly `graph6`."""
        if self.stored_graph6 is None:
            return Graph.from_permutation(self.permutation or ())
        graph = Graph.from_graph6(self.graph6)
        if self.permutation and sorted(self.permutation) == list(range(1, graph.n + 1)):
            inversions = Graph.from_permutation(self.permutation)
            if inversions.graph6 == self.graph6:
                return inversions
        return graph

    def to_networkx(self) -> "nx.Graph":
        """The witness on `0..n-1`. A vertex's `run` and `better` are the numbers of its parts."""
        graph = self.graph.to_networkx()
        graph.graph.update(objective=self.objective, ratio=fraction_text(self.ratio))
        for name, parts in ("run", self.run), ("better", self.better):
            for number, part in enumerate(parts or ()):
                graph.add_nodes_from(filter(graph.has_node, part), **{name: number})
        return graph

    def plot(self) -> "Figure":
        """Verify it, and draw its run or LP solution beside the better partition."""
        from pipeline.certificates.showing import figure_of

        return figure_of(self)

    def draw(self, path: str | Path) -> None:
        """Save `plot`'s drawing as `.svg`, `.png` or `.pdf`, or as TikZ (`.tex`)."""
        from pipeline.certificates.showing import save_drawing

        save_drawing(self, user_path(path))

    def __repr__(self) -> str:
        """
        >>> Certificate(graph6="Fdk@G", objective="edmonds-worst", ratio="5/4", n=7)
        Certificate(edmonds-worst 5/4, n=7, graph6='Fdk@G')
        """
        sizes = {"n": self.n, "omega": self.omega}
        name, text = "graph6", self.stored_graph6
        if text is None:
            name, text = "permutation", ",".join(map(str, self.permutation or ()))
        text = text if len(text) <= 40 else f"{text[:37]}..."
        facts = [f"{key}={value}" for key, value in sizes.items() if value is not None]
        claim = f"{self.objective} {fraction_text(self.ratio)}"
        if self.expression:
            value = f"= {fraction_text(self.ratio)}"
            value = f"is {str(bool(self.ratio)).lower()}" if self.objective in TRUTH else value
            claim = f"{self.expression!r} {value}"
        return f"Certificate({', '.join([claim, *facts])}, {name}={text!r})"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        from pipeline.certificates.showing import html_of

        return html_of(self)


def certify(
    graph: "Graph | nx.Graph | str | Path | ArrayLike",
    objective: str,
    *,
    run: Partition | None = None,
    better: Partition | None = None,
    time_limit: float | None = 60,
    work_limit: float | None = None,
    source: str = "",
    prove_optimum: bool | None = None,
    seed: int | None = None,
    choices: Sequence[int] | None = None,
    numbering: Sequence[int] | None = None,
) -> Certificate:
    """The certificate of an objective on a graph. What is not given is computed.

    With a `Graph`, `run` and `better` hold vertex numbers; with a NetworkX graph, or any other
    form that `solve` takes, its own nodes, which the certificate numbers in their order.

    A given `run` or `better` is taken on trust: `verify` is the check. `"solver"` and
    `"solver-deletion"` rate any clique partition, given as `run`. The limits apply to each solver
    called. If they cut one short, a worst-run ratio is still a lower bound, while `edmonds-best`
    and `lp-gap` raise `UncertifiableError`. `prove_optimum` adds a proof that `better` is optimal,
    if one is found within the limits. By default `lp-gap` gets one, and so does a permutation on
    more than 500 vertices whose optimum is computed here. `seed`, `choices` and `numbering` are
    those with which a solver gave `run`.
    """
    graph, numbers = graph_and_numbers(graph)
    time_limit = None if time_limit is None else checked_limit("time_limit", time_limit)
    work_limit = None if work_limit is None else checked_limit("work_limit", work_limit)
    found = with_evidence(
        graph,
        objective_flag(objective),
        numbered_parts("run", run, numbers),
        numbered_parts("better", better, numbers),
        (time_limit, work_limit),
        None if prove_optimum is None else bool(prove_optimum),
    )
    if not isinstance(source, str):
        raise InputError(f"source must be text, not {source!r:.40}")
    seed = None if seed is None else integer("seed", seed)
    fields = dict(found) | {"source": source, "seed": seed}
    for name, values in ("choices", choices), ("numbering", numbering):
        fields[name] = None if values is None else integers(name, values)
    fields["graph6"] = fields.pop("stored_graph6")
    return Certificate.model_validate(fields)
