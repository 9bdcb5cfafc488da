"""The file to which a SAT solver prints the clauses that it learns and drops, as DRUP text."""

import errno
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

ROOM = 1 << 16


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

    def take(self) -> bytes:
        """The lines that are new."""
        end = self.file.tell()
        text = os.pread(self.file.fileno(), end, 0) if end else b""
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
