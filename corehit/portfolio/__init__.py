"""Running engines in processes: who runs when, and under what limits."""
