"""Paying for imports and compilation ahead of a solve: `python -m corehit.warmup`."""

import io
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from corehit.engines import ENGINES, load_search
from corehit.formats import json_scanner, scanner
from corehit.portfolio.compilation import load_engines
from corehit.portfolio.resources import default_threads
from corehit.solving.sources import load


def warm_up(wait: bool = True) -> None:
    """Load everything. Unless told to wait, leave what is not cached to the background."""
    load_reader()
    load_engines(wait)


def compile_side_by_side() -> None:
    """The engines that are not cached, the largest first, each in a process."""
    missing = [
        name for name, each in ENGINES.items() if not all(k.is_ready for k in each.kernels())
    ]
    missing.sort(key=lambda name: -len(ENGINES[name].kernels()))
    if len(missing) > 1:
        with ProcessPoolExecutor(default_threads(), get_context("fork")) as pool:
            list(pool.map(_compile, missing))


def _compile(name: str) -> None:
    load_search(name)


def load_reader() -> None:
    """From now on, even a small file is read by compiled code."""
    scanner.warm_up()
    json_scanner.warm_up()
    load(io.BytesIO(b"h 1 0\n"))
