"""Formulas as WCNF text."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice, repeat

import numpy as np

from corehit.base.clauses import BLOCK, Clauses
from corehit.base.formula import Formula, unscale
from corehit.base.result import cost_text


def write_wcnf(formula: Formula) -> Iterator[bytes]:
    """Chunks of text that read back as the same clauses."""
    places = formula.decimal_places
    if formula.offset:
        yield f"c Add {cost_text(unscale(formula.offset, places))} to every cost.\n".encode()
    yield "".join(f"c {sentence}\n" for sentence in formula.legend()).encode()
    clause_count = formula.hard_count + formula.soft_count
    # Only a header can declare unused variables, or say that an empty file is meant.
    has_header = formula.declared_variables > formula.names.max(initial=0) or not clause_count
    if has_header:
        yield f"p wcnf {formula.highest_variable + formula.helper_count} {clause_count}\n".encode()
    helpers = np.arange(formula.helper_count) + formula.highest_variable + 1
    numbers = np.concatenate([formula.names, helpers])
    names = np.concatenate([[0], numbers, -numbers[::-1]]).astype(np.int32)
    weights = (cost_text(unscale(weight, places)) for weight in formula.weights.tolist())
    marks = _hard_prefixes(formula, has_header)
    for prefixes, clauses in ((marks, formula.hard), (weights, formula.soft)):
        yield from clause_lines(prefixes, Clauses(names[clauses.literals], clauses.starts))


def write_standard_wcnf(formula: Formula) -> Iterator[bytes]:
    """With whole weights above 0, which are all that the Evaluation's format allows."""
    if places := formula.decimal_places:
        yield f"c Costs are in units of {cost_text(unscale(1, places))}.\n".encode()
    counts = formula.weights > 0
    soft, weights = formula.soft.select(counts), formula.weights[counts]
    yield from write_wcnf(replace(formula, soft=soft, weights=weights, decimal_places=0))


def _hard_prefixes(formula: Formula, has_header: bool) -> Iterable[str]:
    """Blank lines keep each hard clause on the line that it had, which an explanation cites."""
    if formula.hard_lines is None:
        return repeat("h")
    blanks_above = formula.hard_lines - (np.arange(formula.hard_count) + 1 + int(has_header))
    gaps = np.diff(np.maximum.accumulate(blanks_above.clip(0)), prepend=0)
    return ("\n" * gap + "h" for gap in gaps.tolist())


def clause_lines(prefixes: Iterable[object], clauses: Iterable[list[int]]) -> Iterator[bytes]:
    lines = (
        " ".join(map(str, (prefix, *clause, "0\n")))
        for prefix, clause in zip(prefixes, clauses, strict=False)
    )
    while block := "".join(islice(lines, BLOCK)):
        yield block.encode()
