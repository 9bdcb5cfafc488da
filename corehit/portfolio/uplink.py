"""An engine's side of the channel: it keeps its copy of the ledger up to date."""

import os
import socket
import time
import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from corehit.base import tuning
from corehit.base.errors import SolverError
from corehit.base.options import Options
from corehit.engines import load_search
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import LowerBound, Message, Solution
from corehit.portfolio.channel import Channel


@dataclass(frozen=True)
class Report:
    messages: list[Message]
    stats: dict[str, float]
    own_lower_bound: int
    explored: float
    is_last: bool = False
    failure: Exception | None = None

    @classmethod
    def of(
        cls,
        ledger: Ledger,
        messages: list[Message],
        is_last: bool,
        failure: Exception | None = None,
    ) -> Self:
        progress = ledger.own_lower_bound, ledger.explored
        return cls(messages, dict(ledger.stats), *progress, is_last, failure)


def run_engine(channel: Channel, name: str, ledger: Ledger, options: Options) -> None:
    ledger.link = link = _Uplink(channel, ledger)
    failure: Exception | None = None
    try:
        for _ in load_search(name)(ledger, options):
            pass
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
    def __init__(self, channel: Channel, ledger: Ledger) -> None:
        self._channel, self._ledger = channel, ledger
        self._unsent: list[Message] = []
        self._last_report = time.monotonic()

    def send(self, message: Message) -> None:
        self._unsent.append(message)
        if isinstance(message, Solution | LowerBound):
            self.report()

    def receive(self) -> Iterable[Message]:
        if time.monotonic() - self._last_report > tuning.REPORT_SECONDS:
            self.report()
        batches = self._channel.receive()
        if not self._channel.is_open:
            os._exit(1)
        if batches:
            self._ledger.cpus = batches[-1][0]
        return [message for _, messages in batches for message in messages]

    def report(self, is_last: bool = False, failure: Exception | None = None) -> None:
        self._channel.send(Report.of(self._ledger, self._unsent, is_last, failure))
        while self._channel.is_sending:
            self._channel.wait()
            self._channel.flush()
        self._unsent, self._last_report = [], time.monotonic()
