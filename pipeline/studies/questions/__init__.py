"""What sweeps and searches share to evaluate expressions on instances."""
