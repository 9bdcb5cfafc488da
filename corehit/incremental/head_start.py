"""What a solve is given before its engines start."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from corehit.base.options import Options
from corehit.incremental.claimed_cores import confirmed
from corehit.incremental.core_bound import core_bound
from corehit.incremental.draft import Draft
from corehit.incremental.lesson import Lesson
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import LowerBound, Message


@dataclass
class HeadStart:
    lesson: Lesson | None = None
    """Of a solve whose hard constraints and assumptions this one has too."""
    example: Lesson | None = None
    """Of any earlier solve. Only its model is used."""
    draft: Draft | None = None
    cores: list[list[Any]] = field(default_factory=list)
    """As the draft gave them."""
    warnings: list[str] = field(default_factory=list)
    _is_given: bool = False

    def exchange(
        self, ledger: Ledger, options: Options, should_stop: Callable[[], bool]
    ) -> Iterator[tuple[str, Iterable[Message]]]:
        """For `Watcher.exchange`. It gives nothing after the first call."""
        if self._is_given:
            return
        self._is_given = True
        if self.example and self.example is not self.lesson:
            yield "reuse", self.example.model_for(ledger)
        if self.lesson:
            yield "reuse", self.lesson.teach(ledger, options.exact)
            ledger.stats["reused_facts"] = len(ledger.facts)
        if self.draft and self.cores and not ledger.closed:
            problem = ledger.problem
            claims = [self.draft.soft_clauses(core, problem.formula) for core in self.cores]
            cores = list(confirmed(problem, claims, should_stop, self.warnings.append))
            ledger.stats["confirmed_cores"] = len(cores)
            yield "user", cores
        if ledger.facts and not ledger.closed:
            bound = min(core_bound(ledger.problem, ledger.facts), ledger.upper_bound)
            yield "reuse", [LowerBound(bound, exact=True)]
