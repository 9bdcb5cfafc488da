"""The Pareto front, as BiOptSat finds it (Jabs, Berg, Niskanen and Järvisalo, SAT 2022).

Minimise each objective in turn, with the earlier ones held at their optima. Nothing dominates such
a point. From then on, require some later objective to be better than there: the first cannot be.
That rules out just what the point dominates, and the cores of the first objective stay valid.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

from corehit.base import tuning
from corehit.base.errors import ModelError
from corehit.base.formula import LOWEST_COST
from corehit.base.options import Options
from corehit.base.result import Result, Value
from corehit.incremental.enumeration import Question
from corehit.incremental.reuse import Reuse
from corehit.ledger.ledger import Ledger
from corehit.modelling.arguments import listed
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.constraints import any_of
from corehit.modelling.evaluation import Evaluation, ratio
from corehit.modelling.expressions import Constraint, compared
from corehit.modelling.objective import Objective
from corehit.modelling.statement import Rule, Statement
from corehit.modelling.sums import Sum
from corehit.solving.callbacks import Callbacks
from corehit.solving.pipeline import run_solve
from corehit.solving.sources import Source, parse, statement_in

UNPROVED = "A limit ended the search: another point may be better than this, or be missing."


def tradeoffs(
    model: Source,
    labels: Iterable[str] | None = None,
    *,
    should_stop: Callable[[], bool] | None = None,
    **options: Any,
) -> Iterator[Result]:
    """A solution for each Pareto point of the objectives with those labels, or of all of them.

    The best in the first comes first. The time limit is for all together. A result that is not
    `optimal` is the last.
    """
    question = Question(options, should_stop)

    def prepare() -> tuple[Statement, list[_Goal]]:
        if not (statement := statement_in(parse(model, question.options.reading))):
            raise ModelError("trade-offs are between a model's objectives, and this has clauses.")
        statement = statement.snapshot()
        objective = Objective.of(statement, question.options.round_weights)
        every = map(statement.label, objective.sums)
        chosen = [*dict.fromkeys(every if labels is None else listed(labels))]
        if len(chosen) < 2:
            raise ModelError("a trade-off needs the labels of two objectives or more.")
        return statement, [_Goal.of(statement, label, objective) for label in chosen]

    return question.answers(prepare, lambda got: _search(question, *got))


@dataclass(frozen=True)
class _Goal:
    """All that have one label, as a sum of whole numbers to minimise."""

    label: str
    total: Sum
    unit: Fraction
    """What one of those is to the user. It is negative if the objective is maximised."""

    @classmethod
    def of(cls, statement: Statement, label: str, objective: Objective) -> Self:
        sums, scale = objective.sums, 10**objective.decimal_places
        rules = {index: statement.rules[index] for index in statement.soft_rules(label)}
        if len({(index in sums, rule.is_maximised) for index, rule in rules.items()}) > 1:
            raise ModelError(f"{label!r:.60} labels goals of several kinds. Give each its own.")
        coefficients, terms, constant = list[Fraction](), list[Any](), Fraction()
        for index, rule in rules.items():
            if isinstance(rule.body, Constraint):
                coefficients.append(Fraction(objective.weights[index], scale))
                terms.append(~rule.body)
            else:
                part = sums[index]
                coefficients += (Fraction(each, part.denominator) for each in part.coefficients)
                terms += part.terms
                constant += Fraction(part.constant, part.denominator)
        total = Sum(coefficients, terms, constant)
        return cls(
            label, total.times(1), Fraction(-1 if rule.is_maximised else 1, total.denominator)
        )

    def value(self, values: Mapping[str, Value]) -> int:
        return int(Evaluation(values).of(self.total))

    def at_most(self, value: int) -> Constraint:
        return compared(self.total.numerator(), "<=", value)


def _search(question: Question, whole: Statement, goals: list[_Goal]) -> Iterator[Result]:

    hard, first = whole.snapshot(), goals[0]
    hard.rules.weights = dict.fromkeys(hard.rules.weights, 0)
    undominated: list[Rule] = []
    ledger: Ledger | None = None
    while True:
        reuse = Reuse(ledger, stop=question.should_stop)
        model = _with_rules(hard, [Rule(first.total, None, 1), *undominated])
        result = run_solve(model, _options(question), reuse, is_reusable=True)
        if result.values is None:
            yield from [replace(result, lower_bound=LOWEST_COST)] * (result.status == "unknown")
            return
        ledger, is_proved = reuse.ledger, result.status == "optimal"
        values, held = result.values, [Rule(first.at_most(first.value(result.values)), None)]
        for goal in goals[1:]:
            model = _with_rules(hard, [Rule(goal.total, None, 1), *undominated, *held])
            result = _improve(question, model, values)
            values, is_proved = result.values or values, is_proved and result.status == "optimal"
            held.append(Rule(goal.at_most(goal.value(values)), None))
        # The model's own cost, and any other soft constraints, choose among the point's solutions.
        result = _improve(question, _with_rules(whole, held), values)
        if result.values is not None:
            found = {g.label: g.value(result.values) * g.unit for g in goals}
            shown: Any = {label: ratio(*value.as_integer_ratio()) for label, value in found.items()}
            result = replace(result, objectives=shown | (result.objectives or {}))
        if not (is_proved and result.status == "optimal"):
            status: Any = "feasible" if result.values is not None else "unknown"
            yield replace(result, status=status, warnings=[*result.warnings, UNPROVED])
            return
        yield result
        better = any_of([goal.at_most(goal.value(values) - 1) for goal in goals[1:]])
        undominated.append(Rule(better, None))


def _improve(question: Question, model: ModelBuilder, values: Mapping[str, Value]) -> Result:
    options = replace(_options(question), warm_start=values)
    return run_solve(model, options, Callbacks(stop=question.should_stop))


def _options(question: Question) -> Options:
    """A target is a cost of the whole model, which no solve here is after."""
    return replace(question.remaining(tuning.TRADEOFF_TIME_SHARE), target=None)


def _with_rules(statement: Statement, rules: Iterable[Rule]) -> ModelBuilder:
    model = ModelBuilder()
    model._statement = statement.snapshot()
    for rule in rules:
        model._statement.rules.append(rule)
    return model
