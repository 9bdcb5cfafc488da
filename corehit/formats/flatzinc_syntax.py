"""FlatZinc's text as items, with every name left as it stands."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from corehit.base.cancellation import check_cancelled
from corehit.base.errors import FormatError

DEEPEST = 50
NO_FLOATS = "floats are not supported. Scale them up to integers in the model."

_TOKEN = re.compile(
    r"""%.* | "(?:[^"\\]|\\.)*+" | :: | \.\. | [-+]?\d++(?:\.\d++(?:[eE][-+]?\d++)?|[eE][-+]?\d++)
    | [-+]?\w++ | \S""",
    re.VERBOSE,
)
_CLOSING = {"[": "]", "{": "}", "(": ")"}


class Call(NamedTuple):
    name: str
    arguments: list[Any]


@dataclass
class Item:
    """A value is an int, a bool, a float, a name, a range, a frozenset, a list or a `Call`."""

    kind: str
    """One of var, par, constraint, satisfy, minimize and maximize."""
    line: int
    value: Any = None
    name: str = ""
    domain: Any = None
    annotations: dict[str, list[Any]] = field(default_factory=dict)


def read_items(text: str) -> Iterator[Item]:
    words: list[str] = []
    start = 0
    for number, line in enumerate(text.split("\n"), 1):
        for match in _TOKEN.finditer(line):
            check_cancelled()
            start = start if words else number
            if (word := match[0]) != ";":
                words += [] if word[0] == "%" else [word]
                continue
            if words and words[0] != "predicate":
                yield _Parser(words, start).item()
            words = []
    if words:
        raise FormatError("the file ends before the ; of what starts here. Is it cut off?", start)


class _Parser:
    def __init__(self, words: list[str], line: int) -> None:
        self._words, self._line = [";", *reversed(words)], line

    def item(self) -> Item:
        if self._takes("constraint"):
            item = Item("constraint", self._line, self._value(), annotations=self._annotations())
            if not isinstance(item.value, Call):
                raise self._error("a constraint such as int_le(x, y)")
        elif self._takes("solve"):
            self._annotations()
            if self._words[-1] not in ("satisfy", "minimize", "maximize"):
                raise self._error("satisfy, minimize or maximize")
            item = Item(self._words.pop(), self._line)
            item.value = None if item.kind == "satisfy" else self._value()
        else:
            item = self._declaration()
        self._expect(";")
        return item

    def _declaration(self) -> Item:
        if self._takes("array"):
            self._value()
            self._expect("of")
        item = Item("var" if self._takes("var") else "par", self._line)
        if is_set := self._takes("set"):
            self._expect("of")
        item.domain = self._value()
        if item.kind == "var" and is_set:
            cause = (
                "set variables are not supported. Compile with --solver corehit, which has none."
            )
            raise FormatError(cause, self._line)
        if item.domain == "float" or isinstance(item.domain, float):
            raise FormatError(NO_FLOATS, self._line)
        self._expect(":")
        item.name, item.annotations = self._name(), self._annotations()
        item.value = self._value() if self._takes("=") else None
        return item

    def _annotations(self) -> dict[str, list[Any]]:
        found = {}
        while self._takes("::"):
            value = self._value()
            name, arguments = value if isinstance(value, Call) else (str(value), [])
            found[name] = arguments
        return found

    def _value(self, depth: int = 0) -> Any:
        word = self._words[-1]
        if word in ("[", "{"):
            items = self._list(depth)
            if word == "{" and not all(type(each) is int for each in items):
                raise FormatError(f"a set has integers only: {NO_FLOATS}", self._line)
            return items if word == "[" else frozenset(items)
        if word[0] == '"':
            return self._words.pop()
        if word.lstrip("+-")[:1].isdigit():
            low = self._number()
            high = self._number() if self._takes("..") else None
            if high is None or isinstance(low + high, float):
                return low if high is None else float(low)
            return range(int(low), int(high) + 1)
        name = self._name()
        if self._words[-1] == "(":
            return Call(name, self._list(depth))
        return {"true": True, "false": False}.get(name, name)

    def _list(self, depth: int) -> list[Any]:
        if depth > DEEPEST:
            raise FormatError(f"brackets are nested over {DEEPEST} deep.", self._line)
        items, closing = [], _CLOSING[self._words.pop()]
        while not self._takes(closing):
            check_cancelled()
            items.append(self._value(depth + 1))
            if self._words[-1] != closing:
                self._expect(",")
        return items

    def _number(self) -> int | float:
        word = self._words[-1]
        try:
            is_float = "x" not in word and any(each in word for each in ".eE")
            number = float(word) if is_float else int(word, 0 if {*"xo"} & {*word} else 10)
        except ValueError:
            raise self._error("a number") from None
        self._words.pop()
        return number

    def _name(self) -> str:
        if not self._words[-1].isidentifier():
            raise self._error("a name")
        return self._words.pop()

    def _takes(self, word: str) -> bool:
        return self._words[-1] == word and bool(self._words.pop())

    def _expect(self, word: str) -> None:
        if not self._takes(word):
            raise self._error(repr(word))

    def _error(self, wanted: str) -> FormatError:
        cause = f"FlatZinc needs {wanted} here, not {self._words[-1]!r:.40}."
        return FormatError(f"{cause} For a .mzn file, run minizinc --solver corehit.", self._line)
