"""Quadratic objectives: the forms that the search takes them in, and the moves and helpers of each."""
