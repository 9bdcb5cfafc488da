"""A cached property that is safe to inherit by a fork."""

import contextlib
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

Value = TypeVar("Value")


class lazy_property(cached_property[Value]):
    """Before Python 3.12 all instances share a lock, which another thread may hold at the fork."""

    def __init__(self, function: Callable[[Any], Value]) -> None:
        super().__init__(function)
        self.lock = contextlib.nullcontext()
