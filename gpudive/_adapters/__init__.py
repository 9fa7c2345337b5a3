"""Other libraries' model objects to a Problem, and values back."""
