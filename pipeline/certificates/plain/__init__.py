"""Plain exact methods for `verify`: NetworkX, integers and fractions, and none of the solvers."""
