"""The largest inputs that are read."""

MAX_VERTICES = 1_000_000
MAX_EDGES = 5_000_000
MAX_PERMUTATION = 100_000
MAX_TEXT = 100_000_000  # characters of one graph, after decompression
MAX_LINES = 12_000_000
