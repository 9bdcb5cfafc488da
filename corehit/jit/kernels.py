"""Hot loops, written once and run either as plain Python or as machine code.

Numba compiles each kernel once for a machine. Later processes load the object code without it.
That works because kernels allocate nothing, and so need no runtime: their callers hand them arrays.
"""

import hashlib
import inspect
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

from corehit.base import tuning
from corehit.jit import cache
from corehit.jit.arguments import Kind, pack
from corehit.jit.subroutines import IS_INLINED, Function

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_loading = threading.Lock()


class Kernel(Generic[Arguments, Value]):
    """A decorator for the entry point of a hot loop."""

    def __init__(self, function: Callable[Arguments, Value]) -> None:
        self.interpreted = function
        self._loaded: list[tuple[Kind, Callable[[list[int]], Value]]] = []

    @property
    def is_loaded(self) -> bool:
        return bool(self._loaded)

    @property
    def is_cached(self) -> bool:
        """Whether machine code is on disk, so that the first call will not wait for Numba."""
        return any(map(cache.read, self._folder.glob("*.code")))

    @property
    def is_ready(self) -> bool:
        """Whether a call would not wait for Numba."""
        return self.is_loaded or self.is_cached

    def compiled(self, *arguments: Arguments.args, **_: Arguments.kwargs) -> Value:
        words: list[int] = []
        kind = pack(arguments, words)
        for known, code in self._loaded:
            if known == kind:
                return code(words)
        return self._load(kind)(words)

    def _load(self, kind: Kind) -> Callable[[list[int]], Value]:
        with _loading:
            from corehit.jit.machine_code import MachineCode

            cache.mark_used(self._folder)
            path = self._folder / f"{hashlib.sha256(repr(kind).encode()).hexdigest()[:16]}.code"
            if (compiled := cache.read(path)) is None:
                from corehit.jit.compiler import compile_kernel

                cache.write(path, compiled := compile_kernel(self.interpreted, kind))
            self._loaded.append((kind, code := MachineCode(compiled)))
            return code

    @cached_property
    def _folder(self) -> Path:
        digest = hashlib.sha256(repr(cache.compilation_target()).encode())
        # The files beside the kernel declare the records that it is given.
        sources = {*Path(inspect.getfile(self.interpreted)).parent.glob("*.py")}
        sources.update(Path(__file__).parent.glob("*.py"))
        for function in _reached_from(self.interpreted, {}):
            sources.add(Path(inspect.getfile(function)))
            digest.update(repr(list(_constants(function))).encode())
        for text in sorted(source.read_bytes() for source in sources):
            digest.update(text)
        name = f"{self.interpreted.__module__}.{self.interpreted.__name__}"
        return cache.cache_folder() / f"{name}-{digest.hexdigest()[:16]}"


def _reached_from(function: Function, reached: dict[Function, None]) -> dict[Function, None]:
    reached[function] = None
    for callee in map(function.__globals__.get, function.__code__.co_names):
        if callable(callee) and callee in IS_INLINED and callee not in reached:
            _reached_from(callee, reached)
    return reached


def _constants(function: Callable[..., Any]) -> Iterator[object]:
    """Numba builds their values into the machine code, wherever they were defined."""
    for name in filter(str.isupper, function.__code__.co_names):
        yield function.__globals__.get(name, getattr(tuning, name, None))


def run_side_by_side(kernel: Kernel[..., Any], states: Sequence[object], work: int) -> None:
    """On each state, in a thread of its own. The first has the caller's."""
    threads = [threading.Thread(target=kernel.compiled, args=(each, work)) for each in states[1:]]
    for thread in threads:
        thread.start()
    kernel.compiled(states[0], work)
    for thread in threads:
        thread.join()
