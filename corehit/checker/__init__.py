"""Checking a certificate. It shares no code with the solver, its readers or the writer."""
