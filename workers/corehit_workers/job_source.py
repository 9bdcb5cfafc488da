"""From a job's file and its attachments to the problem that it poses, and a head start on that."""

from collections.abc import Callable, Iterable, Iterator

from corehit.base.formula import Formula
from corehit.base.options import Options, ReadOptions
from corehit.incremental.changes import ForOneSolve, apply_changes
from corehit.incremental.draft import draft_of
from corehit.incremental.head_start import HeadStart
from corehit.incremental.lesson import Lesson
from corehit.ledger import checkpoint
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Message
from corehit.ledger.problem import Problem
from corehit.modelling.builder import ModelBuilder
from corehit.solving.sources import Deferred, Source, load, parse, warm_start_literals
from corehit.solving.warm_start import warm_start
from corehit_workers.store.attachments import Attachments


class JobSource(Deferred):
    def __init__(
        self, file: Source, attachments: Attachments, options: Options, reading: ReadOptions
    ) -> None:
        self._reading = reading
        self.head_start = HeadStart()
        self._file, self._attachments, self._options = file, attachments, options
        self._warm_start = attachments.warm_start

    def parse(self, on_chunk: Callable[[int], None]) -> Formula | ModelBuilder:
        source = parse(self._file, self._reading, on_chunk)
        if not self._attachments.changes:
            return source
        draft, before = draft_of(source), ForOneSolve()
        *earlier, last = self._attachments.changes
        for changes in earlier:
            before = apply_changes(draft, changes)
        lesson = self._lesson_of(draft.source(before.assumed))
        now = apply_changes(draft, last)
        still_holds = before.assumed <= now.assumed
        self.head_start = HeadStart(lesson if still_holds else None, lesson, draft, now.cores)
        return draft.source(now.assumed)

    def exchange(
        self, ledger: Ledger, should_stop: Callable[[], bool]
    ) -> Iterator[tuple[str, Iterable[Message]]]:
        given, self._warm_start = self._warm_start, []
        if given:
            yield (
                "warm_start",
                warm_start(ledger, warm_start_literals(ledger.formula, given)),
            )
        yield from self.head_start.exchange(ledger, self._options, should_stop)

    def _lesson_of(self, parent: Formula | ModelBuilder) -> Lesson | None:
        if not self._attachments.checkpoints:
            return None
        ledger = Ledger(Problem.normalise(load(parent, self._reading)))
        for data in self._attachments.checkpoints:
            for message in checkpoint.decode(ledger.problem, data):
                ledger.apply(message)
        return Lesson.of(ledger)
