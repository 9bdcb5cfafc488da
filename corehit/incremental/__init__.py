"""Solving again after a change, from what the last solve learned; and enumeration by that."""
