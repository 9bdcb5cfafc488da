import random

import pytest

from corehit.base import tuning
from corehit.base.options import Options
from corehit.ledger.messages import Core, Counter, Output
from tests.formulas import at_least, random_formula
from tests.ledgers import check_facts, ledger_of, run


def flood(ledger, count):
    draw = random.Random(count)
    cores = [Core(tuple(sorted(draw.sample(range(1, 101), 10)))) for _ in range(count)]
    for core in cores:
        ledger.apply(core)
    return cores


@pytest.fixture
def ledger(monkeypatch):
    monkeypatch.setattr(tuning, "KEPT_CORE_TERMS", 200)
    return ledger_of(at_least(1, of=100))


def test_old_long_cores_go_but_not_counters_their_cores_fixed_terms_or_short_cores(ledger):
    counter = Counter(tuple(range(1, 30)))
    lasting = [Core(counter.inputs), counter, Core((Output(counter.key, 2).term,)), Core((1, 2))]
    for fact in lasting:
        ledger.apply(fact)
    cores = flood(ledger, 1000)
    assert ledger.facts[:4] == lasting
    assert ledger.facts[-10:] == cores[-10:]
    assert len(ledger.facts) <= 4 + 2 * 200 // 10
    assert ledger.apply(cores[0])
    assert not ledger.apply(cores[-1])


def test_a_reader_gets_each_fact_once_whatever_was_forgotten_between_its_looks(ledger):
    flood(ledger, 95)
    for size in range(1, 11):
        seen, copy = ledger.fact_count, ledger.copy()
        assert flood(ledger, size) == ledger.facts_since(seen)
        assert flood(copy, size) == copy.facts_since(seen)


@pytest.mark.parametrize("engine", ["oll", "ihs"])
def test_an_impatient_and_forgetful_engine_still_proves_the_optimum(engine, monkeypatch):
    monkeypatch.setattr(tuning, "KEPT_CORE_TERMS", 4)
    monkeypatch.setattr(tuning, "PATIENCE_CONFLICTS", 1)
    fired = 0
    for seed in range(60):
        lists = random_formula(seed, 12)
        options = Options(sat_solver="cadical", disable=("seeding",))
        ledger = run(engine, ledger_of(lists), options)
        run("oll", ledger)  # As its stand-in: ihs gives up on weights that floats cannot hold.
        assert (ledger.closed, ledger.result().upper_bound) == (True, lists.optimum()), seed
        check_facts(ledger, seed)
        fired += ledger.stats["abandoned_calls" if engine == "oll" else "forgotten_facts"]
    assert fired > 10
