"""Hot loops, written once and run either as plain Python or compiled by Numba.

Loading Numba costs more than most small problems do, so nothing imports it until a kernel's
compiled form is asked for. Kernels allocate nothing: their callers hand them arrays. That lets
Numba leave out reference counting, which would otherwise dominate calls between small functions.
"""

import contextlib
import hashlib
import os
import sys
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

from corehit.base.lazy import lazy_property

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")
Function = TypeVar("Function", bound=Callable[..., Any])

_subroutines: set[Callable[..., Any]] = set()
_inlined: set[Callable[..., Any]] = set()
_registered: set[Callable[..., Any]] = set()
_loading = threading.Lock()


def subroutine(function: Function) -> Function:
    """Mark a function that kernels call. It stays callable from Python."""
    _subroutines.add(function)
    return function


def inline(function: Function) -> Function:
    """A subroutine whose body replaces each call. Passing a bundle of arrays is not cheap."""
    _inlined.add(function)
    return subroutine(function)


def lowest_bit(word: int) -> int:
    """The place of the lowest bit that is set. Compiled, it is one instruction."""
    return (int(word) & -int(word)).bit_length() - 1


def widen(number: int) -> int:
    """As a signed 64-bit integer. Numba compiles a subroutine again for each type of argument."""
    return int(number)


@cache
def _register_primitives() -> None:
    from numba import int64
    from numba.cpython.unsafe.numbers import trailing_zeros
    from numba.extending import overload

    overload(lowest_bit, strict=False)(lambda word: lambda word: int64(trailing_zeros(word)))
    overload(widen, strict=False)(lambda number: lambda number: int64(number))


class Kernel(Generic[Arguments, Value]):
    """A decorator for the entry point of a hot loop."""

    def __init__(self, function: Callable[Arguments, Value]) -> None:
        self.interpreted = function

    @property
    def is_loaded(self) -> bool:
        return "compiled" in self.__dict__

    @property
    def is_cached(self) -> bool:
        """Whether machine code is on disk, so that the first call will not wait for Numba."""
        return any(self._folder.rglob("*.nbc"))

    @lazy_property
    def compiled(self) -> Callable[Arguments, Value]:
        with _loading:
            import numba
            from numba.extending import register_jitable

            _register_primitives()
            # Sums of floats may be reordered, for vector instructions. No proof rests on a float.
            flags = {"_nrt": False, "error_model": "numpy", "fastmath": {"reassoc", "contract"}}
            callee_flags = {**flags, "no_cfunc_wrapper": True}
            for function in _subroutines - _registered:
                register_jitable(forceinline=function in _inlined, **callee_flags)(function)
                _registered.add(function)
            # The setting is global and read when decorating: leave the user's own as it was.
            users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(self._folder)
            try:
                compiled: Callable[Arguments, Value] = numba.njit(cache=True, nogil=True, **flags)(
                    self.interpreted
                )
            finally:
                numba.config.CACHE_DIR = users_folder
            return compiled

    @lazy_property
    def _folder(self) -> Path:
        # Numba only notices changes to the entry point's own file, so key on all that it reaches.
        digest = hashlib.sha256(repr(_target()).encode())
        reached = _reached_from(self.interpreted, set())
        sources = {Path(function.__code__.co_filename) for function in reached}
        sources.update(Path(self.interpreted.__code__.co_filename).parent.glob("*.py"))
        for source in [*sorted(sources), Path(__file__)]:
            digest.update(f"{source} {source.stat().st_mtime}".encode() + source.read_bytes())
        return cache_folder() / f"{self.interpreted.__name__}-{digest.hexdigest()[:16]}"


@cache
def _target() -> list[object]:
    """All else for which Numba would compile again, found without loading it."""
    from importlib.metadata import version

    settings = [os.environ.get(f"NUMBA_{name}") for name in ("CPU_NAME", "BOUNDSCHECK", "OPT")]
    processor: list[str] = []
    if not settings[0]:
        with contextlib.suppress(OSError):
            lines = Path("/proc/cpuinfo").read_text().partition("\n\n")[0].splitlines()
            processor = [line for line in lines if line.startswith(("model", "flags", "Features"))]
    return [sys.version, sys.prefix, version("numba"), *settings, *processor]


def _reached_from(
    function: Callable[..., Any], reached: set[Callable[..., Any]]
) -> set[Callable[..., Any]]:
    reached.add(function)
    for name in function.__code__.co_names:
        callee = function.__globals__.get(name)
        if callable(callee) and callee in _subroutines and callee not in reached:
            _reached_from(callee, reached)
    return reached


@cache
def cache_folder() -> Path:
    """Where machine code is kept: `COREHIT_CACHE_DIR`, the user's cache, or a temporary folder."""
    from platformdirs import user_cache_path

    folder = Path(os.environ.get("COREHIT_CACHE_DIR") or user_cache_path("corehit"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="corehit-"))
    return folder
