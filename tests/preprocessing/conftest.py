import pytest

from corehit.base import tuning
from corehit.preprocessing import simplification


@pytest.fixture
def simplify_all(monkeypatch):
    """Even formulas that are small enough for brute force."""
    simplification.warm_up()
    monkeypatch.setattr(tuning, "SIMPLIFIER_MIN_LITERALS", 0)
    monkeypatch.setattr(tuning, "SIMPLIFIER_MIN_SHARE", -1)
