"""Search on models whose blocks only a few rows link: one block at a time, with the others held."""
