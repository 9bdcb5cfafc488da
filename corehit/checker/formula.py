"""A WCNF or CNF file as VeriPB sees it: numbered clauses, and a sum to minimise.

Variable 7 is `x7`. A soft clause of one literal costs its weight when that is false. Any other, if
it is clause 5 of the file, gets the literal `~_b5`, which costs its weight.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, takewhile

from corehit.checker.constraints import Clause, Names, as_clause
from corehit.checker.text import Refusal

_LITERAL = re.compile(r"([-+]?)([1-9][0-9]{0,9})")
_WEIGHT = re.compile(r"[-+]?([0-9]{1,400}\.?[0-9]{0,400}|\.[0-9]{1,400})(e[-+]?[0-9]{1,3})?")
_HEADER = re.compile(r"p (?:(cnf) [0-9]+ [0-9]+|wcnf [0-9]+ [0-9]+(?: (\S+))?)")
_END = "the end of the file"


@dataclass
class Formula:
    names: Names = field(default_factory=Names)
    clauses: list[Clause] = field(default_factory=list)
    """The constraints that a proof starts from."""
    hard: list[Clause] = field(default_factory=list)
    soft: list[Clause] = field(default_factory=list)
    objective: list[tuple[int, int]] = field(default_factory=list)
    """For each soft clause, the literal that costs and its weight."""

    def cost(self, true: set[int]) -> int | None:
        """Of the assignment with these true literals. None if it breaks a hard clause."""
        if any(map(true.isdisjoint, self.hard)):
            return None
        pairs = zip(self.soft, self.objective, strict=True)
        return sum(weight for clause, (_, weight) in pairs if true.isdisjoint(clause))

    def model(self, literals: Iterable[int]) -> set[int]:
        """The true literals, from signed numbers. A variable that is not among them is false."""
        positive = {self.names.get(f"x{number}") for number in literals if number > 0}
        return {x + (x not in positive) for x in range(0, len(self.names), 2)}


def parse_formula(lines: Iterable[str]) -> Formula:
    """The clauses of a `p cnf` file are soft, with weight 1, unless they start with `h`."""
    rows = filter(None, map(_words, lines))
    formula, first, top, is_weighted = Formula(), next(rows, []), None, True
    if first[:1] == ["p"]:
        if not (header := _HEADER.fullmatch(" ".join(first))):
            raise Refusal(f"{' '.join(first)!a:.60} is not a header.")
        first, top, is_weighted = [], _weight(header[2]) if header[2] else None, not header[1]
    words = chain(first, chain.from_iterable(rows), [_END])
    literal = _Literals(formula.names).__getitem__
    for number, word in enumerate(iter(words.__next__, _END), 1):
        if word in ("%", "%0"):
            break
        rest: Iterable[str] = iter(words.__next__, "0")
        if not is_weighted and word != "h":
            word, rest = "1", () if word == "0" else chain([word], rest)
        weight, literals = None if word == "h" else _weight(word), [*map(literal, rest)]
        if weight is None or (top is not None and weight >= top):
            formula.hard.append(clause := as_clause(literals))
            formula.clauses.append(clause)
            continue
        if weight.denominator != 1:
            raise Refusal(f"the weight of clause {number} is not whole.")
        costly = literals[0] ^ 1 if len(literals) == 1 else formula.names[f"~_b{number}"]
        formula.soft.append(as_clause(literals))
        formula.objective.append((costly, int(weight)))
        if len(literals) != 1:
            formula.clauses.append(as_clause([*literals, costly]))
    return formula


def _words(line: str) -> list[str]:
    """Without any comment."""
    words = (line := line.lower()).split()
    if "c" in line and words[0] != "p":
        return list(takewhile(lambda word: word[0] != "c", words))
    return words


class _Literals(dict[str, int]):
    def __init__(self, names: Names) -> None:
        self._names = names

    def __missing__(self, word: str) -> int:
        if not (match := _LITERAL.fullmatch(word)):
            raise Refusal(f"a clause has {word!a:.40} in place of a literal or 0.")
        self[word] = self._names["x" + match[2]] + (match[1] == "-")
        return self[word]


def _weight(word: str) -> int | Fraction:
    if word.isascii() and word.isdigit() and len(word) < 400:
        return int(word)
    if not _WEIGHT.fullmatch(word) or (weight := Fraction(word)) < 0:
        raise Refusal(f"{word!a:.40} is not a weight.")
    return weight
