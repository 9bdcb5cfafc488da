"""A job's file as it was read, with the live solvers of the changes that were last made to it."""

import copy
from collections.abc import Sequence
from typing import Any

from corehit.base.formula import Formula
from corehit.incremental.changes import ForOneSolve, apply_changes, folded, for_one_solve
from corehit.incremental.editable import as_editable
from corehit.incremental.live_problem import LiveProblem
from corehit.modelling.builder import ModelBuilder

Parsed = Formula | ModelBuilder


class KeptProblem:
    def __init__(self) -> None:
        self.file: Parsed | None = None
        """Nothing changes it."""
        self._problem: LiveProblem | None = None
        self._applied: list[dict[str, Any]] = []

    def unchanged(self) -> LiveProblem:
        """A new one, with no solvers."""
        assert self.file
        return LiveProblem(as_editable(copy.copy(self.file)))

    def after(self, changes: Sequence[dict[str, Any]]) -> tuple[LiveProblem, ForOneSolve]:
        """It starts again from the file unless it has all the changes, or all but the last."""
        if not self._problem or self._applied != folded(changes):
            problem, self._problem, missing = self._problem, None, changes[-1:]
            if not problem or self._applied != folded(changes[:-1]):
                problem, missing = self.unchanged(), changes
            for each in folded(missing):
                apply_changes(problem, each)
            self._problem, self._applied = problem, folded(changes)
        return self._problem, for_one_solve(self._problem, changes[-1] if changes else {})
