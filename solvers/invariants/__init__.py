"""Invariants of graphs. `small.py` has them for batches, and the other files for one of any size.

There, each takes a graph and a budget. If the budget runs out, it gives an interval.
"""
