"""Compiling the kernels in another process, so that no solve waits for Numba."""

import fcntl
import os
import subprocess
import sys
from collections.abc import Iterable
from functools import cache
from typing import Any

from corehit.engines import ENGINES, load_search
from corehit.engines.ihs import subsets
from corehit.formats import json_scanner, scanner
from corehit.jit.cache import cache_folder
from corehit.jit.kernels import Kernel
from corehit.oracles import simplex
from corehit.preprocessing import STEPS
from corehit.reasoning.cuts import kernels as cut_kernels
from corehit.reasoning.engine import Role

STILL_COMPILING = (
    "corehit is not yet at full speed: it is compiling some of its code, once for this machine. "
    "`python -m corehit.warmup` does that ahead, in about two minutes."
)


def load_engines(wait: bool = True) -> None:
    """Unless told to wait, leave what is not cached to the background."""
    # On a first run, the engines that find models are missed the most.
    for name in sorted(ENGINES, key=lambda name: ENGINES[name].role is not Role.IMPROVES):
        if wait or is_ready(name):
            load_search(name)
    if wait or simplex.solve.is_cached:
        simplex.warm_up()
    if wait or subsets.cheapest_set.is_cached:
        subsets.warm_up()
    for step in STEPS.values():
        if wait or are_compiled(step.kernels):
            step.warm_up()
    if wait or cut_kernels.are_compiled():
        cut_kernels.warm_up()


def is_ready(name: str) -> bool:
    """Whether an engine can start without compiling."""
    return are_compiled(ENGINES[name].kernels())


def are_compiled(kernels: Iterable[Kernel[..., Any]]) -> bool:
    """If they are not, another process starts on that."""
    if all(kernel.is_ready for kernel in kernels):
        return True
    if compiler := _start_compiler():
        compiler.poll()
    return False


def start_module(name: str, descriptor: int, detached: bool = False) -> subprocess.Popen[bytes]:
    """Run one of our modules in a new interpreter that finds the same code and the same cache."""
    paths = {
        "PYTHONPATH": os.pathsep.join(sys.path),
        "COREHIT_CACHE_DIR": str(cache_folder().parent),
    }
    return subprocess.Popen(
        [sys.executable, "-P", "-m", name, str(descriptor)],
        env=os.environ | paths,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        pass_fds=[descriptor],
        start_new_session=detached,
    )


@cache
def _start_compiler() -> subprocess.Popen[bytes] | None:
    with (cache_folder() / "compiling.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:  # Another solve has started it.
            return None
        # It outlives this process, or a run of short solves would never see it finish.
        return start_module(__name__, lock.fileno(), detached=True)


if __name__ == "__main__":
    scanner.warm_up()
    json_scanner.warm_up()
    load_engines()
