"""A model in CP-SAT's own constraints, much as its users would write it. It has no integers."""

from ortools.sat.python import cp_model

from corehit.modelling.constraints import AllDifferent
from corehit.modelling.expressions import AllOf, AnyOf, Linear, Literal, Not
from corehit.modelling.objective import Objective
from corehit.modelling.sums import Sum
from corehit.modelling.variables import Choice


def _disjuncts(constraint):
    if isinstance(constraint, Not):
        constraint = constraint.operand.negation()
    if isinstance(constraint, AnyOf):
        return [each for part in constraint.parts for each in _disjuncts(part)]
    return [constraint]


class Translation:
    def __init__(self, model):
        statement = model._statement
        self.model = cp_model.CpModel()
        self._booleans = [self.model.new_bool_var("") for _ in range(statement.size)]
        for variable in statement.variables.values():
            if isinstance(variable, Choice):
                self.model.add_exactly_one(
                    self._number(variable.number_of(v)) for v in variable.values
                )
        objective, costs = Objective.of(statement, None), []
        for index, rule in enumerate(statement.rules):
            if rule.weight is None:
                self._add(rule.body, [])
            else:
                is_sum = isinstance(rule.body, Sum)
                amount = self._sum(rule.body) if is_sum else 1 - self._literal(rule.body)
                costs.append(objective.weights[index] * objective.multipliers[rule.rank] * amount)
        self.model.minimize(sum(costs))

    def _number(self, number):
        return self._booleans[number - 1] if number > 0 else ~self._booleans[-number - 1]

    def _literal(self, constraint):
        if isinstance(constraint, Literal):
            return self._number(constraint.number)
        holds = self.model.new_bool_var("")
        self._add(constraint, [holds])
        return holds

    def _sum(self, total):
        terms = [self._number(term.number) for term in total.terms]
        return cp_model.LinearExpr.weighted_sum(terms, total.coefficients) + total.constant

    def _add(self, constraint, conditions):
        match constraint:
            case Literal() | AnyOf():
                literals = map(self._literal, _disjuncts(constraint))
                self.model.add_bool_or(literals).only_enforce_if(conditions)
            case Not():
                self._add(constraint.operand.negation(), conditions)
            case AllOf():
                for part in constraint.parts:
                    self._add(part, conditions)
            case Linear():
                least = cp_model.INT_MIN if constraint.least is None else constraint.least
                most = cp_model.INT_MAX if constraint.most is None else constraint.most
                total = self._sum(constraint.sum)
                self.model.add_linear_constraint(total, least, most).only_enforce_if(conditions)
            case AllDifferent() if not conditions:
                variables = constraint.items
                for value in {value for variable in variables for value in variable.values}:
                    takers = [each for each in variables if value in each.values]
                    self.model.add_at_most_one(self._number(v.number_of(value)) for v in takers)
            case _:
                raise NotImplementedError(constraint)
