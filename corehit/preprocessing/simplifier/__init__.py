"""The kernels of the simplifier: its clause database, and a module for each technique."""
