"""Clauses, formulas, weights, options, results and errors: the types that every layer shares."""
