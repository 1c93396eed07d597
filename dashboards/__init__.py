"""Polars tables in, charts and the HTML report out."""

__all__: list[str] = []
