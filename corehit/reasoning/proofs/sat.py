"""The SAT solver's learned clauses, each of which follows by RUP, and its totalizers.

Each output of each node of a totalizer is defined as a count of that node's inputs. A clause of the
totalizer is then the sum of three definitions (Vandesande, De Wulf and Bogaerts, LPNMR 2022).
"""

from collections.abc import Iterable
from typing import NamedTuple

from corehit.ledger.messages import Output
from corehit.ledger.problem import Problem
from corehit.ledger.proof_log import ProofLog, definition, opposite, plain_sum
from corehit.oracles.sat import SatSolver, Totalizer

SHORT = 3
"""Lemmas of so many literals stay. CaDiCaL may take back a binary clause that it has dropped."""


class _Words(dict[str, str]):
    """For each literal as the solver prints it, its term in a clause of the proof."""

    def __init__(self, log: ProofLog) -> None:
        self.helpers: dict[int, str] = {}
        self._names = log.names

    def __missing__(self, word: str) -> str:
        self[word] = term = f" 1 {self.name(int(word))}"
        return term

    def name(self, literal: int) -> str:
        if helper := self.helpers.get(abs(literal)):
            return helper if literal > 0 else "~" + helper
        return self._names[literal]


class _Keys(dict[str, int]):
    """A random number for each word. Sums of them stay in a machine word, where Python is quick."""

    def __missing__(self, word: str) -> int:
        self[word] = key = hash(word) >> 6
        return key


class _Inputs(NamedTuple):
    """Of a node."""

    terms: str
    opposites: str
    axioms: str
    """Adds "this is at least 0" for each."""


class SatProof:
    def __init__(self, log: ProofLog, solver_name: str | None, problem: Problem) -> None:
        self._log, self._words = log, _Words(log)
        self.solver = SatSolver(solver_name, problem.variable_count, log.fail)
        self._keys = _Keys({"d": 0, "0": 0})
        self._lemmas: dict[int, str] = {}
        """The label of each clause that CaDiCaL holds, by the sum of its keys."""
        self._kept: list[str] = []
        """Glucose's, until CaDiCaL takes over. Glucose drops even the reason for a fixed literal,
        which a checker still needs."""
        self._core: list[int] | None = None
        self._nodes: dict[Totalizer, tuple[_Inputs, int]] = {}
        """With how many of its outputs are defined."""

    def after_call(self, core: list[int] | None) -> None:
        """The last core propagates to a conflict, so it is written only if a lemma has to go."""
        step, term, key = self._log.step, self._words.__getitem__, self._keys.__getitem__
        is_cadical, dropped = self.solver.is_cadical, list[str]()
        for line in self.solver.take_trace().decode().splitlines():
            if line[0] == "d":
                if is_cadical and (label := self._lemmas.pop(sum(map(key, line.split())), "")):
                    dropped.append(label)
            elif words := line[:-1].split():  # Glucose ends each UNSAT with a false empty clause.
                if dropped:
                    self._delete(dropped)
                label = step(f"rup{''.join(map(term, words))} >= 1")
                if not is_cadical:
                    self._kept.append(label)
                elif len(words) > SHORT:
                    self._lemmas[sum(map(key, words))] = label
        self._delete(dropped)
        self._core = self._core if core is None else core

    def clause(self, literals: Iterable[int]) -> None:
        self._log.step(f"rup{plain_sum(map(self._words.name, literals))} >= 1")

    def forget_lemmas(self) -> None:
        """Those of Glucose, when CaDiCaL takes over."""
        self._delete(self._kept)

    def conjunction(self, literal: int, inputs: list[int], output: Output) -> None:
        names = [*map(self._words.name, inputs)]
        name = self._words.helpers[literal] = self._log.names[output.term]
        terms, opposites = plain_sum(names), plain_sum(map(opposite, names))
        self._log.write_shared(name, definition(name, terms, opposites, len(names), len(names)))
        self.clause([literal, *(-each for each in inputs)])

    def totalizer(self, node: Totalizer, counter: int | None) -> _Inputs:
        """Define the outputs that are new. Those of the root are the counter's own."""
        if not node.children:
            name = self._words.name(node.inputs[0])
            return _Inputs(f" 1 {name}", f" 1 {opposite(name)}", f" {name} +")
        inputs, defined = self._nodes.get(node, (None, 0))
        if inputs and defined == len(node.outputs):
            return inputs
        parts = [self.totalizer(child, None) for child in node.children]
        inputs = inputs or _Inputs(*map(str.__add__, *parts))
        self._nodes[node] = inputs, len(node.outputs)
        for count in range(defined + 1, len(node.outputs) + 1):
            name = self._define(node, count, inputs, counter)
            for split in node.splits(count):
                left, right = map(self._at_least, node.children, split, parts)
                self._log.write(f"pol @{name}b{left}{right} s ;\n")
        return inputs

    def _define(self, node: Totalizer, count: int, inputs: _Inputs, counter: int | None) -> str:
        log, helpers = self._log, self._words.helpers
        name = log.names[Output(counter, count).term] if counter else log.new_name()
        helpers[node.outputs[count - 1]] = name
        text = definition(name, inputs.terms, inputs.opposites, count, len(node.inputs))
        if not counter:
            log.write(text)
            return name
        log.write_shared(name, text)
        if count > 1:  # It implies the output below.
            below = helpers[node.outputs[count - 2]]
            log.write_shared(name + below, f"pol @{name}a @{below}b + s 2 d ;\n")
        return name

    def _at_least(self, node: Totalizer, count: int, inputs: _Inputs) -> str:
        if not count:
            return inputs.axioms
        return f" @{self._words.helpers[node.outputs[count - 1]]}a +" if node.children else ""

    def _delete(self, labels: list[str]) -> None:
        if labels and self._core is not None:
            self.clause(-literal for literal in self._core)
            self._core = None
        self._log.delete(labels)
        labels.clear()
