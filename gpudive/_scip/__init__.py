"""Access to SCIP: its C library, and copies of models out of it and into it."""
