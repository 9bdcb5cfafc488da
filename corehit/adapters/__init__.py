"""corehit as a solver of other modelling tools."""
