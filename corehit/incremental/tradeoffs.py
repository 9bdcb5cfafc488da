"""The Pareto front, as BiOptSat finds it (Jabs, Berg, Niskanen and Järvisalo, SAT 2022).

Minimise each objective in turn, with the earlier ones held at their optima. Nothing dominates such
a point. From then on, require some later objective to be better than there: the first cannot be.
That rules out just what the point dominates, and the cores of the first objective stay valid.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

from corehit.base import tuning
from corehit.base.errors import ModelError, SolverError
from corehit.base.options import Options
from corehit.base.result import INTERRUPTED, Result, Value, Values
from corehit.incremental.enumeration import Question
from corehit.incremental.reuse import Reuse
from corehit.ledger.completion import complete
from corehit.ledger.ledger import Ledger
from corehit.modelling.arguments import listed
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.constraints import any_of
from corehit.modelling.evaluation import Evaluation, ratio
from corehit.modelling.expressions import Constraint, compared
from corehit.modelling.model_formula import ModelFormula
from corehit.modelling.objective import Objective
from corehit.modelling.statement import Rule, Statement
from corehit.modelling.sums import Sum
from corehit.solving.callbacks import Callbacks
from corehit.solving.pipeline import run_solve
from corehit.solving.sources import Source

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

    def prepare() -> tuple[ModelFormula, list[_Goal]]:
        if not isinstance(whole := question.load(model), ModelFormula):
            raise ModelError("trade-offs are between a model's objectives, and this has clauses.")
        statement, objective = whole._statement.snapshot(), whole.objective
        chosen = map(statement.label, objective.sums) if labels is None else listed(labels)
        goals = [_Goal.of(statement, label, objective) for label in dict.fromkeys(map(str, chosen))]
        if len(goals) < 2:
            raise ModelError("a trade-off needs the labels of two objectives or more.")
        return whole, goals

    return question.answers(prepare, lambda got: _search(question, *got))


@dataclass(frozen=True)
class _Goal:
    """All that have one label, as a sum of whole numbers to minimise."""

    label: str
    total: Sum
    unit: Fraction
    """What one of those is to the user. It is negative if the objective is maximised."""
    settled: list[int]
    """Its rules, if its value decides what they cost the model together."""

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
        unit = Fraction(-1 if rule.is_maximised else 1, total.denominator)
        factors = {(each.rank, each.weight if n in sums else 1) for n, each in rules.items()}
        return cls(label, total.times(1), unit, [*rules] if len(factors) == 1 else [])

    def value(self, values: Mapping[str, Value]) -> int:
        return int(Evaluation(values).of(self.total))

    def at_most(self, value: int) -> Constraint:
        return compared(self.total.numerator(), "<=", value)


def _search(question: Question, whole: ModelFormula, goals: list[_Goal]) -> Iterator[Result]:
    hard, first = whole._statement.snapshot(), goals[0]
    weighted = {index for index, weight in hard.rules.weights.items() if weight}
    is_cost_open = bool(weighted.difference(*(goal.settled for goal in goals)))
    hard.rules.weights = dict.fromkeys(hard.rules.weights, 0)
    undominated: list[Rule] = []
    ledger: Ledger | None = None
    while True:
        reuse = Reuse(ledger, stop=question.should_stop)
        model = _with_rules(hard, [Rule(first.total, None, 1), *undominated])
        steps = [run_solve(model, _options(question), reuse, is_reusable=True)]
        if (values := steps[0].values) is None:
            yield from [_summed_up(whole, steps, None)] * (steps[0].status == "unknown")
            return
        ledger, held = reuse.ledger, [Rule(first.at_most(first.value(values)), None)]
        for goal in goals[1:]:
            if not _is_interrupted(steps):
                model = _with_rules(hard, [Rule(goal.total, None, 1), *undominated, *held])
                steps.append(_improve(question, model, values))
                values = steps[-1].values or values
            held.append(Rule(goal.at_most(goal.value(values)), None))
        if is_cost_open and not _is_interrupted(steps):  # It chooses among the point's solutions.
            steps.append(_improve(question, _with_rules(whole._statement, held), values))
            values = steps[-1].values or values
        found = {goal.label: goal.value(values) * goal.unit for goal in goals}
        shown: Any = {label: ratio(*value.as_integer_ratio()) for label, value in found.items()}
        result = _summed_up(whole, steps, values)
        yield replace(result, objectives=shown | (result.objectives or {}))
        if result.status != "optimal":
            return
        better = any_of([goal.at_most(goal.value(values) - 1) for goal in goals[1:]])
        undominated.append(Rule(better, None))


def _is_interrupted(steps: list[Result]) -> bool:
    return INTERRUPTED in steps[-1].warnings


def _summed_up(whole: ModelFormula, steps: list[Result], values: Values | None) -> Result:
    """One result in the model's own costs, for the solves towards a point."""
    is_proved = all(each.status == "optimal" for each in steps) and not _is_interrupted(steps)
    warnings = [*whole.warnings, *(warning for each in steps for warning in each.warnings)]
    stats = defaultdict[str, float](int)
    for name, amount in (pair for each in steps for pair in each.stats.items()):
        stats[name] = round(stats[name] + amount, 4)
    result = Result(
        lower_bound=whole.in_users_units(0),
        proof="exact" if all(each.proof == "exact" for each in steps) else "floating_point",
        warnings=[*dict.fromkeys(warnings), *[UNPROVED] * (not is_proved)],
        stats=dict(stats),
    )
    if values is None:
        return whole.describe(result, None)
    statement = whole._statement
    integers = {each.position: int(values[each.name]) for each in statement.integers}
    if not (solution := complete(whole, statement.true_literals(values), integers)):
        raise SolverError("a point of the front is no solution of the model")
    cost = whole.in_users_units(whole.cost(solution[0]))
    result = replace(
        result,
        status="optimal" if is_proved else "feasible",
        lower_bound=cost if is_proved else result.lower_bound,
        upper_bound=cost,
        assignment=whole.in_users_literals(*solution).tolist(),
        violated=(whole.violated_soft(solution[0]) + 1).tolist(),
    )
    return whole.describe(result, *solution)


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
