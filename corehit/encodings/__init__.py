"""Counts, sums and integers as clauses."""
