"""Exact answers for graphs of up to 16 vertices, a batch a call."""

from solvers.small.batch import LIMIT, Measures, measure

__all__ = ["LIMIT", "Measures", "measure"]
