"""Paying for imports and compilation ahead of a solve: `python -m corehit.warmup`."""

import io

from corehit.formats import scanner
from corehit.portfolio.compilation import load_engines
from corehit.solving.sources import load


def warm_up(wait: bool = True) -> None:
    """Load everything. Unless told to wait, leave what is not cached to the background."""
    load_reader()
    load_engines(wait)


def load_reader() -> None:
    """From now on, even a small file is read by compiled code."""
    scanner.warm_up()
    load(io.BytesIO(b"h 1 0\n"))
