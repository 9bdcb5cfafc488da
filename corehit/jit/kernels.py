"""Hot loops, written once and run either as plain Python or compiled by Numba.

Loading Numba costs more than most small problems do, so nothing imports it until a kernel's
compiled form is asked for. Kernels allocate nothing: their callers hand them arrays. That lets
Numba leave out reference counting, which would otherwise dominate calls between small functions.
"""

import hashlib
import inspect
import threading
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Generic, ParamSpec, TypeVar

from corehit.base import tuning
from corehit.jit.cache import cache_folder, compilation_target, mark_used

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
        return any(self._folder.glob("*.nbc"))

    @cached_property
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
            mark_used(self._folder)
            compiled: Any = numba.njit(nogil=True, **flags)(self.interpreted)
            compiled._cache = _numba_cache(self.interpreted, self._folder)
            return compiled  # type: ignore[no-any-return]

    @cached_property
    def _folder(self) -> Path:
        digest = hashlib.sha256(repr(compilation_target()).encode())
        # The files beside the kernel declare the records that it is given.
        sources = {*Path(inspect.getfile(self.interpreted)).parent.glob("*.py")}
        sources.update(Path(__file__).parent.glob("*.py"))
        for function in _reached_from(self.interpreted, {}):
            sources.add(Path(inspect.getfile(function)))
            digest.update(repr(list(_constants(function))).encode())
        for text in sorted(source.read_bytes() for source in sources):
            digest.update(text)
        return cache_folder() / f"{self.interpreted.__name__}-{digest.hexdigest()[:16]}"


def _reached_from(function: Function, reached: dict[Function, None]) -> dict[Function, None]:
    reached[function] = None
    for callee in map(function.__globals__.get, function.__code__.co_names):
        if callable(callee) and callee in _subroutines and callee not in reached:
            _reached_from(callee, reached)
    return reached


def _constants(function: Callable[..., Any]) -> Iterator[object]:
    """Numba builds their values into the machine code, wherever they were defined."""
    for name in filter(str.isupper, function.__code__.co_names):
        yield function.__globals__.get(name, getattr(tuning, name, None))


def _numba_cache(function: Callable[..., Any], folder: Path) -> Any:
    """Left alone, Numba keys on the source's path, and misses changes in what a kernel calls."""
    from numba.core import caching

    locator: Any = SimpleNamespace(
        from_function=lambda *_: locator,
        ensure_cache_path=lambda: folder.mkdir(parents=True, exist_ok=True),
        get_cache_path=lambda: str(folder),
        get_source_stamp=str,
        get_disambiguator=str,
    )
    files = type("Files", (caching.CompileResultCacheImpl,), {"_locator_classes": [locator]})
    return type("Cache", (caching.FunctionCache,), {"_impl_class": files})(function)
