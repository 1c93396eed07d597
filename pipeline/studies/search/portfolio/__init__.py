"""A search as a queue of short attempts, which pass on their best finds to later ones."""
