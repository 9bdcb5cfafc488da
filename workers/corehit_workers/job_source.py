"""From a job's file and attachments to the problem that it poses, and what its parent learned."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import BinaryIO, cast

from corehit.base.cancellation import check_cancelled
from corehit.base.formula import Formula
from corehit.base.options import Options, start_values
from corehit.incremental.changes import ForOneSolve, apply_changes
from corehit.incremental.live_problem import LiveProblem
from corehit.incremental.reuse import Reuse
from corehit.incremental.solver import claims_of
from corehit.ledger import checkpoint
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import LowerBound, Message
from corehit.modelling.builder import ModelBuilder
from corehit.portfolio.limits import Limits
from corehit.preprocessing import preprocess
from corehit.solving.sources import Deferred, load, parse
from corehit_workers.kept_problem import KeptProblem
from corehit_workers.store.attachments import Attachments
from corehit_workers.store.records import JobRequest


class JobSource(Deferred):
    def __init__(
        self,
        kept: KeptProblem,
        file: BinaryIO | None,
        attachments: Attachments,
        request: JobRequest,
    ) -> None:
        """The file is needed unless it has been read for an earlier job."""
        self._kept, self._file, self._attachments = kept, file, attachments
        self._reading, self._limits, self._reuse = request.reading, request.limits, Reuse()
        self._has_lines = request.has_lines

    def adapted(self, options: Options) -> Options:
        """A parent's facts fit only a problem that has the formula's own variables."""
        disable = ("preprocessing",) if self._attachments.changes else ()
        warm_start = start_values(self._attachments.warm_start or options.warm_start)
        return replace(options, warm_start=warm_start, disable=options.disable + disable)

    def read(self, on_chunk: Callable[[int], None]) -> Formula | ModelBuilder:
        """The file, without the changes."""

        def check(size: int) -> None:
            self._limits.check_text(size)
            on_chunk(size)

        self._kept.file = self._kept.file or parse(cast(BinaryIO, self._file), self._reading, check)
        return self._kept.file

    def live(self) -> tuple[LiveProblem, ForOneSolve]:
        self.read(lambda _: check_cancelled())
        return self._kept.after(self._attachments.changes)

    def parse(self, on_chunk: Callable[[int], None]) -> Formula | ModelBuilder:
        source = self.read(on_chunk)
        if self._attachments.changes:
            source = self._changed()
        if isinstance(source, Formula) and not self._has_lines:
            return replace(source, soft_places=None)  # The user has no such file to check by.
        return source

    def _changed(self) -> Formula | ModelBuilder:
        problem, before = self._kept.unchanged(), ForOneSolve()
        editable = problem.editable
        *earlier, last = self._attachments.changes
        for changes in earlier:
            before = apply_changes(problem, changes)
        parent = self._ledger_of(editable.source(before.assumed, self._reading))
        now = apply_changes(problem, last)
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
