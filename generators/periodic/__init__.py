"""Templates, each of which gives a numbered graph for every k."""
