"""The size of a model by label: for `Model.statistics`, and to blame a huge encoding."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from corehit.base import tuning
from corehit.base.errors import TooLargeError
from corehit.encodings.flat_model import DOMAINS
from corehit.encodings.sizes import Size, best_form
from corehit.modelling.flattening import Flattening
from corehit.modelling.statement import Statement
from corehit.modelling.variables import Boolean, Choice, Integer

MOST_CLAUSES = 20_000_000
"""In the clause form, beyond those of the whole form. A SAT solver needs gigabytes for so many."""

UNLABELLED, VARIABLES = "(no label)", "(variables)"
COLUMNS = ("constraints", "helpers", "clauses", "rows", "globals", "as_clauses")


class Statistics(dict[str, Any]):
    """`variables` by kind, `constraints`, the `form` that suits, and counts in `labels`."""

    def __repr__(self) -> str:
        variables = ", ".join(f"{count:,} {kind}" for kind, count in self["variables"].items())
        rows = [["label", *COLUMNS]]
        rows += (
            [label, *(f"{row[c]:,}" for c in COLUMNS)] for label, row in self["labels"].items()
        )
        width = max(len(row[0]) for row in rows)
        lines = [label.ljust(width) + "".join(n.rjust(14) for n in row) for label, *row in rows]
        head = f"{variables}; {self['constraints']:,} constraints; form: {self['form']}"
        return "\n".join([head, *lines])


def statistics(statement: Statement) -> Statistics:
    flattening = Flattening(statement, {})
    flat, size = flattening.flat, Size.of(flattening.flat)
    hard = np.flatnonzero(statement.rules.is_hard_clause).tolist()
    clauses = _clauses(flattening) + Counter(hard + flattening.origins)
    by_origin: list[Mapping[int, int]] = [
        dict.fromkeys(range(len(statement.rules)), 1),
        flattening.helper_counts,
        clauses,
        flat.rows.counts() + Counter(each.origin for each in flat.sums),
        Counter(origin for _, origin in flat.globals),
        clauses + size.clauses + flat.rows.clause_estimates(needs_helpers=False),
    ]
    labels = defaultdict[str, dict[str, int]](lambda: dict.fromkeys(COLUMNS, 0))
    for column, counts in zip(COLUMNS, by_origin, strict=True):
        for label, count in _by_label(statement, counts).items():
            labels[label][column] = count
    kinds = Counter(map(type, statement.variables.values()))
    return Statistics(
        variables={f"{kind.__name__.lower()}s": kinds[kind] for kind in (Boolean, Choice, Integer)},
        constraints=len(statement.rules),
        form=best_form(flat),
        labels=dict(sorted(labels.items(), key=lambda item: -item[1]["as_clauses"])),
    )


def size_warnings(statement: Statement, flattening: Flattening, size: Size | None) -> list[str]:
    """Or an error. `size` is None for the whole form. A rule's first clause does not count."""
    added = size.clauses if size else Counter[int]()
    if added.total() > MOST_CLAUSES:
        raise TooLargeError(
            f"the clause form is past its limit of {MOST_CLAUSES:,} clauses: "
            f"{_largest(statement, added)[0]}. Narrow the ranges, or solve the model with the "
            "default engine, which needs no clauses."
        )
    plain_count = len(flattening.flat.clauses) + flattening.flat.table_cells().total()
    if plain_count + added.total() < len(statement.rules) + tuning.HUGE_CLAUSES:
        return []
    counts = added + Counter({i: n - 1 for i, n in _clauses(flattening).items() if n > 1})
    text, count = _largest(statement, counts)
    advice = "model.statistics() has the sizes by label."
    return [f"The encoding is huge: {text}. {advice}"] if 2 * count >= tuning.HUGE_CLAUSES else []


def _clauses(flattening: Flattening) -> Counter[int]:
    return flattening.clause_counts + flattening.flat.table_cells()


def _label(statement: Statement, origin: int) -> str:
    return VARIABLES if origin == DOMAINS else statement.rules.labels[origin] or UNLABELLED


def _by_label(statement: Statement, counts: Mapping[int, int]) -> Counter[str]:
    totals = Counter[str]()
    for origin, count in counts.items():
        totals[_label(statement, origin)] += count
    return +totals


def _largest(statement: Statement, counts: Counter[int]) -> tuple[str, int]:
    ((label, count),) = _by_label(statement, counts).most_common(1)
    subject = "the variables' ranges" if label == VARIABLES else f"the label {label!r:.200}"
    if label == UNLABELLED:
        origin = next(i for i, _ in counts.most_common() if _label(statement, i) == label)
        subject = f"constraints without a label, such as {statement.cited(origin)}"
    return f"about {count:,} clauses come from {subject}", count
