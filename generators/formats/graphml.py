"""GraphML, through Expat, which gives line numbers and lets entity declarations be refused."""

from collections.abc import Iterator
from typing import NoReturn
from xml.parsers import expat

from generators.formats.listing import Declared
from generators.formats.source import Source, shown
from solvers.graph import Graph


class _Handler:
    def __init__(self, source: Source, skipped_lines: int) -> None:
        self.source = source
        self.skipped_lines = skipped_lines
        self.graphs: list[Declared] = []
        self.path: list[str] = []
        self.weight_keys: set[str | None] = set()
        self.directed = False
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = lambda _: self.path.pop()
        self.parser.EntityDeclHandler = lambda *_: self.refuse("XML entities are not accepted")

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self.skipped_lines

    def refuse(self, cause: str) -> NoReturn:
        raise self.source.refusal(self.line, cause)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.path.append(tag.rpartition(":")[2])
        match self.path:
            case [root] if root != "graphml":
                self.refuse(f"this XML is {shown(root)}, not GraphML")
            case [_, "key"] if attributes.get("attr.name", "").lower() in ("weight", "value"):
                self.weight_keys.add(attributes.get("id"))
            case [_, "graph"]:
                self.graphs.append(Declared(self.source))
                self.directed = attributes.get("edgedefault") == "directed"
            case [_, "graph", "node"]:
                self.graphs[-1].node(self.line, attributes.get("id"))
            case [_, "graph", "edge"]:
                self.graphs[-1].edge(self.line, attributes.get("source"), attributes.get("target"))
                directed = attributes.get("directed", "true" if self.directed else "false")
                self.graphs[-1].dropped.directions += directed in ("true", "1")
            case [_, "graph", "edge", "data"]:
                self.graphs[-1].dropped.weights += attributes.get("key") in self.weight_keys
            case [_, "graph", "hyperedge" | "locator" as element]:
                self.refuse(f"a {element} has no meaning in a simple graph")
            case [_, "graph", "node" | "edge", "graph"]:
                self.refuse("nested graphs are not read: ungroup the nodes first")
            case [_, "node" | "edge"] | [_, "graph", "node" | "edge", "node" | "edge"]:
                self.refuse(f"this {self.path[-1]} is not directly inside a graph")


def read_graphml(source: Source) -> Iterator[Graph]:
    """Vertices go by `id`. A file may hold several graphs."""
    text = source.text.lstrip()
    handler = _Handler(source, source.text.count("\n", 0, len(source.text) - len(text)))
    try:
        handler.parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        cause = f"malformed or truncated XML: {expat.ErrorString(error.code)}"
        raise source.refusal(error.lineno + handler.skipped_lines, cause) from None
    for declared in handler.graphs:
        yield declared.graph()
