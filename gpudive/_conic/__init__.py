"""Convex quadratic constraints and second-order cones: linear searches on their tangents, in rounds."""
