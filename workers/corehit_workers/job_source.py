"""From a job's file and attachments to the problem that it poses, and what its parent learned."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from corehit.base.formula import Formula
from corehit.base.options import Options, ReadOptions, start_values
from corehit.incremental.changes import ForOneSolve, apply_changes
from corehit.incremental.editable import as_editable
from corehit.incremental.live_problem import LiveProblem
from corehit.incremental.reuse import Reuse
from corehit.incremental.solver import claims_of
from corehit.ledger import checkpoint
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import LowerBound, Message
from corehit.modelling.builder import ModelBuilder
from corehit.portfolio.limits import Limits
from corehit.preprocessing import preprocess
from corehit.solving.sources import Deferred, Source, load, parse
from corehit_workers.limits import SizeLimits
from corehit_workers.store.attachments import Attachments


class JobSource(Deferred):
    def __init__(
        self, file: Source, attachments: Attachments, reading: ReadOptions, limits: SizeLimits
    ) -> None:
        self._file, self._attachments, self._reading = file, attachments, reading
        self._limits, self._reuse = limits, Reuse()

    def adapted(self, options: Options) -> Options:
        """A parent's facts fit only a problem that has the formula's own variables."""
        disable = ("preprocessing",) if self._attachments.changes else ()
        warm_start = start_values(self._attachments.warm_start or options.warm_start)
        return replace(options, warm_start=warm_start, disable=options.disable + disable)

    def parse(self, on_chunk: Callable[[int], None]) -> Formula | ModelBuilder:
        def check(size: int) -> None:
            self._limits.check_text(size)
            on_chunk(size)

        source = parse(self._file, self._reading, check)
        if not self._attachments.changes:
            return source
        editable, before = as_editable(source), ForOneSolve()
        *earlier, last = self._attachments.changes
        for changes in earlier:
            before = apply_changes(LiveProblem(editable), changes)
        parent = self._ledger_of(editable.source(before.assumed, self._reading))
        now = apply_changes(LiveProblem(editable), last)
        relaxation = parent if before.assumed <= now.assumed else None
        self._reuse = Reuse(relaxation, parent, claims_of(editable, now.cores))
        return editable.source(now.assumed, self._reading)

    def exchange(self, ledger: Ledger, limits: Limits) -> Iterator[tuple[str, Iterable[Message]]]:
        return self._reuse.exchange(ledger, limits)

    def _ledger_of(self, parent: Formula | ModelBuilder) -> Ledger | None:
        if not self._attachments.checkpoints:
            return None
        ledger = Ledger(*preprocess(load(parent, self._reading)))
        for data in self._attachments.checkpoints:
            for message in checkpoint.decode(ledger, data):
                if not isinstance(message, LowerBound) or message.exact:
                    ledger.apply(message)
        return ledger
