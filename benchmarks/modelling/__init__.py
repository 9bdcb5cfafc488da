"""What models cost to build and to solve, and what solving again saves."""
