"""Named variables and constraints, and their way down to clauses. docs/modelling.md is the manual.

Model → Statement → Encoder → clauses, and linear rows → their clauses → ModelFormula
"""
