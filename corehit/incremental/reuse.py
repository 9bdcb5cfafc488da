"""What a solve is given before its engines start: earlier solves' ledgers, and the user's cores."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from corehit.base.cancellation import run_cancellably
from corehit.base.formula import Formula
from corehit.incremental.claimed_cores import confirmed
from corehit.incremental.translation import translate_bounds_and_facts, translate_incumbent
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Message
from corehit.portfolio.limits import Limits
from corehit.solving.callbacks import Callbacks


@dataclass
class Reuse(Callbacks):
    relaxation: Ledger | None = None
    """Of a solve whose hard constraints and assumptions this one has too."""
    latest: Ledger | None = None
    """Of any earlier solve. Only its incumbent is used."""
    claims: Callable[[Formula], list[list[int]]] | None = None
    """Cores, by the places of their soft clauses."""
    ledger: Ledger | None = None
    """This solve's own, once it has been read."""

    def exchange(self, ledger: Ledger, limits: Limits) -> Iterator[tuple[str, Iterable[Message]]]:
        if self.ledger:
            return
        self.ledger, claims = ledger, self.claims
        for earlier in dict.fromkeys(filter(None, [self.latest, self.relaxation])):
            yield "reuse", translate_incumbent(earlier, ledger)
        if self.relaxation:
            yield "reuse", translate_bounds_and_facts(self.relaxation, ledger)
            ledger.stats["reused_facts"] = len(ledger.facts)
        if claims and not ledger.closed:
            cores, warnings = run_cancellably(
                lambda: confirmed(ledger, claims(ledger.formula)), limits.must_stop
            )
            limits.warnings += warnings
            ledger.stats["confirmed_cores"] = len(cores)
            yield "user", cores
