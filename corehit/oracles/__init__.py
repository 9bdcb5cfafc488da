"""The only importers of PySAT and HiGHS."""
