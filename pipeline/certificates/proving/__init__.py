"""Writing proofs of optimality, from the exact solver's record of its search."""
