"""gpudive as a solver inside other libraries."""
