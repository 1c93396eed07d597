"""Polars tables in, charts and the HTML report out."""
