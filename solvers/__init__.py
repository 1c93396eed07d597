"""Clique Partition: graph types, greedy runs, the LP and exact solvers."""
