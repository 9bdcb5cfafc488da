"""The Pseudo-Boolean Competition's OPB and WBO files, as models. docs/formats.md has the rules."""

import re
from collections.abc import Iterator

from corehit.base.errors import FormatError, ModelError
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.expressions import AllOf, Constraint, Sum
from corehit.modelling.statement import HIGHEST_NUMBER, Rule

_TOKEN = re.compile(r"(?i:min|max|soft) *:|\[[^\]]*\]|[<>!=]+|~?\w[\w.]*(?:\[\w+\])*|\S", re.ASCII)
_COMMENT = re.compile(r"(^|;)\s*\*.*")
_NUMBERED = re.compile(r"x[1-9][0-9]{0,9}")
_DECLARED = re.compile(r"#constraint= *([0-9]{1,18})")
_LIMITS = {
    ">=": (0, None),
    ">": (1, None),
    "=": (0, 0),
    "==": (0, 0),
    "<=": (None, 0),
    "<": (None, -1),
}
_SHAPE = "Write a constraint as in +2 x1 -1 ~x2 >= 1 ;"


def read_opb(data: bytes) -> ModelBuilder:
    text = data.decode(errors="replace")
    sentences = list(_sentences(text))
    reader = _Reader({word.lstrip("~") for _, words in sentences for word in words})
    for line, words in sentences:
        try:
            reader.take(words, line)
        except ModelError as error:
            raise FormatError(str(error), line) from None
    declared = _DECLARED.search(text, 0, 1000)
    return reader.finish(int(declared[1]) if declared else None)


def _sentences(text: str) -> Iterator[tuple[int, list[str]]]:
    """The words up to each semicolon, with the line on which they start."""
    words: list[str] = []
    start = 0
    for number, line in enumerate(text.rstrip("\x1a\n").split("\n"), 1):
        for place, part in enumerate(
            (_COMMENT.sub(r"\1", line) if "*" in line else line).split(";")
        ):
            if place and words:
                yield start, words
                words = []
            start = start if words else number
            words += _TOKEN.findall(part)
    if words:
        raise FormatError(
            "the file ends before the ; of what starts here. Is it cut off, or not OPB at all?",
            start,
        )


class _Reader:
    def __init__(self, words: set[str]) -> None:
        self._model = ModelBuilder()
        self._statement = self._model._statement
        names = sorted(word for word in words if re.fullmatch(r"[A-Za-z_][\w.\[\]]*", word))
        if all(_NUMBERED.fullmatch(name) and int(name[1:]) <= HIGHEST_NUMBER for name in names):
            self._statement.file_numbers = sorted(int(name[1:]) for name in names)
            names = [f"x{number}" for number in self._statement.file_numbers]
        self._literals: dict[str, Constraint] = {name: self._model.boolean(name) for name in names}
        self._literals |= {f"~{name}": ~literal for name, literal in self._literals.items()}
        self._constraint_count = 0
        self._has_objective = False
        self._top: tuple[int, int] | None = None

    def take(self, words: list[str], line: int) -> None:
        first, *rest = words
        if len(first) > 1 and first.endswith(":"):
            if self._has_objective:
                raise ModelError("a file has one min: or soft: at most. Were two files joined?")
            self._has_objective = True
            self._take_objective(first.rstrip(" :").lower(), rest, line)
            return
        if first.startswith("[") and first.endswith("]"):
            self._model.prefer(self._constraint(rest), weight=first[1:-1].strip())
        else:
            self._model.require(self._constraint(words))
        self._constraint_count += 1
        self._statement.lines.append(line)

    def finish(self, declared_count: int | None) -> ModelBuilder:
        if self._top:
            self._keep_below(*self._top)
        count, warn = self._constraint_count, self._statement.warnings.append
        if not self._statement.rules:
            warn("The file has no constraints. Was it copied whole?")
        elif declared_count not in (None, count):
            warn(f"The header declares {declared_count} constraints, but the file has {count}.")
        return self._model

    def _take_objective(self, kind: str, words: list[str], line: int) -> None:
        if kind == "soft":
            self._top = (_integer(words), line) if words else None
            return
        if any(word in _LIMITS for word in words):
            raise ModelError("the objective runs into a constraint. End it with ;")
        if kind == "max":
            self._statement.warnings.append("The cost is the negative of the sum after max:.")
        self._statement.rules.append(
            Rule(self._sum(words, -1 if kind == "max" else 1), "objective", 1)
        )
        self._statement.lines.append(line)

    def _keep_below(self, top: int, line: int) -> None:
        soft = [rule for rule in self._statement.rules if rule.weight is not None]
        if sum(rule.weight or 0 for rule in soft) < top:
            return
        try:
            weights = [_integer([str(rule.weight)]) for rule in soft]
            broken = [~rule.body for rule in soft if isinstance(rule.body, Constraint)]
            self._model.require(Sum(weights, broken).checked().between(None, top - 1))
        except ModelError as error:
            raise FormatError(
                f"the weights cannot be held below this top cost: {error}", line
            ) from None
        self._statement.lines.append(line)

    def _constraint(self, words: list[str]) -> Constraint:
        places = [place for place, word in enumerate(words) if word[0] in "<>!="]
        if len(places) > 1:
            raise ModelError("there are two comparisons here. Add the ; that ends the first.")
        if not places or words[places[0]] not in _LIMITS:
            raise ModelError(f"{' '.join(words)!r:.60} has no >=, = or <=. {_SHAPE}")
        total = self._sum(words[: places[0]], 1)
        total.constant = -_integer(words[places[0] + 1 :])
        return total.between(*_LIMITS[words[places[0]]])

    def _sum(self, words: list[str], factor: int) -> Sum:
        """A term is a sign, a number and a product of literals. The first two may be left out."""
        coefficients: list[int] = []
        products: list[list[Constraint]] = []
        before: list[str] = []
        for word in words:
            literal = self._literals.get(word)
            if literal is None:
                if word != "*":
                    before.append(word)
            elif before or not products:
                is_bare = not before or before[-1] in "+-"
                coefficients.append(factor * _integer([*before, "1"] if is_bare else before))
                products.append([literal])
                before = []
            else:
                products[-1].append(literal)
        if before:
            raise ModelError(f"no variable follows {' '.join(before)!r:.40}. {_SHAPE}")
        terms = [parts[0] if len(parts) == 1 else AllOf.of(parts) for parts in products]
        return Sum(coefficients, terms).checked()


def _integer(words: list[str]) -> int:
    *signs, digits = words or [""]
    if not (
        digits.isascii() and digits.isdecimal() and len(digits) < 400 and {*signs} <= {"+", "-"}
    ):
        raise ModelError(f"a whole number is needed, not {' '.join(words)!r:.40}. {_SHAPE}")
    return -int(digits) if signs.count("-") % 2 else int(digits)
