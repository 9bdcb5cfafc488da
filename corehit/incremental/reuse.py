"""What a solve is given before its engines start: earlier solves' ledgers, and the user's cores."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from corehit.base.cancellation import run_cancellably
from corehit.base.formula import Formula
from corehit.base.result import Progress
from corehit.incremental.claimed_cores import confirmed
from corehit.incremental.translation import translate_bounds_and_facts, translate_incumbent
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Message
from corehit.portfolio.limits import Limits
from corehit.portfolio.supervisor import Watcher


@dataclass
class Reuse(Watcher):
    relaxation: Ledger | None = None
    """Of a solve whose hard constraints and assumptions this one has too."""
    latest: Ledger | None = None
    """Of any earlier solve. Only its incumbent is used."""
    claims: Callable[[Formula], list[list[int]]] | None = None
    """Cores, by the places of their soft clauses."""
    on_progress: Callable[[Progress], object] | None = None
    stop: Callable[[], bool] | None = None
    ledger: Ledger | None = None
    """This solve's own, once it has been read."""
    was_interrupted: bool = False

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

    def should_stop(self) -> bool:
        return bool(self.stop and self.stop())

    def progressed(self, progress: Progress, ledger: Ledger) -> None:
        if self.on_progress:
            self.on_progress(progress)

    def interrupted(self) -> None:
        self.was_interrupted = True
