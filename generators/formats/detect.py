"""Which format a file is in."""

from generators.formats.source import Source


def detect(source: Source) -> str:
    """The name of the format."""
    line = next(source.data())[1]
    if line.startswith(("p ", "c ")):
        return "dimacs"
    return "permutation" if line[0] in "0123456789(" else "graph6"
