"""A process with one thread that forks engines for a caller with several. It ends with the caller.

Each request brings the engine's channel and a control socket. On that socket the caller sends a
byte to pause or resume, and hangs up to kill. The server sends the process id and the exit code.
"""

import contextlib
import os
import selectors
import signal
import socket
import struct
import subprocess
import sys
import threading
from functools import partial

from corehit.engines import load_search
from corehit.portfolio.compilation import start_module
from corehit.portfolio.forking import Fork, fork, may_fork, without_stop_signals
from corehit.portfolio.uplink import run_sent_engine

NAME_BYTES = 32
_NUMBER = struct.Struct("i")

_lock = threading.Lock()
_requests: dict[int, socket.socket] = {}
"""By our own process id: a fork of the caller needs a server of its own."""
_servers: list[subprocess.Popen[bytes]] = []


class RemoteFork:
    """As `Fork`, but through the server. Nothing here waits while that starts or loads kernels."""

    def __init__(self, engine: str, channel: socket.socket) -> None:
        self._pid = 0
        self._control, theirs = socket.socketpair()
        request = [engine.encode().ljust(NAME_BYTES)], [channel.fileno(), theirs.fileno()]
        with theirs, _lock:
            try:
                socket.send_fds(start(), *request)
            except ConnectionError:
                del _requests[os.getpid()]
                socket.send_fds(start(), *request)

    @property
    def pid(self) -> int:
        """0 until it has started."""
        self._pid = self._pid or self._receive(socket.MSG_DONTWAIT)
        return self._pid

    def set_running(self, is_running: bool) -> None:
        with contextlib.suppress(OSError):
            self._control.send(bytes([is_running]), socket.MSG_DONTWAIT)

    def end(self, wait: bool = False) -> int:
        with self._control, contextlib.suppress(OSError):
            if self.pid and not wait:
                os.kill(self.pid, signal.SIGKILL)
            self._control.shutdown(socket.SHUT_WR)
            return self._receive(0) if wait else 0
        return 0

    def _receive(self, flags: int) -> int:
        with contextlib.suppress(OSError, struct.error):
            return int(_NUMBER.unpack(self._control.recv(_NUMBER.size, flags))[0])
        return 0


def start() -> socket.socket:
    """Call it before starting threads: the server is then a fork, with all that has been loaded."""
    if os.getpid() in _requests:
        return _requests[os.getpid()]
    _requests[os.getpid()], theirs = socket.socketpair()
    with theirs, without_stop_signals():
        if may_fork():
            fork(partial(_serve, theirs), theirs.fileno())
        else:
            _servers[:] = [server for server in _servers if server.poll() is None]
            _servers.append(start_module(__name__, theirs.fileno()))
    return _requests[os.getpid()]


def _serve(requests: socket.socket) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    selector = selectors.PollSelector()
    selector.register(requests, selectors.EVENT_READ)
    while True:
        for key, _ in selector.select():
            if key.data:
                _obey(selector, *key.data)
                continue
            name, descriptors, *_ = socket.recv_fds(requests, NAME_BYTES, 2)
            if not name:
                return
            channel, control = (socket.socket(fileno=each) for each in descriptors)
            load_search(name.decode().strip())  # On this side, so that it is done only once.
            with channel:
                child = Fork(partial(run_sent_engine, channel), channel.fileno())
            selector.register(control, selectors.EVENT_READ, (control, child))
            with contextlib.suppress(ConnectionError):
                control.send(_NUMBER.pack(child.pid))


def _obey(selector: selectors.BaseSelector, control: socket.socket, child: Fork) -> None:
    with contextlib.suppress(ConnectionError):
        if orders := control.recv(1024):
            child.set_running(bool(orders[-1]))
            return
    selector.unregister(control)
    with control, contextlib.suppress(ConnectionError):
        control.send(_NUMBER.pack(child.end()))


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
