"""The API's socket. It turns connections away before they use up the process's descriptors."""

import contextlib
import errno
import math
import os
import resource
import socket
import time
from typing import Any

from corehit.base.errors import CorehitError
from corehit_workers.logs import log

WANTED_DESCRIPTORS = 10_240
SHARE_FOR_CONNECTIONS = 0.6
"""Of the descriptors. The rest are for Redis, uploads and starting children."""

WARNING_INTERVAL = 60

_BUSY = b"HTTP/1.1 503 Service Unavailable\r\nRetry-After: 1\r\nConnection: close\r\n\r\n"


def listen(host: str, port: int) -> socket.socket:
    """First of all, so that a port in use starts nothing. Early callers wait in the backlog."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        plain = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise CorehitError(
            f"cannot listen on {host}:{port}: {cause}. Try another --port."
        ) from None
    plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Connections inherit it.
    return _Listener(plain.detach())


class _Listener(socket.socket):
    def __init__(self, descriptor: int) -> None:
        super().__init__(fileno=descriptor)
        limits = resource.getrlimit(resource.RLIMIT_NOFILE)
        soft, hard = (math.inf if each == resource.RLIM_INFINITY else each for each in limits)
        self._limit = int(min(max(soft, WANTED_DESCRIPTORS), hard, 1 << 20))
        resource.setrlimit(resource.RLIMIT_NOFILE, (self._limit, limits[1]))
        self._next_warning = 0.0

    def accept(self) -> tuple[socket.socket, Any]:
        try:
            connection, address = super().accept()
        except OSError as error:
            if error.errno not in (errno.EMFILE, errno.ENFILE):
                raise
            time.sleep(0.01)  # The loop asks again at once.
        else:
            # A new descriptor is the lowest that is free, so it tells how many are in use.
            if connection.fileno() < SHARE_FOR_CONNECTIONS * self._limit:
                return connection, address
            with connection, contextlib.suppress(OSError):
                connection.send(_BUSY, socket.MSG_DONTWAIT)
        if time.monotonic() >= self._next_warning:
            self._next_warning = time.monotonic() + WARNING_INTERVAL
            log.warning("refusing connections: `ulimit -n` allows only %d open files", self._limit)
        raise ConnectionAbortedError
