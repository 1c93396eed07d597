"""What the methods against a black box share: their state, its moves, the starts and the walk."""
