"""The graph type's conversions, beside NetworkX's."""

import networkx as nx
import pytest

from solvers import Graph, InputError


@pytest.mark.parametrize("n", [0, 1, 2, 62, 63, 64, 65])
def test_graph6_agrees_with_networkx(n):
    peer = nx.gnp_random_graph(n, 0.4, n)
    text = nx.to_graph6_bytes(peer, header=False).decode().strip()
    assert Graph.from_networkx(peer).graph6 == text
    assert nx.utils.graphs_equal(Graph.from_graph6(text).to_networkx(), peer)


@pytest.mark.parametrize("text", ["", "Fdk@", "Fdk@GG", "Fdk G", "Fdk@é", "~?"])
def test_malformed_graph6_is_refused(text):
    with pytest.raises(InputError, match="graph6"):
        Graph.from_graph6(text)
