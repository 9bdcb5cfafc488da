"""Formulas as WCNF text."""

from collections.abc import Iterable, Iterator
from itertools import islice, repeat

import numpy as np

from corehit.clauses import BLOCK, Clauses
from corehit.formula import Formula
from corehit.result import cost_text


def write_wcnf(formula: Formula) -> Iterator[bytes]:
    """Chunks of text that read back as the same formula."""
    if formula.declared_variables > formula.names.max(initial=0):  # Only a header can say so.
        clause_count = formula.hard_count + formula.soft_count
        yield f"p wcnf {formula.declared_variables} {clause_count}\n".encode()
    names = np.concatenate([[0], formula.names, -formula.names[::-1]]).astype(np.int32)
    weights = (cost_text(formula.in_users_units(weight)) for weight in formula.weights.tolist())
    for prefixes, clauses in ((repeat("h"), formula.hard), (weights, formula.soft)):
        yield from clause_lines(prefixes, Clauses(names[clauses.literals], clauses.starts))


def clause_lines(prefixes: Iterable[object], clauses: Iterable[list[int]]) -> Iterator[bytes]:
    lines = (
        " ".join(map(str, (prefix, *clause, "0\n")))
        for prefix, clause in zip(prefixes, clauses, strict=False)
    )
    while block := "".join(islice(lines, BLOCK)):
        yield block.encode()
