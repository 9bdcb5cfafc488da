"""One engine in a forked process, which can be paused or killed even inside a native call.

Forking shares the formula without a copy, and needs no `__main__` guard in the user's script.
"""

import contextlib
import ctypes
import gc
import os
import select
import signal
import socket
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NoReturn

from corehit.base.errors import SolverError
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import LowerBound, Message, Model
from corehit.portfolio.channel import Channel
from corehit.warmup import load_engine

REPORT_INTERVAL = 0.02
"""Seconds for which an engine gathers facts. Longer saves messages, shorter shares sooner."""

_PR_SET_PDEATHSIG = 1


@dataclass(frozen=True)
class Report:
    messages: list[Message]
    stats: dict[str, float]
    reach: int
    explored: float
    failure: Exception | None = None


class EngineProcess:
    """The supervisor's handle on a running engine."""

    def __init__(self, name: str, ledger: Ledger, options: Options) -> None:
        self.stats: dict[str, float] = {}
        self._cores = self._told_cores = 1
        self._unsent_model: Model | None = None
        self._unsent: list[Message] = []
        engine = load_engine(name)
        ours, theirs = socket.socketpair()
        parent = os.getpid()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # Of forking beside threads.
            self.pid = os.fork()
        if self.pid == 0:
            try:
                _detach(parent, theirs.fileno())
                _Uplink(Channel(theirs), ledger).run(lambda: engine.search(ledger, options))
            finally:
                os._exit(1)
        theirs.close()
        self.channel = Channel(ours)

    def post(self, message: Message) -> None:
        if isinstance(message, Model):  # Models are large, and only the best one matters.
            self._unsent_model = message
        else:
            self._unsent.append(message)

    def flush(self) -> None:
        self.channel.flush()
        if not self._cores or self.channel.is_sending:
            return
        messages = [*filter(None, [self._unsent_model]), *self._unsent]
        if messages or self._cores != self._told_cores:
            self._unsent_model, self._unsent, self._told_cores = None, [], self._cores
            self.channel.send((self._cores, messages))

    def set_cores(self, cores: int) -> None:
        """With none, it is paused."""
        if bool(cores) != bool(self._cores):
            self._signal(signal.SIGCONT if cores else signal.SIGSTOP)
        self._cores = cores

    def end(self) -> int:
        """Kill it if it still runs. Returns its exit code: minus the signal, if one ended it."""
        self._signal(signal.SIGKILL)
        self.channel.socket.close()
        try:
            return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        except ChildProcessError:  # The host program reaps all children itself.
            return 0

    def _signal(self, number: int) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.kill(self.pid, number)


def die_with_parent(parent: int) -> None:
    """Have Linux kill this process when the thread that started it ends."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


def _detach(parent: int, kept_descriptor: int) -> None:
    die_with_parent(parent)
    os.setpgid(0, 0)  # Ctrl-C is for the supervisor, which has the answer to print.
    signal.set_wakeup_fd(-1)
    for number in signal.valid_signals():
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    gc.freeze()  # The parent's garbage is not ours to finalise, or to copy by touching it.
    os.dup2(2, 1)  # Standard output belongs to the Evaluation's protocol.
    os.closerange(3, kept_descriptor)
    os.closerange(max(3, kept_descriptor + 1), min(os.sysconf("SC_OPEN_MAX"), 1 << 16))


class _Uplink:
    """The engine's side: it links the forked copy of the ledger to the real one."""

    def __init__(self, channel: Channel, ledger: Ledger) -> None:
        self._channel, self._ledger = channel, ledger
        self._unsent: list[Message] = []
        self._last_report = time.monotonic()
        ledger.link, ledger.is_copy = self, True
        ledger.stats.clear()

    def run(self, search: Callable[[], None]) -> NoReturn:
        failure: Exception | None = None
        try:
            search()
        except (SolverError, MemoryError) as error:
            failure = error
        except Exception:
            failure = RuntimeError(traceback.format_exc(limit=-2))
        self._report(failure)
        os._exit(0)

    def send(self, message: Message) -> None:
        self._unsent.append(message)
        if isinstance(message, Model | LowerBound):
            self._report()

    def receive(self) -> Iterable[Message]:
        if time.monotonic() - self._last_report > REPORT_INTERVAL:
            self._report()
        batches = self._channel.receive()
        if not self._channel.is_open:
            os._exit(1)
        if batches:
            self._ledger.cores = batches[-1][0]
        return [message for _, messages in batches for message in messages]

    def _report(self, failure: Exception | None = None) -> None:
        ledger = self._ledger
        self._channel.send(
            Report(self._unsent, dict(ledger.stats), ledger.reach, ledger.explored, failure)
        )
        while self._channel.is_sending:
            writable = select.poll()
            writable.register(self._channel.socket, select.POLLOUT)
            writable.poll()
            self._channel.flush()
        self._unsent, self._last_report = [], time.monotonic()
