"""The integers that a global constraint is over, whatever its kind."""

from collections.abc import Callable
from typing import Any

from corehit.base.constraints import Global

_FIELDS = {
    *("target", "items", "left", "right", "integer"),
    *("tasks", "start", "duration", "demands", "capacity"),
}


def with_operands(constraint: Global, change: Callable[[int], int]) -> Global:
    def changed(part: Any) -> Any:
        if isinstance(part, int):
            return change(part)
        if not hasattr(part, "_fields"):
            return tuple(map(changed, part))
        return part._replace(**{f: changed(getattr(part, f)) for f in part._fields if f in _FIELDS})

    return changed(constraint)  # type: ignore[no-any-return]


def operands_of(constraint: Global) -> list[int]:
    found = list[int]()

    def note(operand: int) -> int:
        found.append(operand)
        return operand

    with_operands(constraint, note)
    return found
