"""Importing this gives CPMpy `solver="corehit"`."""

from corehit.adapters.cpmpy import CPM_corehit, register

__all__ = ["CPM_corehit"]

register()
