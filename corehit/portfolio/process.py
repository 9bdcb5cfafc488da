"""The supervisor's handle on an engine that runs in a process of its own."""

import socket
from functools import partial

from corehit.base.options import Options
from corehit.engines import load_search
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Message, Solution
from corehit.portfolio.channel import Channel
from corehit.portfolio.fork_server import RemoteFork
from corehit.portfolio.forking import Fork, may_fork
from corehit.portfolio.uplink import Orders, run_engine


class EngineProcess:
    def __init__(self, name: str, ledger: Ledger, options: Options) -> None:
        self._cpus = self._told_cpus = 1
        self._is_lockstep = options.work_limit is not None
        self.is_waiting = False
        """For a grant of work, in lockstep."""
        self._unsent_solution: Solution | None = None
        self._unsent: list[Message] = []
        ours, theirs = socket.socketpair()
        self.channel = Channel(ours)
        self.child: Fork | RemoteFork
        with theirs:
            if may_fork():
                load_search(name)  # On this side, so that it is done only once.
                run = partial(run_engine, Channel(theirs), name, ledger, options)
                self.child = Fork(run, theirs.fileno())
            else:
                self.child = RemoteFork(name, theirs)
                self.channel.send((name, ledger, options))

    def post(self, message: Message) -> None:
        if isinstance(message, Solution):  # Solutions are large, and only the best one matters.
            self._unsent_solution = message
        else:
            self._unsent.append(message)

    def flush(self) -> None:
        self.channel.flush()
        if self._is_lockstep or not self._cpus or self.channel.is_sending:
            return
        if self._unsent_solution or self._unsent or self._cpus != self._told_cpus:
            self.send_orders()

    def send_orders(self, granted_work: int = 0) -> None:
        messages = [*filter(None, [self._unsent_solution]), *self._unsent]
        self._unsent_solution, self._unsent, self._told_cpus = None, [], self._cpus
        self.is_waiting = False
        self.channel.send(Orders(self._cpus, messages, granted_work))

    def set_cpus(self, cpus: int) -> None:
        """With none, it is paused."""
        if bool(cpus) != bool(self._cpus):
            self.child.set_running(bool(cpus))
        self._cpus = cpus

    def end(self, has_crashed: bool = False) -> int:
        """Returns the exit code of one that has crashed."""
        with self.channel.socket:
            return self.child.end(wait=has_crashed)
