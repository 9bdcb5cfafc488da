from corehit.base import tuning
from corehit.encodings import generalised_totalizer


def test_a_totalizer_has_a_largest_size_however_long_its_sum(monkeypatch):
    weights, follows = [1] * 2000, [number % 100 > 0 for number in range(2000)]
    monkeypatch.setattr(tuning, "NETWORK_MAX_CLAUSES", 0)
    assert len(generalised_totalizer.limit_weight(weights, follows, 100).clauses) > 50_000
    monkeypatch.setattr(tuning, "TOTALIZER_MAX_CLAUSES", 50_000)
    assert generalised_totalizer.limit_weight(weights, follows, 100) is None
