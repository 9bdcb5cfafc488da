from dataclasses import replace

import numpy as np
import pytest

import corehit
from corehit.base.constraints import Constraints
from corehit.base.options import Options
from corehit.ledger import checkpoint
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core, LowerBound, Solution
from corehit.reasoning.sat_oracle import SatOracle
from tests.formulas import Lists
from tests.ledgers import (
    ledger_of,
)

FIRST, SECOND, BOTH = (np.array([0, *values], bool) for values in ([1, 0], [0, 1], [1, 1]))


def new_ledger(weights=(20, 30, 7)):
    return ledger_of(Lists(2, [[1, 2]], [[-1], [-2], []], weights))


def test_bounds_come_out_in_the_users_units():
    ledger = new_ledger()
    assert ledger.offer(SECOND)
    assert not ledger.offer(BOTH)
    ledger.raise_lower_bound(1)
    assert (ledger.bounds.lower_bound, ledger.bounds.upper_bound) == (17, 37)


def test_a_bound_is_capped_by_the_upper_bound_that_it_assumed():
    ledger = new_ledger()
    ledger.offer(FIRST)
    ledger.raise_lower_bound(99)
    assert (ledger.status, ledger.bounds.lower_bound) == ("optimal", 27)


def test_a_model_below_the_lower_bound_is_a_fault_and_is_not_clamped():
    ledger = new_ledger()
    ledger.raise_lower_bound(3)
    with pytest.raises(corehit.SolverError, match="less than a published lower bound"):
        ledger.offer(FIRST)


def test_a_model_is_costed_again_on_the_original_clauses():
    with pytest.raises(corehit.SolverError, match="does not cost"):
        new_ledger().apply(Solution(BOTH, np.zeros(0, int), 2))


def test_the_proof_is_exact_once_an_exact_bound_catches_up():
    ledger = new_ledger()
    ledger.raise_lower_bound(2, exact=False)
    assert ledger.proof == "floating_point"
    ledger.raise_lower_bound(2)
    assert ledger.proof == "exact"


def test_a_checkpoint_of_another_normal_form_keeps_only_models_and_bounds():
    ledger, other = new_ledger(), new_ledger(weights=(20, 40, 7))
    ledger.offer(FIRST)
    ledger.share(Core((1, 2)))
    saved = checkpoint.encode(ledger, ledger.messages())
    assert Core((1, 2)) in checkpoint.decode(ledger, saved)
    assert {type(m) for m in checkpoint.decode(other, saved)} == {Solution, LowerBound}


def test_a_checkpoint_outlives_a_change_of_encoding():
    def ledger_with(*rules):
        model = corehit.Model()
        a, b, c = (model.boolean(name) for name in "abc")
        model.require(a | c)
        model.prefer(a & b, weight=2)
        for _ in rules:  # It changes nothing but the helpers.
            model.require((a & c) | (a & ~c) | (~a & c))
        return ledger_of(model)

    old, new = ledger_with(), ledger_with("more")
    list(SatOracle(old, Options()).find_first_model())
    old.share(Core((4,)))
    for message in checkpoint.decode(new, checkpoint.encode(old, old.messages())):
        new.apply(message)
    assert new.result().values == old.result().values
    assert new.facts == []


def test_a_checkpoint_names_the_problem_by_its_hard_clauses_too():
    ledger, other = new_ledger(), ledger_of(Lists(2, [[1, -2]], [[-1], [-2], []], (20, 30, 7)))
    saved = checkpoint.encode(ledger, [Core((1, 2), below=9)])
    assert (len(checkpoint.decode(ledger, saved)), checkpoint.decode(other, saved)) == (1, [])


def test_a_solution_with_an_integer_survives_a_checkpoint():
    plain = new_ledger()
    problem = replace(plain.problem, constraints=Constraints(np.array([[-5, 2**40], [0, 3]])))
    old, new = Ledger(problem, plain.original), Ledger(problem, plain.original)
    with pytest.raises(corehit.SolverError, match="breaks a constraint"):
        old.offer(FIRST, np.array([0, 4]))
    old.offer(FIRST, np.array([2**40, 2]))
    for message in checkpoint.decode(new, checkpoint.encode(old, old.messages())):
        new.apply(message)
    assert (new.incumbent.integers.tolist(), new.result().assignment) == ([2**40, 2], [1, -2])


def test_a_fact_says_which_bound_it_assumed_and_is_refused_above_that():
    ledger, other = new_ledger(), new_ledger()
    ledger.offer(SECOND)
    ledger.share(Core((-2,)))
    (fact,) = checkpoint.decode(other, checkpoint.encode(ledger, ledger.facts))
    assert fact.below == ledger.upper_bound == 3
    other.offer(BOTH)
    assert not other.apply(fact)
    other.offer(SECOND)
    assert other.apply(fact)


def test_opposite_terms_of_a_core_cancel():
    ledger = new_ledger()
    assert not ledger.share(Core((-1, 1, 2)))
    assert ledger.share(Core((-1, 1, 2), 2))
    assert ledger.facts == [Core((2,))]
