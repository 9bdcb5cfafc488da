"""Named variables and constraints, and their encoding as clauses. docs/modelling.md is the manual.

ModelBuilder → Statement → Encoder → clauses, and linear rows with their clauses → ModelFormula
"""
