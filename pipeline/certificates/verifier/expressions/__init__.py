"""The check of a claim's counterexample, or of an expression's value. Only the parser is shared."""
