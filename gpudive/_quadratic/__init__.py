"""The search on a model with a convex quadratic objective."""
