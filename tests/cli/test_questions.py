import json

import pytest

import corehit
from corehit_app.cli import main


@pytest.fixture
def ask(tmp_path, capsys):
    model = corehit.Model()
    tls, level = model.boolean("tls=1.3"), model.integer("level", -1, 2)
    mode = model.choice("mode", ["1", "a=b"])
    model.require(tls.implies((level >= 1) & (mode == "a=b")))
    model.prefer(tls, "secure", weight=2), model.prefer(mode == "1", "plain")
    model.minimise(level, "load", weight=0)
    (tmp_path / "model").write_text(json.dumps(model.to_json()))
    (tmp_path / "clauses").write_text("h -1 2 0\n3 1 0\n1 -2 0\n")
    (tmp_path / "features").write_text("c 1 radio\nc 2 aerial\np cnf 2 1\n-1 2 0\n")

    def ask(command, file, *words):
        assert main([command, str(tmp_path / file), *words]) == 0
        return capsys.readouterr().out.splitlines()

    return ask


def test_consequences(ask):
    secure = ["tls=1.3 = true", "level may be 1, 2", 'mode = "a=b"']
    assert ask("consequences", "model", "--assume", "tls=1.3") == secure
    for text in ("tls=1.3=FALSE", "level=-1", "mode = 1"):
        assert ask("consequences", "model", "--assume", text)[0] == "tls=1.3 = false"
    assert "Nothing" in ask("consequences", "model", "--assume=tls=1.3", "--assume=level=0")[0]
    assert ask("consequences", "clauses", "--assume=-2", "--variables", "1") == ["1 = false"]
    (text,) = ask("consequences", "features", "--hard-cnf", "--assume", "radio", "--json")
    assert json.loads(text)["forced"] == {"radio": True, "aerial": True}


def test_lists(ask):
    assert ask("repairs", "model") == ["cost 1: give up plain", "cost 2: give up secure"]
    assert ask("repairs", "clauses", "--count", "1") == ["cost 1: give up soft clause 2"]
    assert "There is none" in ask("repairs", "clauses", "--assume=1,-2")[0]
    assert ask("alternatives", "clauses", "--distance", "2") == [
        "cost 1: 1, 2",
        "cost 3: all false",
    ]
    front = ["cost 2: load = -1, secure = 2", "cost 1: load = 1, secure = 0"]
    assert ask("tradeoffs", "model", "load", "secure") == front
    listed = json.loads(ask("alternatives", "model", "--differ-on", "mode", "--json")[0])
    assert [each["cost"] for each in listed["alternatives"]] == [1, 2] and listed["complete"]


def test_costs_are_shown_by_rank(ask, tmp_path):
    model = corehit.Model()
    new = model.boolean("new")
    model.prefer(~new, "keep", weight=2), model.prefer(new, "upgrade", weight=7, rank=2)
    (tmp_path / "ranked").write_text(json.dumps(model.to_json()))
    assert ask("repairs", "ranked") == ["cost 0 / 7: give up upgrade", "cost 2 / 0: give up keep"]


def test_a_slip_is_named(ask, tmp_path, capsys):
    assert main(["repairs", str(tmp_path / "model"), "--assume", "levle=1"]) == 1
    assert "Did you mean 'level'" in capsys.readouterr().err
