"""An engine in the caller's own process, paused by a work budget. A small solve needs no fork."""

from collections.abc import Iterable
from dataclasses import replace

from corehit.base.options import Options
from corehit.engines import load_search
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Message
from corehit.portfolio.uplink import Report
from corehit.reasoning.engine import advance


class InProcessEngine:
    """It is also the link of its copy of the ledger."""

    def __init__(self, name: str, ledger: Ledger, options: Options) -> None:
        self.ledger, ledger.link = ledger, self
        self._steps = load_search(name)(ledger, replace(options, sat_solver="minisat"))
        self._inbox: list[Message] = []
        self._outbox: list[Message] = []

    def run(self, work: int) -> Report:
        """Resume it for so much work."""
        has_ended = not advance(self._steps, self.ledger, work)
        messages, self._outbox = self._outbox, []
        return Report.of(self.ledger, messages, has_ended)

    def post(self, message: Message) -> None:
        self._inbox.append(message)

    def send(self, message: Message) -> None:
        self._outbox.append(message)

    def receive(self) -> Iterable[Message]:
        messages, self._inbox = self._inbox, []
        return messages
