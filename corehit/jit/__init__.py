"""Compiling kernels with Numba, and loading their machine code."""
