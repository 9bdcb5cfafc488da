"""Running engines: which, when, where, and under what limits."""
