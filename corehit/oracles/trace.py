"""The file to which a SAT solver prints the clauses that it learns and drops, as DRUP text."""

import ctypes
import errno
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import pysolvers

ROOM = 1 << 16
FULLY_BUFFERED = 0


class Trace:
    """The solver writes over what has been read, so the file stays as small as one call's output.

    The solver ignores a write that fails. So the file is kept longer than that output, and a full
    disk shows when it has to grow.
    """

    def __init__(self, on_failure: Callable[[OSError], None]) -> None:
        self._on_failure, self._size = on_failure, 0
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
        ctypes.CDLL(None).setvbuf(ctypes.c_void_p(pointer), None, FULLY_BUFFERED, None)

    def take(self) -> bytes:
        """The lines that are new."""
        pysolvers.flushpr(self._stream)
        if not (end := self.file.tell()) and self._size:
            return b""
        text = os.pread(self.file.fileno(), end, 0)
        if end >= self._size:
            self._size = end + ROOM
            try:
                if self.file.write(bytes(ROOM)) < ROOM:
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            except OSError as error:
                self._size, text = 0, b""
                self._on_failure(error)
        self.file.seek(0)
        return text
