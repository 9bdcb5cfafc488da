"""Paying for imports and compilation once, in a process that will solve many problems."""

import importlib
import io

from corehit.engines import ENGINES
from corehit.formats import scanner
from corehit.formats.sources import load


def warm_up() -> None:
    """Import every engine, and load every kernel, compiling those that are not cached."""
    scanner.scan.compiled  # noqa: B018
    load(io.BytesIO(b"h 1 0\n"))
    for name in ENGINES:
        importlib.import_module(f"corehit.engines.{name}")
