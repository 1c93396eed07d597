"""Instance families, the paper's constructions and graph file formats."""
