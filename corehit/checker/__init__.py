"""Checking a certificate. It shares no code with the solver, its readers or the writer.

`formula` reads the clauses, `proof` reads the steps, `database` decides whether each step follows,
and `constraints` has the arithmetic. All of that is on Python's integers. The one kernel, in
`propagation`, is given only constraints whose sums fit in a machine word.
"""

from corehit.checker.formula import Formula, parse_formula
from corehit.checker.proof import Conclusion, check_proof
from corehit.checker.text import Refusal, lines_of

__all__ = ["Conclusion", "Formula", "Refusal", "check_proof", "lines_of", "parse_formula"]
