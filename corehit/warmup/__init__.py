"""Paying for imports and compilation once, and never while a solve waits.

`python -m corehit.warmup` compiles every kernel into the cache.
"""

import fcntl
import importlib
import io
import os
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path
from types import ModuleType

from corehit.engines import ENGINES, ENGINES_WITH_KERNELS
from corehit.formats import scanner
from corehit.jit.kernels import cache_folder
from corehit.oracles import simplex
from corehit.solving.sources import load

NUMBA_SECONDS = 0.6


def warm_up(wait: bool = True) -> None:
    """Load everything. Unless told to wait, leave what is not cached to the background."""
    load_reader()
    for name in ENGINES:
        if wait or is_ready(name):
            load_engine(name)
    if wait or simplex.solve.is_cached:
        simplex.warm_up()


def load_reader() -> None:
    """From now on, even a small file is read by compiled code."""
    scanner.scan.compiled  # noqa: B018
    load(io.BytesIO(b"h 1 0\n"))


def is_ready(name: str) -> bool:
    """Whether an engine can start without compiling. If not, another process sets about it."""
    if name not in ENGINES_WITH_KERNELS:
        return True
    if all(kernel.is_loaded or kernel.is_cached for kernel in _module(name).KERNELS):
        return True
    _compile_in_background()
    return False


def seconds_to_load() -> float:
    """About what the first engine with kernels will cost this process."""
    return 0.0 if "numba" in sys.modules else NUMBA_SECONDS


@cache
def load_engine(name: str) -> ModuleType:
    engine = _module(name)
    if name in ENGINES_WITH_KERNELS:
        engine.warm_up()
    return engine


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"corehit.engines.{name}")


@cache
def _compile_in_background() -> None:
    with (cache_folder() / "compiling.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:  # Another solve has started it.
            return
        # It outlives this process, or a run of short solves would never see it finish.
        compiler = subprocess.Popen(
            [sys.executable, "-m", __name__],
            cwd=Path(__file__).parents[2],
            env={**os.environ, "COREHIT_CACHE_DIR": str(cache_folder().resolve())},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[lock.fileno()],
            start_new_session=True,
        )
    threading.Thread(target=compiler.wait, name="corehit-compiler", daemon=True).start()
