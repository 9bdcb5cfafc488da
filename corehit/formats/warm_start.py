"""A warm start in a file: an earlier answer, or a list of signed literals."""

import re

from corehit.base.errors import FormatError
from corehit.formats.text import Readable, plain_text


def read_warm_start(stream: Readable) -> list[int]:
    words: list[str] = []
    has_v_lines = False
    for line in b"".join(plain_text(stream)).decode(errors="replace").split("\n"):
        match line.replace(",", " ").split():
            case ["c" | "o" | "s", *_]:
                pass
            case ["v", *values]:
                words += [value.removeprefix("x").replace("-x", "-") for value in values]  # OPB.
                has_v_lines = True
            case values:
                words += values
    if has_v_lines and re.fullmatch("[01]*", bits := "".join(words)):
        return [number if bit == "1" else -number for number, bit in enumerate(bits, 1)]
    if odd := next((word for word in words if not re.fullmatch(r"[-+]?[0-9]{1,10}", word)), None):
        raise FormatError(f"the warm start has {odd[:40]!r}. Give it v lines, or signed literals.")
    return [literal for literal in map(int, words) if literal]
