"""Random sequences of changes, against brute force at every step."""

import copy
import random
from decimal import Decimal
from itertools import combinations

import pytest
from pysat.formula import WCNFPlus

import corehit
from corehit.base import tuning
from corehit.ledger.messages import NO_BOUND
from tests.formulas import Lists
from tests.ledgers import check_facts
from tests.modelling.models import RandomModel

ENGINES = ["oll", "oll", "ihs", "hybrid", "mip"]


def random_clause(draw, variable_count, length):
    variables = draw.sample(range(1, variable_count + 1), length)
    return tuple(sorted(draw.choice([v, -v]) for v in variables))


@pytest.mark.parametrize("seed", range(24))
def test_changed_clauses(seed):
    draw, solver = random.Random(seed), corehit.Solver()
    hard, soft = [], {}
    for step in range(12):
        for _ in range(draw.randint(0, 2) if step else 30):
            is_new = not soft or not step or draw.random() < 0.4
            length = draw.choice([1, 1, 2, 2, 3])
            clause = random_clause(draw, 11, length) if is_new else draw.choice(list(soft))
            soft[clause] = draw.choice([0, 1, 1, 2, 5, 30] if seed % 2 else [0, 1, 1, 1])
            solver.set_soft(clause, soft[clause])
        for _ in range(draw.randint(0, 1) if step else 5):
            hard.append(random_clause(draw, 11, draw.randint(2, 3)))
            solver.add_hard(hard[-1])
        assumed = random_clause(draw, 12, draw.choice([0, 0, 1, 3]))
        solver.assume(assumed)
        solver.add_core(draw.sample(list(soft), 4))
        now = Lists(12, hard + [[literal] for literal in assumed], list(soft), list(soft.values()))
        result = solver.solve(engine=draw.choice(ENGINES), threads=1)
        assert result.status in ("optimal", "infeasible"), result.warnings
        assert result.upper_bound == now.optimum(), step
        assert result.status == "infeasible" or now.cost(result.assignment) == result.upper_bound


@pytest.mark.parametrize("seed", range(16))
def test_a_changed_model(seed, monkeypatch):
    if seed % 4 > 1:  # Every integer is as a wide one.
        for name in ("TINY_INTEGER", "COUNTING_INTEGER", "UNARY"):
            monkeypatch.setattr(tuning, f"{name}_MAX_WIDTH", 0)
    draw = random.Random(seed)
    case = RandomModel(draw)
    solver = corehit.Solver(case.model)
    for _ in range(7):
        case.prefer(rank=draw.randint(1, 1 + seed % 2))
    for step in range(8):
        draw.choice([case.prefer, case.minimise, lambda: case.require("clause")])()
        if step == 3:
            case.declare()
        changed = draw.choice(case.soft)
        changed.weight = case.weight()
        case.model.set_weight(changed.label, changed.weight)
        names = draw.sample(list(case.domains), draw.choice([0, 0, 1, 2]))
        assumed = {name: draw.choice(case.domains[name]) for name in names}
        solver.assume(assumed)
        solver.add_core([soft.label for soft in draw.sample(case.soft, 3)])
        solutions = [values for values in case.solutions() if assumed.items() <= values.items()]
        case.check(solver.solve(engine=draw.choice([*ENGINES, "lcg"]), threads=1), solutions)


@pytest.mark.parametrize(
    ("engine", "technique"), [("oll", "hardened"), ("ihs", "fixed_by_reduced_cost")]
)
def test_facts_that_assume_a_bound_are_kept_only_while_they_hold(engine, technique):
    fired = kept = 0
    for seed in range(15):
        draw, lists = random.Random(seed), covering()
        lists.wght = [draw.choice([1, 2, 3, 10, 30]) for _ in lists.wght]
        solver = corehit.Solver(lists)
        for step in range(8):
            result = solver.solve(engine=engine, threads=1)
            assert (result.status, result.upper_bound) == ("optimal", lists.optimum()), (seed, step)
            ledger = solver._ledgers[-1][1]
            check_facts(ledger, (seed, step))
            fired += result.stats.get(technique, 0)
            reused = ledger.facts[: int(result.stats.get("reused_facts", 0))]
            kept += sum(getattr(fact, "below", NO_BOUND) != NO_BOUND for fact in reused)
            variable = draw.randint(1, 12)
            if draw.random() < 0.3:  # Often against what was fixed.
                lists.hard.append([variable, draw.randint(1, 12)])
                solver.add_hard(lists.hard[-1])
            else:
                lists.wght[variable - 1] = draw.choice([0, 1, 2, 10, 50])
                solver.set_soft([-variable], lists.wght[variable - 1])
    assert fired > 50 and kept > 10


def covering():
    edges = [[one, other] for one, other in combinations(range(1, 13), 2) if (one * other) % 5 < 2]
    return Lists(12, edges, [[-v] for v in range(1, 13)], [v % 4 + 1 for v in range(1, 13)])


def test_nothing_is_searched_when_the_old_answer_stands():
    solver = corehit.Solver(covering())
    first = solver.solve()
    solver.add_hard([first.assignment[0], 40])
    again = solver.solve()
    assert (again.status, again.upper_bound) == ("optimal", first.upper_bound)
    assert "sat_calls" not in again.stats


def test_cores_outlive_a_change_of_weights():
    clauses = covering()
    solver = corehit.Solver(clauses)
    paid = max(solver.solve(engine="oll").assignment)
    solver.set_soft([-paid], "20.5")
    clauses.wght = [41 if v == paid else 2 * w for v, w in enumerate(clauses.wght, 1)]
    again = solver.solve(engine="oll")
    assert again.upper_bound == Decimal(clauses.optimum()) / 2
    assert again.stats["reused_facts"] > 0


def test_old_cores_alone_can_prove_a_new_optimum():
    soft = [[-variable] for variable in range(1, 7)]
    solver = corehit.Solver(Lists(6, [[1, 2, 3], [4, 5, 6]], soft, [2, 3, 8, 4, 9, 9]))
    first = solver.solve(engine="oll", disable="hardening")  # That would stand in for a core.
    assert (first.upper_bound, first.stats["cores"]) == (6, 2)
    solver.set_soft([-1], 4)
    again = solver.solve()
    assert (again.status, again.upper_bound, again.stats["cores"]) == ("optimal", 7, 0)


def test_a_true_core_is_used_and_a_false_one_is_not():
    solver = corehit.Solver(Lists(3, [[1, 2]], [[-1], [-2], [-3]], [2, 3, 4]))
    solver.add_core([[-1], [-2], [-3]])
    solver.add_core([[-1], [-3]])
    result = solver.solve()
    assert (result.upper_bound, result.stats["confirmed_cores"]) == (2, 1)
    assert result.warnings == ["Core 2 was not used: its members that have a weight can all hold."]


def test_a_solve_stops_when_it_is_asked_to_and_the_next_goes_on():
    solver = corehit.Solver(covering())
    assert solver.solve(should_stop=lambda: True).status == "unknown"
    assert solver.solve().upper_bound == covering().optimum()


def test_failed_assumptions_are_explained():
    model = corehit.Model()
    rain, go_by = model.boolean("rain"), model.choice("go by", ["bus", "bike"])
    model.require(rain.implies(go_by == "bus"), "dry")
    solver = corehit.Solver(model)
    solver.assume({"rain": True, "go by": "bike"})
    assert solver.solve().status == "infeasible"
    labels = [culprit.label for culprit in solver.explain().conflict]
    assert labels == ["dry", "assumed: rain = true", 'assumed: go by = "bike"']
    assert solver.solve().status == "optimal"


@pytest.mark.parametrize("engine", ["ihs", "mip"])
def test_a_core_of_opposite_literals_does_no_harm(engine):
    solver = corehit.Solver(
        Lists(4, [[2, 3], [3, 4], [2, 4]], [[1], [-1], [-2], [-3], [-4]], [3, 2, 2, 3, 4])
    )
    solver.add_core([[1], [-1]])
    result = solver.solve(engine=engine, threads=1)
    assert (result.status, result.upper_bound, result.warnings) == ("optimal", 7, [])


def test_changed_weights_are_rounded_for_one_solve():
    solver = corehit.Solver(Lists(2, [[-1], [-2]], [[1]], [0.125]))
    solver.set_soft([2], 1 / Decimal(4))
    rounded = solver.solve(round_weights=1)
    assert (rounded.upper_bound, len(rounded.warnings)) == (Decimal("0.3"), 1)
    assert solver.solve().upper_bound == Decimal("0.375")
    solver.set_soft([2], "1/3")
    assert solver.explain().status == "feasible"
    assert solver.solve(round_weights=3).upper_bound == Decimal("0.458")


def test_whatever_advises_round_weights_takes_it(tmp_path):
    solver = corehit.Solver(Lists(1, [[-1], [-2]], [[1]], ["1/3"]), round_weights=2)
    solver.set_soft([2], "1/3")
    assert solver.solve().upper_bound == Decimal("0.66")
    model = corehit.Model()
    model.prefer(False, weight="1/3")
    model.write_wcnf(tmp_path / "file", round_weights=2)
    assert corehit.solve(tmp_path / "file").upper_bound == 33


def test_a_copy_of_a_solver_has_its_own_changes():
    solver = corehit.Solver(Lists(2, [[1, 2]], [[-1], [-2]], [1, 2]))
    solver.solve()
    other = copy.copy(solver)
    other.add_hard([2]), other.set_soft([-2], 5), other.assume([1])
    assert (solver.solve().upper_bound, other.solve().upper_bound) == (1, 6)


def test_a_solver_of_at_most_constraints_says_how_to_change_them():
    formula = WCNFPlus()
    formula.append([1], weight=2), formula.append([2], weight=3)
    formula.append([[1, 2], 1], is_atmost=True)
    with pytest.raises(corehit.ModelError, match=r"Model\.read"):
        corehit.Solver(formula).add_hard([1])
    solver = corehit.Solver(model := corehit.Model.read(formula))
    model.require(model["x1"])
    assert solver.solve().upper_bound == 3
    assert [each.upper_bound for each in corehit.alternatives(formula, 2.0)] == [2, 3]
