"""Measurements of the service. docs/operating.md has the commands and the figures."""
