"""Cutting planes: rows that every cheaper solution satisfies, and the relaxation's optimum breaks.

Floating point only chooses which rows to combine. The cut is then derived from them in integers.
It uses the bounds that the ledger's facts give and never a node's, so it holds wherever the facts
do: in every solution that is cheaper than the upper bound. Cuts stay in the engine's own program.
"""
