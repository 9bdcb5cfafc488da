"""A quick look at a file before it is accepted. All of a small one is read, and the head of a
large one; the worker finds what else is wrong with that."""

import re
import time
from collections.abc import Mapping
from typing import IO, Any, BinaryIO, cast

from corehit.base.errors import FormatError, TooLargeError
from corehit.base.formula import Formula, unscale
from corehit.base.options import ReadOptions
from corehit.base.result import Cost, cost_text
from corehit.formats.text import plain_text
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.objective import Objective
from corehit.portfolio.resources import MEGABYTE
from corehit.solving.sources import parse
from corehit.solving.warm_start import warm_start_literals
from corehit_workers.limits import SizeLimits, past_limit

HEAD = 16 * MEGABYTE
"""Of text. More refuses more faults at once, and makes a large job wait longer."""

HEAD_OF_A_MODEL = MEGABYTE
"""Its reader is plain Python, which slows every other request meanwhile."""

UNUSUAL_COMPRESSION_RATIO = 200
"""Formulas seldom compress so well, so a file that does is unpacked further to learn its size."""

LONGEST_UNPACKING = 3.0

_CURL_HINT = "With curl, use --data-binary @FILE: -d @FILE drops the line ends."


class TooLongToReadError(Exception):
    def __init__(self, floor: Cost) -> None:
        self.floor = cost_text(floor)
        """A lower bound that holds whatever the rest says."""


def screen_file(
    file: IO[bytes],
    values: Mapping[str, Any],
    limits: SizeLimits,
    max_expansion: float,
    is_form: bool,
) -> str:
    """Returns what `screen_problem` does."""
    reading = ReadOptions(
        round_weights=values["round_weights"],
        ignore_header=values["ignore_header"],
        hard_cnf=values["hard_cnf"],
    )
    try:
        source = read_if_small(file, reading, limits)
    except TooLongToReadError as unread:
        _screen_size(file, limits, max_expansion)
        return unread.floor
    except FormatError as error:
        if not (is_form or isinstance(error, TooLargeError)) and _is_one_line(file):
            cause = f"{error.cause} The body has no line end. {_CURL_HINT}"
            raise FormatError(cause, error.line) from None
        raise
    return screen_problem(source, values, limits)


def read_if_small(
    file: IO[bytes], reading: ReadOptions, limits: SizeLimits
) -> Formula | ModelBuilder:
    floors: list[Cost] = []

    def on_chunk(size: int) -> None:
        limits.check_text(size)
        if size > (HEAD_OF_A_MODEL if floors[0] else HEAD):
            raise TooLongToReadError(floors[0])

    file.seek(0)
    return parse(cast(BinaryIO, file), reading, on_chunk, floors.append)


def screen_problem(
    source: Formula | ModelBuilder, values: Mapping[str, Any], limits: SizeLimits
) -> str:
    """Returns a first lower bound. A model is not encoded here: a short one can grow huge."""
    warm_start_literals(source, values["warm_start"])
    if isinstance(source, Formula):
        limits.check_formula(source)
        return "0"
    statement = source._statement
    limits.check_variables(statement.size)
    objective = Objective.of(statement, values["round_weights"])
    return cost_text(unscale(min(objective.floor, 0), objective.decimal_places))


def _is_one_line(file: IO[bytes]) -> bool:
    file.seek(0)
    return not re.search(rb"[\r\n]", file.read(HEAD))


def _screen_size(file: IO[bytes], limits: SizeLimits, max_expansion: float) -> None:
    packed_size = file.seek(0, 2)
    limits.check_text(packed_size // 4)  # Text shrinks no further, even from UTF-32.
    file.seek(0)
    size, used, position, deadline = 0, 0, 0, time.monotonic() + LONGEST_UNPACKING
    for chunk in plain_text(file):
        size += len(chunk)
        limits.check_text(size)
        # A decompressor reads ahead, but only once it has used what it read before.
        if file.tell() > position:
            used, position = position, file.tell()
        if size < UNUSUAL_COMPRESSION_RATIO * used or time.monotonic() > deadline:
            return
        ratio = size / position
        if size > HEAD:  # Refuse on a forecast only if half of it is too much.
            limits.check_text(ratio * packed_size / 2)
        if size > 4 * HEAD and ratio > max_expansion:  # Too slow to unpack, too dense to forecast.
            limit = f"{max_expansion:g}-fold"
            raise TooLargeError(past_limit("The decompression", limit, "max_expansion"))
