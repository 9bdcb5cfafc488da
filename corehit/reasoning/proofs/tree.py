"""The exact tree, as one sum for each bound and one clause for each node.

The rows times the rounded duals, plus "the cost is below the limit", make a constraint that
propagates just the node's reduced-cost fixings, or its conflict. While those of the open nodes and
the clauses of their closed children are kept, the decisions of a closed node propagate to a
conflict. Under a target, each clause has one more literal: that the cost reaches the target.
"""

from corehit.ledger.proof_log import BEST, ProofLog, Sum, plain_sum


class TreeProof:
    def __init__(self, log: ProofLog) -> None:
        self._log = log
        self._kept: list[list[str]] = [[]]
        """For each open node, from the root."""
        self._reached: str | None = None
        self._target = 0

    @property
    def has_target(self) -> bool:
        return self._reached is not None

    def begin(self, target: int | None) -> None:
        """A new search. The last one's root stays, since a lower bound may rest on it."""
        log, first = self._log, 0 if self.has_target else 1
        log.delete([label for labels in self._kept[first:] for label in labels])
        self._kept, self._reached = [[]], None
        if target is not None:
            self._reached, self._target = (name := log.new_name()), target
            log.write(log.names.cost_definition(name, target))
            # The upper bound may yet fall to the target.
            self._kept[0] += [f"@{name}b", log.step(f"pol @{name}a {BEST} +")]

    def add(self, depth: int, rows: Sum, scale: int = 0, below_target: bool = False) -> None:
        """The sum of the rows, and so many times the limit on the cost."""
        limit = f"@{self._reached}b" if below_target else BEST
        self._at(depth).append(self._log.add_up([*rows, f"{limit} {scale} * +"] if scale else rows))

    def close(self, path: tuple[int, ...]) -> None:
        log = self._log
        names = [*(log.names[-term] for term in path), *filter(None, [self._reached])]
        label = log.step(f"rup{plain_sum(names)} >= 1")
        log.delete(self._at(len(path)))
        del self._kept[len(path) :]
        if path:
            self._kept[-1].append(label)
        elif self._reached:
            log.prove_bound(self._target, [f"@{self._reached}a +"])
        else:
            log.contradiction()

    def _at(self, depth: int) -> list[str]:
        self._kept += [[] for _ in range(depth + 1 - len(self._kept))]
        return self._kept[depth]
