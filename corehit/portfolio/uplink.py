"""An engine's side of the channel: it keeps its copy of the ledger up to date.

Under a work limit it runs in *lockstep*: it does the work that it was granted, reports, and waits.
Messages reach it only with a grant, so nothing that it does depends on when they were sent.
"""

import os
import socket
import time
import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

from corehit.base import tuning
from corehit.base.errors import SolverError
from corehit.base.options import Options
from corehit.engines import load_search
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import LowerBound, Message, Solution
from corehit.ledger.proof_log import Steps
from corehit.portfolio.channel import Channel


class Orders(NamedTuple):
    """From the supervisor."""

    cpus: int
    messages: list[Message]
    granted_work: int = 0


@dataclass(frozen=True)
class Report:
    messages: list[Message]
    stats: dict[str, float]
    own_lower_bound: int
    explored: float
    work: int
    is_last: bool = False
    failure: Exception | None = None
    is_waiting: bool = False
    """For its next grant of work."""
    steps: Steps | None = None
    """What justifies the messages, for a certificate."""

    @classmethod
    def of(
        cls,
        ledger: Ledger,
        messages: list[Message],
        is_last: bool,
        failure: Exception | None = None,
        is_waiting: bool = False,
    ) -> Self:
        progress = ledger.own_lower_bound, ledger.explored, ledger.work
        steps = ledger.log.take() if ledger.log else None
        return cls(messages, dict(ledger.stats), *progress, is_last, failure, is_waiting, steps)


def run_engine(channel: Channel, name: str, ledger: Ledger, options: Options) -> None:
    ledger.link = link = _Uplink(channel, ledger, options.work_limit is not None)
    failure: Exception | None = None
    try:
        for _ in load_search(name)(ledger, options):
            link.wait_if_due()
    except (SolverError, MemoryError) as error:
        failure = error
    except Exception:
        failure = RuntimeError(traceback.format_exc(limit=-2))
    link.report(is_last=True, failure=failure)


def run_sent_engine(end: socket.socket) -> None:
    """The engine's name, ledger and options come first on the channel."""
    channel = Channel(end)
    while channel.is_open and not (items := channel.receive(1)):
        channel.wait()
    run_engine(channel, *items[0])


class _Uplink:
    def __init__(self, channel: Channel, ledger: Ledger, is_lockstep: bool) -> None:
        self._channel, self._ledger, self._is_lockstep = channel, ledger, is_lockstep
        self._unsent: list[Message] = []
        self._inbox: list[Message] = []
        self._last_report = time.monotonic()
        self._granted_until = 0

    def send(self, message: Message) -> None:
        self._unsent.append(message)
        if isinstance(message, Solution | LowerBound):
            self.report()

    def receive(self) -> Iterable[Message]:
        if self._is_lockstep:
            self.wait_if_due()
        else:
            if time.monotonic() - self._last_report > tuning.REPORT_SECONDS:
                self.report()
            self._take_orders()
        messages, self._inbox = self._inbox, []
        return messages

    def wait_if_due(self) -> None:
        if self._is_lockstep and self._ledger.work >= self._granted_until:
            self.report(is_waiting=True)
            while not self._take_orders():
                self._channel.wait()

    def report(
        self, is_last: bool = False, failure: Exception | None = None, is_waiting: bool = False
    ) -> None:
        self._channel.send(Report.of(self._ledger, self._unsent, is_last, failure, is_waiting))
        while self._channel.is_sending:
            self._channel.wait()
            self._channel.flush()
        self._unsent, self._last_report = [], time.monotonic()

    def _take_orders(self) -> bool:
        batches: list[Orders] = self._channel.receive()
        if not self._channel.is_open:
            os._exit(1)
        for orders in batches:
            self._ledger.cpus = orders.cpus
            self._inbox += orders.messages
            self._granted_until = self._ledger.work + orders.granted_work
        return bool(batches)
