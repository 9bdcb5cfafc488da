"""Structures for kernels: a class with annotated fields describes a NumPy record.

Compiled code reaches a field at a fixed offset from one pointer, and may assign to it.
"""

from collections.abc import Iterator
from typing import Annotated, Any, Protocol, Self, TypeVar, cast, get_type_hints, overload

import numpy as np
from numpy.typing import NDArray

Row = TypeVar("Row", covariant=True)

Index = Annotated[int, np.uint32]
"""Small, and unsigned so that Numba need not test whether it counts from the end."""
SmallInt = Annotated[int, np.int32]


class Table(Protocol[Row]):
    """An array of records. A number selects a row, and a field's name its column."""

    @overload
    def __getitem__(self, key: int, /) -> Row: ...
    @overload
    def __getitem__(self, key: str, /) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: slice, /) -> "Table[Row]": ...
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Row]: ...


class Record:
    """A field is an int, a float or a bool, or is `Annotated` with its NumPy type."""

    @classmethod
    def table(cls, rows: int) -> Table[Self]:
        """All zero."""
        return cast("Table[Self]", np.zeros(rows, _layout(cls)))

    @classmethod
    def new(cls, **fields: Any) -> Self:
        """Zero but for the fields given."""
        record = cls.table(1)[0]
        for name, value in fields.items():
            setattr(record, name, value)
        return record


def _layout(kind: type) -> np.dtype[Any]:
    hints = get_type_hints(kind, include_extras=True)
    assert not any(hasattr(np.record, name) for name in hints), "NumPy would hide a field"
    fields = [(name, getattr(hint, "__metadata__", [hint])[0]) for name, hint in hints.items()]
    return np.dtype((np.record, np.dtype(fields, align=True)))
