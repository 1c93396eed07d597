"""A template in words, and as a Python function."""

from collections.abc import Iterator

from generators.periodic.template import Link, Template

LETTERS = "abcdefghlmnopqrstuvwxyz"
"""The names of the roles. i, j and k count copies."""

_EDGES = {
    "edge": ("{a} ~ {b}", "[({a}, {b})]"),
    "first": ("{a} ~ {b}[0]", "[({a}, {b}[0])]"),
    "last": ("{a} ~ {b}[k-1]", "[({a}, {b}[k - 1])]"),
    "every": ("{a} ~ every {b}[i]", "[({a}, {b}[i]) for i in range(k)]"),
    "same": ("{a}[i] ~ {b}[i]", "[({a}[i], {b}[i]) for i in range(k)]"),
    "next": ("{a}[i] ~ {b}[i+1]", "[({a}[i], {b}[i + 1]) for i in range(k - 1)]"),
    "cycle": ("{a}[i] ~ {b}[i+1 mod k]", "[({a}[i], {b}[(i + 1) % k]) for i in range(k)]"),
    "later": (
        "{a}[i] ~ {b}[j] for i < j",
        "[({a}[i], {b}[j]) for j in range(k) for i in range(j)]",
    ),
    "others": (
        "{a}[i] ~ {b}[j] for i ≠ j",
        "[({a}[i], {b}[j]) for i in range(k) for j in range(k) if i != j]",
    ),
}
_ON_ONE_ROLE = {"next": "path", "cycle": "cycle", "later": "clique"}


def linear(slope: int, constant: int, times: str = "") -> str:
    """
    >>> linear(3, 2), linear(1, 0), linear(0, 0), linear(2, -1, " * ")
    ('3k + 2', 'k', '0', '2 * k - 1')
    """
    if not slope:
        return str(constant)
    first = "k" if slope == 1 else f"{slope}{times}k"
    return f"{first} {'+' if constant > 0 else '-'} {abs(constant)}" if constant else first


def size_text(template: Template, times: str = "") -> str:
    return linear(template.unit, template.size(0), times)


def _link_words(link: Link) -> str:
    if link.a == link.b:
        return f"the {LETTERS[link.a]}[i] form a {_ON_ONE_ROLE[link.kind]}"
    return _EDGES[link.kind][0].format(a=LETTERS[link.a], b=LETTERS[link.b])


def _block_words(template: Template, block: list[int]) -> str:
    if not (step := template.roles[block[0]].step):
        return LETTERS[block[0]]
    copies = ", ".join(f"{LETTERS[r]}[i]" for r in block)
    return f"{copies} for i = {'0..k-1' if step > 0 else 'k-1 down to 0'}"


def words(template: Template) -> str:
    """The vertices in the order of their numbers, and the edges, where ~ is adjacency."""
    order = "; then ".join(_block_words(template, block) for block in template.blocks)
    edges = "; ".join(map(_link_words, template.links)) or "none"
    return f"Member k has {size_text(template)} vertices, in this order: {order}. Edges: {edges}."


def _number_lines(template: Template) -> Iterator[str]:
    repeated = single = 0
    for block in template.blocks:
        step = template.roles[block[0]].step
        for place, r in enumerate(block):
            first = linear(repeated, single + place, " * ")
            if step:
                end = linear(repeated + len(block), single, " * ")
                turned = "[::-1]" if step < 0 else ""
                yield f"{LETTERS[r]} = range({first}, {end}, {len(block)}){turned}"
            else:
                yield f"{LETTERS[r]} = {first}"
        repeated, single = (repeated + len(block), single) if step else (repeated, single + 1)


def python(template: Template) -> str:
    """A file with the function `member(k)`, which needs only NetworkX."""
    edges = (
        f"edges += {_EDGES[kind][1].format(a=LETTERS[a], b=LETTERS[b])}"
        for kind, a, b in template.links
    )
    body = [
        *_number_lines(template),
        "edges = []",
        *edges,
        f"graph = nx.empty_graph({size_text(template, ' * ')})",
        "graph.add_edges_from(sorted(sorted(edge) for edge in edges if edge[0] != edge[1]))",
        "return graph",
    ]
    return "import networkx as nx\n\n\ndef member(k):\n" + "".join(f"    {x}\n" for x in body)
