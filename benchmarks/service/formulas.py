"""Random weighted Max-3-SAT, with an optimum that owes nothing to the solver."""

import io
import random
from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class Sample:
    variables: int
    hard: list[list[int]]
    soft: list[tuple[int, list[int]]]

    @classmethod
    def draw(cls, seed, variables, soft, hard=0):
        chance = random.Random(seed)

        def clause():
            return [chance.choice((v, -v)) for v in chance.sample(range(1, variables + 1), 3)]

        weighted = [(chance.randint(1, 9), clause()) for _ in range(soft)]
        return cls(variables, [clause() for _ in range(hard)], weighted)

    @property
    def text(self):
        rows = [("h", clause) for clause in self.hard] + self.soft
        return "".join(f"{w} {' '.join(map(str, clause))} 0\n" for w, clause in rows).encode()

    @property
    def file(self):
        return io.BytesIO(self.text)

    @cached_property
    def optimum(self):
        """By brute force. None if the hard clauses conflict."""
        costs = np.zeros((2,) * self.variables, np.int32)
        forbidden = sum(weight for weight, _ in self.soft) + 1
        for weight, clause in [(forbidden, clause) for clause in self.hard] + self.soft:
            falsifying = {abs(literal) - 1: int(literal < 0) for literal in clause}
            costs[tuple(falsifying.get(v, slice(None)) for v in range(self.variables))] += weight
        return int(costs.min()) if costs.min() < forbidden else None

    def cost(self, assignment):
        true = set(assignment)
        assert all(true.intersection(clause) for clause in self.hard), "a hard clause is broken"
        return sum(weight for weight, clause in self.soft if not true.intersection(clause))


def endless(seed=0):
    """No solver proves it."""
    return Sample.draw(seed, variables=300, soft=3000)
