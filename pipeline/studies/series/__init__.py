"""The `series` study: an infinite family on which a solver does badly, with its formula."""
