"""The hash of a permutation's graph that has too many edges to list."""

import hashlib
from itertools import compress

from pipeline.certificates.verifier.plain.graph import PlainGraph

MOST_LISTED_EDGES = 200_000
_BITS = bytes.maketrans(b"01", b"\0\1")


def hash_by_rows(graph: PlainGraph) -> str:
    """The same as `graph_hash`, from one vertex's neighbours at a time.

    >>> from pipeline.certificates.verifier.proofs.file import graph_hash
    >>> hash_by_rows(PlainGraph([0b011, 0b111, 0b110])) == graph_hash(3, [(0, 1), (1, 2)])
    True
    """
    digest, ends = hashlib.sha256(b"%d\n" % graph.n), [b"%d\n" % v for v in range(graph.n)]
    for u, row in enumerate(graph.closed):
        graph.effort.spend((graph.n - u) // 6)
        later = bin(row >> u + 1)[:1:-1].encode().translate(_BITS)
        digest.update((b"%d " % u).join([b"", *compress(ends[u + 1 :], later)]))
    return digest.hexdigest()
