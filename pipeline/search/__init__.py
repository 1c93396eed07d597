"""The `search` study: islands that look for the worst case at a given n and clique number."""

from pipeline.search.spec import SearchSpec
from pipeline.search.study import run_search

__all__ = ["SearchSpec", "run_search"]
