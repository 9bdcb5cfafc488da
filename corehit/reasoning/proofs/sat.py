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


class _Node(NamedTuple):
    """Of a totalizer."""

    size: int
    terms: str
    opposites: str
    at_least: list[str]
    """By count, what to add for "so many of its inputs are true, if that output is"."""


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
        self._nodes: dict[Totalizer, list[_Node]] = {}
        self._grown: dict[Totalizer, None] = {}
        self._is_behind = False

    def after_call(self, outcome: bool | None) -> None:
        """A model needs no proof, so the steps wait: after the last core they are never written.

        A core propagates to a conflict, so it is written only if a lemma has to go.
        """
        self._is_behind = True
        if not outcome:
            self._catch_up()
        if outcome is False:
            self._core = self.solver.core

    def after_propagation(self) -> None:
        if self._is_behind or self.solver.is_cadical:  # That may learn even here.
            self._catch_up()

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

    def totalizer(self, totalizer: Totalizer, counter: int) -> None:
        """Define the counter's new outputs. Each implies the one below it."""
        log, helpers, outputs = self._log, self._words.helpers, totalizer.outputs[-1]
        if outputs[-1] in helpers:
            return
        inputs = [*map(self._words.name, totalizer.inputs)]
        sums = plain_sum(inputs), plain_sum(map(opposite, inputs))
        for count, output in enumerate(outputs, 1):
            if output not in helpers:
                name = helpers[output] = log.names[Output(counter, count).term]
                log.write_shared(name, definition(name, *sums, count, len(inputs)))
                if count > 1:
                    log.write(f"pol @{name}a @{helpers[outputs[count - 2]]}b + s 2 d ;\n")
        self._grown[totalizer], self._is_behind = None, True

    def _catch_up(self) -> None:
        for totalizer in self._grown:
            self._add_clauses(totalizer)
        self._grown, self._is_behind = {}, False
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

    def _add_clauses(self, totalizer: Totalizer) -> None:
        """Those that are new, after the definitions of their inner nodes' outputs."""
        nodes = self._nodes[totalizer] = self._nodes.get(totalizer) or self._new_nodes(totalizer)
        size, helpers, steps = len(totalizer.inputs), self._words.helpers, []
        for place, outputs in enumerate(totalizer.outputs[size:]):
            node = nodes[size + place]
            left, right = nodes[2 * place].at_least, nodes[2 * place + 1].at_least
            for count in range(len(node.at_least), len(outputs) + 1):
                if not (name := helpers.get(outputs[count - 1])):
                    name = helpers[outputs[count - 1]] = self._log.new_name()
                    steps.append(definition(name, node.terms, node.opposites, count, node.size))
                for one in range(max(0, count + 1 - len(right)), min(count + 1, len(left))):
                    steps.append(f"pol @{name}b{left[one]}{right[count - one]} s ;\n")
                node.at_least.append(f" @{name}a +")
        self._log.write("".join(steps))

    def _new_nodes(self, totalizer: Totalizer) -> list[_Node]:
        """For a count of 0 the inputs are only weakened away, and an input is its own output."""
        names = map(self._words.name, totalizer.inputs)
        nodes = [_Node(1, f" 1 {x}", f" 1 {opposite(x)}", [f" {x} +", ""]) for x in names]
        for place in range(0, 2 * len(nodes) - 2, 2):
            one, other = nodes[place], nodes[place + 1]
            sums = one.terms + other.terms, one.opposites + other.opposites
            nodes.append(_Node(one.size + other.size, *sums, [one.at_least[0] + other.at_least[0]]))
        return nodes

    def _delete(self, labels: list[str]) -> None:
        if labels and self._core is not None:
            self.clause(-literal for literal in self._core)
            self._core = None
        self._log.delete(labels)
        labels.clear()
