"""Objects between the supervisor and one engine's process.

Either side may be paused in the middle of a message, so receiving never waits, and the
supervisor's sending does not either.
"""

import pickle
import select
import socket
import struct
from typing import Any

_LENGTH = struct.Struct("Q")
_READ_SIZE = 1 << 18


class Channel:
    def __init__(self, end: socket.socket) -> None:
        self.socket = end
        self.is_open = True
        self._incoming = bytearray()
        self._outgoing = bytearray()
        end.setblocking(False)

    @property
    def is_sending(self) -> bool:
        return bool(self._outgoing)

    def send(self, item: object) -> None:
        data = pickle.dumps(item, pickle.HIGHEST_PROTOCOL)
        self._outgoing += _LENGTH.pack(len(data))
        self._outgoing += data
        self.flush()

    def flush(self) -> None:
        """Write as much as the other side has room for."""
        try:
            while self._outgoing:
                del self._outgoing[: self.socket.send(self._outgoing)]
        except BlockingIOError:
            pass
        except ConnectionError:
            self._outgoing.clear()

    def wait(self) -> None:
        """Until there is room for what is being sent, or else something to read."""
        poll = select.poll()
        poll.register(self.socket, select.POLLOUT if self.is_sending else select.POLLIN)
        poll.poll()

    def receive(self, most: int = -1) -> list[Any]:
        """The objects that have arrived whole."""
        try:
            while data := self.socket.recv(_READ_SIZE):
                self._incoming += data
            self.is_open = False
        except BlockingIOError:
            pass
        except ConnectionError:
            self.is_open = False
        items: list[Any] = []
        while len(self._incoming) >= _LENGTH.size and len(items) != most:
            end = _LENGTH.size + _LENGTH.unpack_from(self._incoming)[0]
            if len(self._incoming) < end:
                break
            items.append(pickle.loads(memoryview(self._incoming)[_LENGTH.size : end]))
            del self._incoming[:end]
        return items
