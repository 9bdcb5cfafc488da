import pytest

from corehit.formats import scanner, text


@pytest.fixture(params=["interpreted", "compiled", "in small chunks"])
def scanning(request, monkeypatch):
    """The one scanner, in each of the ways in which it runs."""
    monkeypatch.setattr(type(scanner.scan), "is_loaded", request.param == "compiled")
    if request.param == "in small chunks":
        monkeypatch.setattr(text, "CHUNK", 5)


@pytest.fixture
def contents():
    def of(formula):
        weights = [formula.in_users_units(weight) for weight in formula.weights.tolist()]
        names = formula.names.tolist()
        return [*formula.hard], [*formula.soft], weights, names, formula.highest_variable

    return of
