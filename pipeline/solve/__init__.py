"""The output of `cliquegap solve`: progress, tables, JSON and files."""
