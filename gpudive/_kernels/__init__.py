"""The batched kernels: one C++ source (the .h files), and its CPU and CuPy launchers."""
