"""The file to which a SAT solver prints the clauses that it learns and drops, as DRUP text."""

import ctypes
import errno
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import pysolvers

FULLY_BUFFERED = 0

_LIBC = ctypes.CDLL(None)


class Trace:
    """The solver writes over what has been read, so the file stays as small as one call's output.

    The solver ignores a write that fails, but its C stream remembers that.
    """

    def __init__(self, on_failure: Callable[[OSError], None]) -> None:
        self._on_failure = on_failure
        try:
            self.file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        except OSError as error:
            self.file = Path(os.devnull).open("r+b", buffering=0)  # noqa: SIM115
            on_failure(error)

    def attach(self, stream: object) -> None:
        """PySAT's C stream on the file. It would make a system call for each line."""
        self._stream = stream
        pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
            ("PyCapsule_GetPointer", ctypes.pythonapi)
        )(stream, None)
        self._pointer = ctypes.c_void_p(pointer)
        _LIBC.setvbuf(self._pointer, None, FULLY_BUFFERED, None)

    def take(self) -> bytes:
        """The lines that are new. There are none once a write has failed."""
        pysolvers.flushpr(self._stream)
        text = b""
        if end := self.file.tell():
            text = os.pread(self.file.fileno(), end, 0)
            self.file.seek(0)
        if _LIBC.ferror(self._pointer):
            self._on_failure(OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)))
            return b""
        return text
