import numpy as np
import pytest

import corehit
from corehit.base.options import Options
from corehit.ledger import checkpoint
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core, LowerBound, Model
from corehit.ledger.problem import Problem
from corehit.reasoning.sat_oracle import SatOracle
from tests.formulas import Lists

FIRST, SECOND, BOTH = (np.array([0, *values], bool) for values in ([1, 0], [0, 1], [1, 1]))


def new_ledger(weights=(20, 30, 7)):
    return Ledger(Problem.normalise(corehit.read(Lists(2, [[1, 2]], [[-1], [-2], []], weights))))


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
        new_ledger().apply(Model(BOTH, 2))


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
    saved = checkpoint.encode(ledger.problem, ledger.messages())
    assert Core((1, 2)) in checkpoint.decode(ledger.problem, saved)
    assert {type(m) for m in checkpoint.decode(other.problem, saved)} == {Model, LowerBound}


def test_a_checkpoint_outlives_a_change_of_encoding():
    def problem(*rules):
        model = corehit.Model()
        a, b, c = (model.boolean(name) for name in "abc")
        model.require(a | c)
        model.prefer(a & b, weight=2)
        for _ in rules:  # It changes nothing but the helpers.
            model.require((a & c) | (a & ~c) | (~a & c))
        return Problem.normalise(corehit.read(model))

    old, new = Ledger(problem()), Ledger(problem("more"))
    SatOracle(old, Options()).find_first_model()
    old.share(Core((4,)))
    for message in checkpoint.decode(new.problem, checkpoint.encode(old.problem, old.messages())):
        new.apply(message)
    assert new.result().values == old.result().values
    assert new.facts == []
