"""Named variables and constraints, and their way down to clauses. docs/modelling.md is the manual.

ModelBuilder → Statement → Encoder → clauses, and linear rows with their clauses → ModelFormula
"""
