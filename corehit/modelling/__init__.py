"""Named variables and constraints, and what engines get of them. docs/modelling.md is the manual.

ModelBuilder → Statement → Flattener → FlatModel → the whole form or the clause form → ModelFormula
"""

from corehit.modelling import arrays, evaluation, printing  # noqa: F401  They extend generic functions.
