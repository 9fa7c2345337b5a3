"""Launches the kernels on a GPU, through CuPy."""
