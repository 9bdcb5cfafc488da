"""Comparisons of arrays that are not ours, as in `model.require(np.array(rows).sum(axis=1) == 1)`.

NumPy and pandas build a constraint for each element, ask for its truth, and keep only that. They
offer no other hook. So where the comparison is itself the argument of `require` or `prefer`, which
the caller's bytecode shows, each constraint answers False and waits here for that call. Anywhere
else, asking for its truth stays an error.
"""

import dis
import inspect
from functools import lru_cache
from threading import local
from types import CodeType
from typing import Any

import numpy as np

from corehit.base.errors import ModelError

_state = local()


def hold_back(constraint: object) -> bool:
    """Whether it was, because an array's comparison is asking for its truth."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__package__", "") and _is_library(frame.f_globals):
        frame = frame.f_back
    if not frame or not _is_required_comparison(frame.f_code, frame.f_lasti):
        return False
    vars(_state).setdefault("held", []).append(constraint)
    return True


def restored(argument: Any) -> Any:
    """The argument of `require` or `prefer`, with what was held back in place of the answers."""
    if (held := vars(_state).pop("held", None)) is None:
        return argument
    answers = np.asarray(argument) if getattr(argument, "ndim", 0) else np.zeros(0)
    if answers.dtype != np.bool_ or (count := answers.size - np.count_nonzero(answers)) < len(held):
        raise ModelError("this comparison is not by element. Compare arrays, or write all_of.")
    return [*held, count == len(held)]  # Any other False comes from comparing two numbers.


def _is_library(names: dict[str, Any]) -> bool:
    return names["__package__"].partition(".")[0] in ("corehit", "numpy", "pandas")


@lru_cache(maxsize=256)
def _is_required_comparison(code: CodeType, offset: int) -> bool:
    steps = [(each, _span(each)) for each in dis.get_instructions(code)]
    place = max(n for n, (each, _) in enumerate(steps) if each.offset <= offset)
    comparison, (start, end) = steps[place]
    before = (each for each, span in steps[place::-1] if not start <= span[0] <= span[1] <= end)
    around = (each for each, span in steps[place + 1 :] if span[0] <= start and end <= span[1])
    method = next((each for each in before if each.opname != "PUSH_NULL"), comparison)
    return (
        comparison.opname == "COMPARE_OP"
        and method.opname in ("LOAD_METHOD", "LOAD_ATTR")
        and method.argval in ("require", "prefer")
        and next(around, comparison).opname
        in ("KW_NAMES", "PRECALL", "CALL", "CALL_KW", "LOAD_CONST")
    )


def _span(instruction: dis.Instruction) -> tuple[tuple[int, int], tuple[int, int]]:
    """Where its expression starts and ends in the source."""
    line, end_line, column, end_column = (each or 0 for each in instruction.positions or [0] * 4)
    return (line, column), (end_line, end_column)
