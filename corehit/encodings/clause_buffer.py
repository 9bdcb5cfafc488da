"""Where encodings put their clauses. It grows in small steps, so that limits hold meanwhile."""

from array import array

import numpy as np

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import BLOCK, Clauses, Literals


class ClauseBuffer:
    def __init__(self) -> None:
        self._literals, self._starts = array("i"), array("q", [0])

    def __len__(self) -> int:
        return len(self._starts) - 1

    def add(self, clause: list[int]) -> None:
        check_cancelled()
        self._literals.fromlist(clause)
        self._starts.append(len(self._literals))

    def extend(self, clauses: Clauses) -> None:
        for block in clauses.blocks():
            check_cancelled()
            self._starts.frombytes((block.starts[1:] + len(self._literals)).tobytes())
            self._literals.frombytes(block.literals.astype(np.int32, copy=False).tobytes())

    def add_copies(self, template: Clauses, table: Literals) -> None:
        """As `Clauses.copies`."""
        step = BLOCK // len(template) + 1
        for first in range(0, len(table), step):
            self.extend(template.copies(table[first : first + step]))

    def finish(self) -> Clauses:
        """They share the buffer's memory, so nothing can be added afterwards."""
        literals = np.frombuffer(self._literals, np.int32)
        return Clauses(literals, np.frombuffer(self._starts, np.int64))
