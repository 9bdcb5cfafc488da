"""The Pseudo-Boolean Competition's OPB and WBO files, as models. docs/formats.md has the rules."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise

from corehit.base.cancellation import check_cancelled
from corehit.base.errors import FormatError, ModelError
from corehit.base.options import ReadOptions
from corehit.formats.damage import check_count
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.expressions import AllOf, Constraint, between
from corehit.modelling.statement import HIGHEST_NUMBER
from corehit.modelling.sums import Sum

_TOKEN = re.compile(
    r"""(?i:min|max|soft)\ *+: | \[[^\[\]]*+\] | [<>!=]+ | \d[\w.]*+
    | ~?x\d++(?=-(?:\d++\s*+)?~?x\d++\b)  # The x1 of x1-x2 and of x1-2 x2.
    | ~?\w(?: \[[^\[\]<>=]*+\] | \{[^{}<>=]*+\} | \((?:\ *+-?\w*+\ *+,)*+\ *+-?\w*+\ *+\)
            | [\w.^{}] | -(?=\w)(?!\d++\s*+\*) )*+
    | \S""",
    re.VERBOSE,
)
_FORMAT_1_TOKEN = re.compile(r"(?i:min|max|soft) *:|\[[^\]]*\]|[<>!=]+|~?\w[\w.]*(?:\[\w+\])*|\S")
_NAME = re.compile(r"[^\W\d]")
_BRACKETS = re.compile(r"\[[^\[\]]*+\]|\{[^{}]*+\}|\([^()]*+\)")
_WHOLE = re.compile(r"([0-9]{1,3999})(?:\.0*)?")
_OPENING_COMMENTS = re.compile(r"(?:\s*+\*.*+)++")
_NUMBERED = re.compile(r"x[1-9][0-9]{0,9}")
_UNEQUAL = ("!=", "≠")
_LIMITS = {
    **dict.fromkeys((">=", "≥"), (0, None)),
    **dict.fromkeys(("<=", "≤"), (None, 0)),
    **dict.fromkeys(("=", "==", *_UNEQUAL), (0, 0)),
    ">": (1, None),
    "<": (None, -1),
}
_SHAPE = "Write a constraint as in +2 x1 -1 ~x2 >= 1 ;"


def read_opb(data: bytes, reading: ReadOptions) -> ModelBuilder:
    text = data.decode(errors="replace")
    sentences = list(_sentences(text, _FORMAT_1_TOKEN if reading.as_format_1 else _TOKEN))
    reader = _Reader(_names(sentences))
    for line, words in sentences:
        try:
            reader.take(words, line)
        except ModelError as error:
            raise FormatError(str(error), line) from None
    return reader.finish(_declared(text, "variable"), _declared(text, "constraint"), reading)


def _declared(text: str, items: str) -> int | None:
    header = _OPENING_COMMENTS.match(text)
    match = header and re.search(rf"(?i)#{items}s?[ \t]*+=[ \t]*+([0-9]{{1,18}})", header[0])
    return int(match[1]) if match else None


def _sentences(text: str, token: re.Pattern[str]) -> Iterator[tuple[int, list[str]]]:
    """The words up to each semicolon, with the line on which they start."""
    words: list[str] = []
    start = 0
    for number, line in enumerate(text.rstrip("\x1a\n").split("\n"), 1):
        for place, part in enumerate(line.split(";")):
            check_cancelled()
            if place and words:
                yield start, words
                words = []
            if part.lstrip().startswith("*"):
                break
            start = start if words else number
            if "\N{REPLACEMENT CHARACTER}" in part:
                raise FormatError("a name here is not UTF-8. Save the file as UTF-8.", number)
            matches = token.finditer(part)  # One findall would hold the GIL for the whole line.
            while found := [match[0] for match in islice(matches, 1000)]:
                check_cancelled()
                # Without blanks, so that y[1, 2] is y[1,2].
                words += [word if word[0] == "[" else "".join(word.split()) for word in found]
    if words:
        raise FormatError(
            "the file ends before the ; of what starts here. Is it cut off, or not OPB at all?",
            start,
        )


def _names(sentences: list[tuple[int, list[str]]]) -> list[str]:
    """In alphabetical order. Refuses those that could also be read as arithmetic."""
    lines: dict[str, int] = {}
    for line, words in reversed(sentences):
        check_cancelled()
        lines.update(dict.fromkeys(words, line))
    lines = {word.lstrip("~"): line for word, line in lines.items() if not word.endswith(":")}
    names = sorted(filter(_NAME.match, lines))
    for name in names:
        if "-" in name and "-" in _BRACKETS.sub("", name):
            cause = (
                f"the hyphen in {name!r:.60} could be part of a name or a minus sign. "
                "Write _ in a name, or put a blank before a minus sign."
            )
            raise FormatError(cause, lines[name])
        base, _, exponent = name.partition("^")
        if exponent.isdecimal() and base in lines:
            cause = f"{name!r:.60} could be a name or a power. Rename it, or write {base:.60}."
            raise FormatError(cause, lines[name])
    return names


class _Reader:
    def __init__(self, names: list[str]) -> None:
        self._model = ModelBuilder()
        self._statement = self._model._statement
        if all(_NUMBERED.fullmatch(name) and int(name[1:]) <= HIGHEST_NUMBER for name in names):
            self._statement.file_numbers = sorted(int(name[1:]) for name in names)
            names = [f"x{number}" for number in self._statement.file_numbers]
        self._literals: dict[str, Constraint] = {}
        for name in names:
            check_cancelled()
            self._literals[name] = self._model.boolean(name)
            self._literals[f"~{name}"] = ~self._literals[name]
        self._constraint_count = 0
        self._has_objective = False
        self._top: tuple[int, int] | None = None

    def take(self, words: list[str], line: int) -> None:
        first, *rest = words
        if len(first) > 1 and first.endswith(":"):
            if self._has_objective:
                raise ModelError("a file has one min: or soft: at most. Were two files joined?")
            self._has_objective = True
            self._take_objective(first.rstrip(":").lower(), rest, line)
            return
        if first.startswith("[") and first.endswith("]"):
            self._model.prefer(self._constraint(rest), weight=first[1:-1].strip())
        else:
            self._model.require(self._constraint(words))
        self._constraint_count += 1
        self._statement.lines.append(line)

    def finish(
        self, variables: int | None, constraints: int | None, reading: ReadOptions
    ) -> ModelBuilder:
        """Takes the counts that the header declares."""
        if self._top:
            self._keep_below(*self._top)
        count, statement = self._constraint_count, self._statement
        is_empty = not count and not statement.variables
        statement.warnings += check_count("constraints", count, constraints, is_empty, reading)
        if variables and not reading.as_format_1:
            statement.declared_variables = min(variables, HIGHEST_NUMBER)
        return self._model

    def _take_objective(self, kind: str, words: list[str], line: int) -> None:
        if kind == "soft":
            self._top = (_integer(words), line) if words else None
            return
        if any(word in _LIMITS for word in words):
            raise ModelError("the objective runs into a constraint. End it with ;")
        if kind == "max":
            self._statement.warnings.append("The cost is the negative of the sum after max:.")
        add = self._model.maximise if kind == "max" else self._model.minimise
        add(self._sum(words, has_constants=True), "objective")
        self._statement.lines.append(line)

    def _keep_below(self, top: int, line: int) -> None:
        soft = [self._statement.rules[index] for index in self._statement.rules.weights]
        if sum(rule.weight or 0 for rule in soft) < top:
            return
        try:
            weights = [_integer([str(rule.weight)]) for rule in soft]
            broken = [~rule.body for rule in soft if isinstance(rule.body, Constraint)]
            self._model.require(between(Sum(weights, broken), None, top - 1))
        except ModelError as error:
            raise FormatError(
                f"the weights cannot be held below this top cost: {error}", line
            ) from None
        self._statement.lines.append(line)

    def _constraint(self, words: list[str]) -> Constraint:
        places = [place for place, word in enumerate(words) if word[0] in "<>!=≥≤≠"]
        if len(places) > 1:
            raise ModelError("there are two comparisons here. Add the ; that ends the first.")
        if not places or words[places[0]] not in _LIMITS:
            raise ModelError(f"{' '.join(words)!r:.60} has no >=, <=, = or !=. {_SHAPE}")
        total = self._sum(words[: places[0]])
        bound, ends = _integer(words[places[0] + 1 :]), _LIMITS[words[places[0]]]
        least, most = (None if end is None else bound + end for end in ends)
        holds = between(total, least, most)
        return ~holds if words[places[0]] in _UNEQUAL else holds

    def _sum(self, words: list[str], has_constants: bool = False) -> Sum:
        """A term is a sign, a number and a product of literals. The first two may be left out."""
        coefficients: list[int] = []
        products: list[list[Constraint]] = []
        before: list[str] = []
        constant = 0
        if has_constants and {("*", "+"), ("*", "-")} & {*pairwise(words)}:
            has_constants = False  # Or 3 * -x1 would be read as 3 - x1.
        for word in words:
            check_cancelled()
            literal = self._literals.get(word)
            if literal is None:
                if has_constants and word in "+-" and _is_constant(before, bool(products)):
                    constant, before = constant + _integer(before), []
                if word != "*":
                    before.append(word)
            elif before or not products:
                is_bare = not before or before[-1] in "+-"
                coefficients.append(_integer([*before, "1"] if is_bare else before))
                products.append([literal])
                before = []
            else:
                products[-1].append(literal)
        if has_constants and _is_constant(before, bool(products)):
            constant += _integer(before)
        elif before:
            raise ModelError(f"no variable follows {' '.join(before)!r:.40}. {_SHAPE}")
        terms = [parts[0] if len(parts) == 1 else AllOf.of(parts) for parts in products]
        return Sum(coefficients, terms, constant)


def _is_constant(words: list[str], needs_sign: bool) -> bool:
    return len(words) > needs_sign and bool(_WHOLE.fullmatch(words[-1]))


def _integer(words: list[str]) -> int:
    *signs, digits = words or [""]
    if not (match := _WHOLE.fullmatch(digits)) or {*signs} - {"+", "-"}:
        raise ModelError(f"a whole number is needed, not {' '.join(words)!r:.40}. {_SHAPE}")
    return -int(match[1]) if signs.count("-") % 2 else int(match[1])
