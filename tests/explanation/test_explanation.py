import io
import json
import random
from unittest.mock import patch

import numpy as np

import corehit
from benchmarks.service.cluster import compile_kernels
from corehit.base.cancellation import check_cancelled
from corehit.base.options import ReadOptions
from corehit.explanation import _Search, find_conflict
from corehit_app.cli import main
from tests.formulas import Lists
from tests.modelling.models import RandomModel


def test_a_conflict_of_labels_is_minimal():
    sizes = set()
    for seed in range(300):
        draw = random.Random(seed)
        case = RandomModel(draw)
        for _ in range(7):
            case.require(draw.choice(["clause", "implication", None]), f"rule {draw.randint(1, 9)}")
        explanation = corehit.explain(case.model)
        labels = {culprit.label for culprit in explanation.conflict}
        sizes.add(len(labels))
        if case.solutions():
            assert explanation == corehit.Explanation(status="feasible")
            continue
        assert explanation.minimal
        assert not case.solutions(labels)
        assert all(case.solutions(labels - {label}) for label in labels)
    assert sizes >= {0, 1, 2, 3}


def test_a_conflict_among_wide_integers_is_minimal():
    model = corehit.Model()
    tasks = [corehit.Interval(model.integer(name, -(10**9), 10**9), 10**6) for name in "abc"]
    model.require(corehit.no_overlap(tasks), "one at a time")
    model.require([task.start >= 0 for task in tasks], "from now")
    model.require(tasks[0].start <= tasks[1].start, "a before b")
    model.require(corehit.maximum(task.end for task in tasks) < 3 * 10**6, "deadline")
    labels = [culprit.label for culprit in corehit.explain(model).conflict]
    assert labels == ["one at a time", "from now", "deadline"]


def test_a_counting_conflict_is_seen():
    model = corehit.Model()
    lessons = [model.choice(f"lesson {number}", range(22)) for number in range(20)]
    model.require(corehit.all_different(lessons), "one teacher")
    model.require(lessons[0] != 5, "harmless")
    for hour in range(3):
        model.require([lesson != hour for lesson in lessons], f"closed at {hour}")
    labels = [culprit.label for culprit in corehit.explain(model, time_limit=60).conflict]
    assert labels == ["one teacher", "closed at 0", "closed at 1", "closed at 2"]


def test_a_counting_conflict_among_rows_is_seen():
    compile_kernels()
    model = corehit.Model()
    takes = model.booleans("takes", (25, 13))
    for pupil, row in enumerate(takes):
        model.require(row.sum() >= 1, f"pupil {pupil}")
    for course, column in enumerate(takes.T):
        model.require(column.sum() <= 2, f"seats {course}")
    model.require(~takes[:, 12], "no teacher")
    model.require(takes[0, 0] | takes[1, 1], "harmless")
    explanation = corehit.explain(model, time_limit=60)
    labels = [f"pupil {n}" for n in range(25)] + [f"seats {n}" for n in range(12)] + ["no teacher"]
    assert ([each.label for each in explanation.conflict], explanation.minimal) == (labels, True)


def test_a_conflict_of_lines_is_minimal():
    for seed in range(40):
        draw = random.Random(seed)
        lengths = draw.choices([1, 2, 3], [1, 8, 20], k=80)
        hard = [[draw.choice([-1, 1]) * draw.randint(1, 8) for _ in range(n)] for n in lengths]
        explanation = corehit.explain(Lists(8, hard, [], []).file())
        conflict = [hard[culprit.line - 1] for culprit in explanation.conflict]
        assert (explanation.status, explanation.minimal) == ("infeasible", True)
        assert Lists(8, conflict, [], []).optimum() is None
        for place in range(len(conflict)):
            assert Lists(8, conflict[:place] + conflict[place + 1 :], [], []).optimum() == 0


def test_a_long_chain_is_explained_whole():
    hard = [[1], *([-v, v + 1] for v in range(1, 5000)), [-5000], [7, 9]]
    explanation = corehit.explain(Lists(5000, hard, [], []))
    assert (len(explanation.conflict), explanation.minimal) == (5001, True)


def test_a_search_that_is_cut_short_says_that_its_conflict_may_not_be_minimal(monkeypatch):
    keep_core = _Search._keep_core
    searches = []

    def stall(search, groups):
        keep_core(search, groups)
        searches.append(search)
        while True:
            check_cancelled()

    monkeypatch.setattr(_Search, "_keep_core", stall)
    explanation = find_conflict(io.BytesIO(b"h 1 0\nh -1 2 0\nh -2 0\n"), lambda: bool(searches))
    assert (explanation.status, explanation.minimal) == ("infeasible", False)
    assert [culprit.line for culprit in explanation.conflict] == [1, 2, 3]


def test_the_command_names_lines(tmp_path, capsys):
    path = tmp_path / "week.wcnf"
    path.write_text("c a comment\nh 70 0\n3 -70 0\nh 5 6 0\n\nh -70\n 0\n")
    assert main(["explain", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {
        "status": "infeasible",
        "conflict": [{"line": 2, "label": "70 0"}, {"line": 6, "label": "-70 0"}],
        "minimal": True,
    }
    assert main(["explain", str(path), "--time-limit", "60"]) == 0
    assert capsys.readouterr().out.splitlines()[1:] == ["  line 2: 70 0", "  line 6: -70 0"]


def test_a_long_conflict_is_written_out_with_no_array_work_for_each_clause():
    text = "h 1 0\n" + "".join(f"h -{n} {n + 1} 0\n" for n in range(1, 2000)) + "h -2000 0\n"
    search = _Search()
    search.run(io.BytesIO(text.encode()), ReadOptions())
    formula = corehit.read(io.BytesIO(text.encode()))
    with patch.object(np, "sign", wraps=np.sign) as sign:
        conflict = search.explanation().conflict
    assert (len(conflict), sign.call_count) == (formula.hard_count, 1)
    assert conflict[7] == corehit.Culprit(line=8, label="-7 8 0")
