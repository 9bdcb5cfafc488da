"""Child processes that can be paused or killed even inside a native call.

A fork shares the problem without a copy, and needs no `__main__` guard in the user's script. But it
inherits the locks that other threads hold, so only a process with one thread may fork.
"""

import contextlib
import ctypes
import gc
import os
import signal
import sys
from collections.abc import Callable, Iterator

_PR_SET_PDEATHSIG = 1


def may_fork() -> bool:
    return len(sys._current_frames()) == 1


class Fork:
    def __init__(self, run: Callable[[], None], kept_descriptor: int) -> None:
        self.pid = fork(run, kept_descriptor)

    def set_running(self, is_running: bool) -> None:
        """It runs in our process group, so that Ctrl-Z stops it. Paused, it has a group of its own:
        `fg` would wake it, and the kernel hangs up on an orphaned group with a stopped member."""
        with contextlib.suppress(ProcessLookupError):
            os.setpgid(self.pid, os.getpgrp() if is_running else self.pid)
            os.kill(self.pid, signal.SIGCONT if is_running else signal.SIGSTOP)

    def end(self, wait: bool = True) -> int:
        """Kill it if it still runs. Returns its exit code: minus the signal, if one ended it."""
        with contextlib.suppress(ProcessLookupError, ChildProcessError):  # The host reaps children.
            os.kill(self.pid, signal.SIGKILL)
            return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return 0


def fork(run: Callable[[], None], kept_descriptor: int) -> int:
    parent = os.getpid()
    with without_stop_signals():
        if (pid := os.fork()) == 0:
            try:
                _detach(parent, kept_descriptor)
                run()
                os._exit(0)
            finally:
                os._exit(1)
    return pid


@contextlib.contextmanager
def without_stop_signals() -> Iterator[None]:
    """A child inherits this. Ctrl-C is for the supervisor, which has the answer to print."""
    stops = signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT
    before = signal.pthread_sigmask(signal.SIG_BLOCK, stops)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def die_with_parent(parent: int) -> None:
    """Have Linux kill this process when the thread that started it ends."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


def _detach(parent: int, kept_descriptor: int) -> None:
    die_with_parent(parent)
    signal.set_wakeup_fd(-1)
    for number in signal.valid_signals():
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    gc.freeze()  # The parent's garbage is not ours to finalise, or to copy by touching it.
    os.dup2(2, 1)  # Standard output belongs to the Evaluation's protocol.
    os.closerange(3, kept_descriptor)
    os.closerange(max(3, kept_descriptor + 1), min(os.sysconf("SC_OPEN_MAX"), 1 << 16))
