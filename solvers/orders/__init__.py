"""Comparability graphs, whose cliques are the chains of a partial order.

Permutation graphs are among them, and are handled from the word, with no list of edges.
"""
