"""The solver's own certificates, changed until they claim what brute force shows to be false."""

import copy
import random
import re
from math import inf

import pytest

import corehit
from corehit.checker import Refusal, check_proof, parse_formula
from tests.formulas import random_formula


def optimum(formula):
    return inf if (cost := formula.optimum()) is None else cost


def changed_formula(draw, formula):
    formula = copy.deepcopy(formula)
    for _ in range(draw.randint(1, 3)):
        clause = draw.choice(draw.choice([formula.hard or formula.soft, formula.soft]))
        if clause and draw.random() < 0.7:
            clause[draw.randrange(len(clause))] = draw.choice((1, -1)) * draw.randint(1, formula.nv)
        else:
            formula.wght[draw.randrange(len(formula.wght))] //= 2
    return formula


def changed_step(draw, lines):
    place = draw.randrange(2, len(lines) - 3)
    words, other = lines[place].split(), draw.choice(lines[2:-3]).split()
    at = draw.randrange(len(words))
    if words[at].isdigit():
        words[at] = str(int(words[at]) + draw.choice((-1, 1)))
    else:
        words[at] = draw.choice([f"~{words[at]}".removeprefix("~~"), draw.choice(other)])
    label = words[0] if words[0][0] == "@" else ""
    step = draw.choice([" ".join(words)] * 4 + ["", f"{label} rup >= 1 ;", f"{label} a >= 1 ;"])
    return [*lines[:place], step, *lines[place + 1 :]]


def claiming(lines, bound):
    """With no upper bound, so that only the lower one can be at fault."""
    last = f"conclusion BOUNDS {bound} : @bound INF ;".replace("inf", "INF")
    return [*lines[:-2], last, lines[-1]]


def with_another_solution(draw, formula, lines):
    """A proof that any model at all is optimal, if the steps still hold."""
    for _ in range(20):
        model = [draw.choice((each, -each)) for each in range(1, formula.nv + 1)]
        if (cost := formula.cost(model)) is not None:
            words = [f"x{each}".replace("x-", "~x") for each in model]
            for number, clause in enumerate(formula.soft, len(formula.hard) + 1):
                words.append("~" * set(model).isdisjoint(clause) + f"_b{number}")
            solution = f"soli {' '.join(words)} ;"
            return claiming([re.sub("soli .*", solution, line) for line in lines], cost), cost
    return claiming(lines, inf), inf


@pytest.mark.parametrize("engine", ["oll", "ihs"])
def test_a_false_claim_is_always_refused(engine, tmp_path):
    false_claims = dict.fromkeys(["bound", "formula", "solution", "step"], 0)
    for seed in range(12):
        draw, formula = random.Random(seed), random_formula(seed, size=8)
        corehit.solve(formula.file(), engine=engine, threads=1, certificate=tmp_path / "proof")
        lines, best = (tmp_path / "proof").read_text().splitlines(), optimum(formula)
        assert check_proof(parse_formula(formula.text().splitlines()), lines) == (best, best)
        assert check_proof(parse_formula(formula.text().splitlines()), claiming(lines, best))
        cases = [("bound", formula, claiming(lines, each), each) for each in (best + 1, inf)]
        for _ in range(6):
            worse, cost = with_another_solution(draw, formula, lines)
            other = changed_formula(draw, formula)
            cases += [
                ("solution", formula, worse, cost),
                *(("step", formula, changed_step(draw, worse), cost) for _ in range(3)),
                ("formula", other, claiming(lines, best), best),
                ("formula", other, *with_another_solution(draw, other, lines)),
            ]
        for kind, clauses, proof, claim in cases:
            if claim > (best if clauses is formula else optimum(clauses)):
                false_claims[kind] += 1
                with pytest.raises(Refusal):
                    check_proof(parse_formula(clauses.text().splitlines()), proof)
    assert min(false_claims.values()) >= 20, false_claims
