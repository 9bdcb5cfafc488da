"""A `p cnf` file as hard constraints over named variables, which is how feature models are kept.

docs/formats.md has the rules.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sized
from typing import NamedTuple

import numpy as np

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses
from corehit.base.errors import TooLargeError
from corehit.base.formula import Formula
from corehit.base.options import ReadOptions
from corehit.formats.wcnf import read_wcnf
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.statement import HIGHEST_NUMBER

_NAMING = re.compile(rb"\n[ \t]*+[cC][ \t]*+([0-9]{1,10})\$?[ \t]++([^\s\x1a][^\n\x1a]*+)")
_COUNT = re.compile(r"([vV]ariables?|vars|[cC]lauses?|literals|features|constraints)($|[\s,.;:])")


class Naming(NamedTuple):
    """A comment that starts with a number."""

    number: int
    name: str


def read_dimacs(text: Iterable[bytes], reading: ReadOptions) -> Formula | ModelBuilder:
    """A WCNF file stays a formula."""
    namings: list[Naming] = []

    def noted() -> Iterator[bytes]:
        line = bytearray()
        for chunk in text:
            head, newline, tail = chunk.rpartition(b"\n")
            if newline:
                namings.extend(naming_lines(bytes(line) + head))
                line.clear()
            line += tail
            yield chunk
        namings.extend(naming_lines(bytes(line)))

    formula, is_cnf = read_wcnf(noted(), reading)
    return named_model(formula, namings) if is_cnf else formula


def naming_lines(text: bytes) -> list[Naming]:
    found = _NAMING.findall(b"\n" + text)
    return [Naming(int(number), _decoded(name.rstrip())) for number, name in found]


def named_model(formula: Formula, namings: list[Naming]) -> ModelBuilder:
    """Of the hard clauses. Its variables are those that occur or are named."""
    model = ModelBuilder()
    statement = model._statement
    statement.warnings += formula.warnings
    given = _given_names(namings, formula.highest_variable, statement.warnings)
    numbers = np.union1d(formula.names, np.fromiter(given, np.int64))
    if numbers.max(initial=0) > HIGHEST_NUMBER:
        raise TooLargeError(f"with hard_cnf, variables go up to {HIGHEST_NUMBER}. Renumber them.")
    statement.file_numbers = numbers.tolist()
    statement.declared_variables = min(formula.declared_variables, HIGHEST_NUMBER)
    for name in _distinct_names(statement.file_numbers, given, statement.warnings):
        check_cancelled()
        model.boolean(name)
    moved = (np.searchsorted(numbers, formula.names) + 1).astype(np.int32)
    table = np.concatenate([np.zeros(1, np.int32), moved, -moved[::-1]])
    clauses = Clauses(table[formula.hard.literals], formula.hard.starts)
    statement.rules.add_clauses(clauses, [None] * len(clauses), {}, {})
    if formula.hard_lines is not None:
        statement.lines, statement.is_quoted = formula.hard_lines.tolist(), True
    return model


def _decoded(name: bytes) -> str:
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("latin-1")


def _given_names(namings: list[Naming], highest: int, warnings: list[str]) -> dict[int, str]:
    """An ordinary comment may start with a number too. It seldom continues a list of names."""
    namings = [each for each in namings if 1 <= each.number <= highest]
    listed = [-1, *(-1 if _COUNT.match(name) else number for number, name in namings), -1]
    fits = defaultdict[int, dict[str, tuple[int, bool]]](dict)
    for (number, name), before, after in zip(namings, listed, listed[2:], strict=False):
        check_cancelled()
        neighbours = (before == number - 1) + (after == number + 1)
        if neighbours or not _COUNT.match(name):
            fit = neighbours, len(name.split()) == 1
            fits[number][name] = max(fit, fits[number].get(name, fit))
    given = {number: max(names, key=names.__getitem__) for number, names in fits.items()}
    if len(given) == 1 < highest:
        ((number, name),) = given.items()
        if fits[number][name] == (0, False):
            warnings.append(
                f"The comment 'c {number} {name:.60}' is taken for a remark, as no other names a "
                "variable. If it is a name, write it as one word."
            )
            return {}
    if twice := [number for number, names in fits.items() if len(names) > 1]:
        warnings.append(
            f"Several comments could name variable {twice[0]}{_and_more(twice)}. "
            f"It is taken to be {given[twice[0]]!r:.60}."
        )
    return given


def _distinct_names(numbers: list[int], given: dict[int, str], warnings: list[str]) -> list[str]:
    """A name that the file gives belongs to the lowest number that has it."""
    owners = {given[number]: number for number in sorted(given, reverse=True)}
    names, renamed = [], []
    for number in numbers:
        name = wanted = given.get(number, f"x{number}")
        while owners.setdefault(name, number) != number:
            name += f"#{number}"
        names.append(name)
        if name != wanted:
            renamed.append((number, name))
    if renamed:
        (number, name), more = renamed[0], _and_more(renamed)
        warnings.append(f"The name of variable {number}{more} is taken. It is called {name!r:.80}.")
    return names


def _and_more(items: Sized) -> str:
    return f" (and {len(items) - 1} more)" if len(items) > 1 else ""
