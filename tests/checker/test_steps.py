"""Each rule by hand, and random steps judged by brute force."""

import random
from collections import Counter
from itertools import product
from math import inf

import pytest

from corehit.checker import Refusal, check_proof, propagation
from corehit.checker.constraints import Inequality, as_inequality, simplest
from corehit.checker.formula import parse_formula
from corehit.checker.proof import FIRST_LINE, _Proof
from corehit.checker.propagator import Propagator

TRIANGLE = "h 1 2 0\nh 2 3 0\nh 1 3 0\n1 -1 0\n1 -2 0\n1 -3 0"
"""Its optimum is 2."""
CONFLICT = "h 1 2 0\nh 1 -2 0\nh -1 2 0\nh -1 -2 0\n1 1 0"
HUGE = 2**63 - 1


def checked(formula, steps, conclusion="BOUNDS 0 INF"):
    text = (
        f"{FIRST_LINE}\n{steps}\noutput NONE;\nconclusion {conclusion};\nend pseudo-Boolean proof;"
    )
    return check_proof(parse_formula(formula.splitlines()), text.splitlines())


@pytest.mark.parametrize(
    ("formula", "steps", "conclusion", "bounds"),
    [
        (TRIANGLE, "f 3;\npol 1 2 + 3 + 2 d;", "BOUNDS 2 : 4 2 : x1 x2 ~x3", (2, 2)),
        (TRIANGLE, "@a pol 1 2 +\n 3 + 2 d; % Half.\nsoli x1 x2 ~x3: 2;", "BOUNDS 2 2", (2, 2)),
        (TRIANGLE, "soli x1 x2 ~x3;\nrup 1 x1 >= 1;\nrup >= 1;", "BOUNDS 2 : -1 2", (2, 2)),
        (TRIANGLE, "pol 1 2 + ~x2 + 3 * s 1 + 3 d;", "BOUNDS 1 INF", (1, inf)),
        (TRIANGLE, "red 1 x1 1 ~x2 >= 1 : x1 x2 x2 x1; rup 1 x1 >= 1;", "BOUNDS 1 INF", (1, inf)),
        (
            TRIANGLE,
            "red 2 ~y1 1 x1 1 x2 1 x3 >= 2 : y1 0;\nred 2 y1 1 ~x1 1 ~x2 1 ~x3 >= 2 : y1 1;\n"
            "pol 1 2 + 3 + 2 d 5 + s;\nrup 1 y1 >= 1;\npol 4 7 2 * +;",
            "BOUNDS 2 INF",
            (2, inf),
        ),
        (CONFLICT, "rup 1 x1 >= 1;\ndel id 1 2;\nrup >= 1;", "BOUNDS INF INF", (inf, inf)),
        (CONFLICT, "rup 1 x1 >= 1;\nrup >= 1;", "UNSAT : 6", (inf, inf)),
        ("5 1 2 0\nh -1 0\nh -2 0", "pol 1 2 + 3 + 5 *;", "BOUNDS 5 5 : ~x1 ~x2", (5, 5)),
        ("7 0\n3 1 0\n4 -1 0", "pol 1 7 *;", "BOUNDS 10 10 : ~x1", (10, 10)),
        (
            f"h 1 2 0\n{HUGE} -1 0\n{HUGE - 1} -2 0",
            "soli ~x1 x2;\nrup >= 1;",
            f"BOUNDS {HUGE - 1} {HUGE - 1}",
            (HUGE - 1, HUGE - 1),
        ),
    ],
)  # fmt: skip
def test_a_right_proof_gives_its_bounds(formula, steps, conclusion, bounds):
    assert checked(formula, steps, conclusion) == bounds


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ("a >= 1;", "not a step that this checker knows"),
        ("obji 0;", "not a step that this checker knows"),
        ("f 4;", "has 3 constraints"),
        ("rup 1 x1 >= 1;", "does not follow"),
        ("rup 1 x1 1 x2 1 x3 >= 3;", "does not follow"),
        ("pol 1 2 + 3 + 2 d; rup >= 0; del id 4;\nrup 1 x1 1 x2 1 x3 >= 2;", "does not follow"),
        ("del id 1;\nrup 1 x1 1 x2 >= 1;", "does not follow"),
        ("rup 1 x1 1 x2 1 x3 >= 1;\ndel id 1;\nrup 1 x1 1 x2 >= 1;", "not follow"),
        ("del id 1;\npol 1;", "has been deleted"),
        ("rup 1 x1 >= 1 : 1;", "cannot read"),
        ("pol 4;", "no constraint '4'"),
        ("pol 0;", "no constraint '0'"),
        ("pol @a;", "no constraint '@a'"),
        ("pol 1 -1 *;", "negative"),
        ("pol 1 0 d;", "above 0"),
        ("pol 1 2;", "leave 2"),
        ("pol 1 +;", "cannot read"),
        ("red 1 x1 >= 1 : x1 -> 1;", "redundant"),  # It would cost more.
        ("red 1 ~x1 >= 1 : x1 -> 0;", "redundant"),
        ("red 1 y1 >= 1 : y1 1;\nred 1 ~y1 >= 1 : y1 0;", "redundant"),
        ("red 1 y1 >= 1 : y1 1; rup 1 y1 >= 1; del id 4 5;\nred 1 ~y1 >= 1 : y1 0;", "redundant"),
        ("red 1 y1 >= 1 : y1 1 y1 0;", "twice"),
        ("soli x1 ~x2 ~x3;", "breaks a constraint"),
        ("soli x1 ~x1 x2 x3;", "breaks a constraint"),
        ("soli x1 x2;", "leaves out"),
        ("soli x1 x2 ~x3 : 1;", "costs 2"),
        ("del id 1 2 3;\nsoli ~x1 ~x2 ~x3;", "every clause"),
        ("end pseudo-Boolean proof;", "in that order"),
    ],
)
def test_a_bad_step_is_named_by_its_line(steps, cause):
    with pytest.raises(Refusal, match=cause) as refusal:
        checked(TRIANGLE, steps)
    assert refusal.value.line == 2 + steps.count("\n")


@pytest.mark.parametrize(
    ("steps", "conclusion", "cause"),
    [
        ("", "BOUNDS 2 INF", "not been derived"),
        ("pol 1 2 + 3 + 2 d;", "BOUNDS 2 : 1 INF", "not been derived"),
        ("pol 1 2 + 3 + 2 d;", "BOUNDS 3 INF", "not been derived"),
        ("", "UNSAT", "not been derived"),
        ("soli x1 x2 ~x3; rup 1 x1 >= 1; rup >= 1;", "BOUNDS 3 3", "below the lower bound"),
        ("soli x1 x2 ~x3; rup 1 x1 >= 1; rup >= 1;", "BOUNDS INF INF", "below the lower bound"),
        ("soli x1 x2 ~x3; rup 1 x1 >= 1; rup >= 1;", "UNSAT", "below the lower bound"),
        ("soli x1 x2 x3;", "BOUNDS 0 2", "no solution has been shown"),
        ("", "BOUNDS 0 1 : x1 ~x2 ~x3", "every hard clause"),
        ("", "BOUNDS 0 0 : x1 x2 x3 ~x1 ~x2 ~x3", "cannot read"),
        ("", "BOUNDS 0 0 : x1 x2", "no solution has been shown"),
        ("", "NONE", "must be BOUNDS"),
    ],
)
def test_a_conclusion_must_have_been_shown(steps, conclusion, cause):
    with pytest.raises(Refusal, match=f"line 4: .*{cause}"):
        checked(TRIANGLE, steps, conclusion)


def test_a_step_does_not_go_through_all_fixed_literals(monkeypatch):
    propagation.warm_up()
    run, assumptions = propagation.propagate.compiled, []

    def counted(state, assumed):
        assumptions.append(len(assumed))
        return run(state, assumed)

    monkeypatch.setattr(propagation.propagate, "compiled", counted)
    units = "".join(f"h {number} 0\n" for number in range(4, 1000))
    checked(units + TRIANGLE, "rup 2 x1 1 x2 1 x3 1 x4 >= 3;")
    assert 0 < max(assumptions) <= 3


def _random_step(rng, last_id):
    def literal():
        return rng.choice(["", "~"]) + rng.choice(["x1", "x2", "x3", "x4", "y1", "y2"])

    def constraint():
        most = rng.choice([1, 1, 3])
        terms = [f"{rng.randint(1, most)} {literal()}" for _ in range(rng.randint(0, 3))]
        return f"{' '.join(terms)} >= {rng.randint(1, most)}"

    def cited():
        return rng.randint(1, last_id + 1)

    def mapping():
        return f"{literal().strip('~')} {rng.choice(['0', '1', literal()])}"

    operation = rng.choice([f"{cited()} +", f"{literal()} +", "2 d", "s", "3 *", f"{HUGE} *"])
    return rng.choice(
        [
            f"rup {constraint()}",
            f"pol {cited()} {cited()} + {operation}",
            *[f"red {constraint()} : {mapping()}"] * 2,
            f"red {constraint()} : {mapping()} {mapping()}",
            f"del id {cited()}",
            "soli " + " ".join(f"{rng.choice(['', '~'])}x{each}" for each in range(1, 5)),
        ]
    )


@pytest.mark.parametrize("is_compiled", [False, True])
def test_no_accepted_step_loses_the_optimum(is_compiled, monkeypatch):
    """After each, some solution of the database or a logged one is as cheap as the optimum."""
    if is_compiled:
        propagation.warm_up()
    else:
        monkeypatch.setattr(propagation.propagate, "_loaded", [])
    accepted = Counter()
    for seed in range(60 * is_compiled, 60 * (is_compiled + 1)):
        rng = random.Random(seed)
        signed = [sign * each for sign in (1, -1) for each in range(1, 5)]
        lines = [f"h {' '.join(map(str, rng.sample(signed, 2 + i % 2)))} 0" for i in range(4)]
        lines += [f"{rng.randint(0, 3)} {rng.choice([-1, 1]) * each} 0" for each in range(1, 5)]
        formula = parse_formula(lines)
        assignments = [set(each) for each in product(*((x, x + 1) for x in range(0, 12, 2)))]
        costs = [sum(w for x, w in formula.objective if x in true) for true in assignments]
        optimum = min(c for c in map(formula.cost, assignments) if c is not None)
        proof = _Proof(formula)
        database = proof._database
        for _ in range(60):
            words = _random_step(rng, database.last_id).split()
            try:
                proof.take(list(words))
            except Refusal:
                continue
            accepted[words[0]] += 1
            rows = [*map(as_inequality, database.live.values())]
            assert database.best_cost >= optimum, seed
            assert database.best_cost == optimum or any(
                cost <= optimum
                and all(sum(terms.get(x, 0) for x in true) >= degree for terms, degree in rows)
                for cost, true in zip(costs, assignments, strict=True)
            ), (seed, words)
    assert len(accepted) == 5
    assert min(accepted.values()) > 50


def test_propagation_agrees_with_a_plain_loop_while_its_arrays_grow():
    propagation.warm_up()
    rng, names = random.Random(0), parse_formula([]).names
    propagator, live, conflicts = Propagator(names), {}, 0
    for identifier in range(2000):
        numbers = rng.sample(range(12 + identifier // 99), 9)
        literals = [names[f"{rng.choice(['', '~'])}x{number}"] for number in numbers]
        unit = rng.choice([1, 1, 2**57, 2**70])
        terms = {literal: rng.randint(1, 4) * unit for literal in literals[: rng.randint(3, 9)]}
        row = Inequality(terms, (sum(terms.values()) - max(terms.values())) // 2)
        live[identifier] = rng.choice([row, Inequality(dict.fromkeys(literals[:3], 1), 1)])
        propagator.add(identifier, simplest(live[identifier]))
        if len(live) > 40:
            propagator.delete(dropped := rng.choice(list(live)))
            del live[dropped]
        true, size, slacks = {*literals[4:]}, 0, [0]
        while len(true) > size and min(slacks) >= 0:
            size = len(true)
            for terms, degree in live.values():
                possible = [literal for literal in terms if literal ^ 1 not in true]
                slacks.append(sum(map(terms.get, possible)) - degree)
                true.update(literal for literal in possible if terms[literal] > slacks[-1])
        conflicts += min(slacks) < 0
        assert propagator.implied(literals[4:]) == (None if min(slacks) < 0 else true)
    assert 100 < conflicts < 1900
