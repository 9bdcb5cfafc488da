"""Arrays of variables, against NumPy and pandas on the values of a solution."""

import io

import numpy as np
import pandas as pd
import pytest

import corehit

GIVEN = {"x": np.array([[1, -2, 3], [0, 4, -1]]), "b": np.array([True, False, True])}


@pytest.mark.parametrize(
    "text",
    [
        "x + b * w - 2",
        "w @ x.T + x[:, 0]",
        "x // (x[0, 0] + 3) + x[1, 1] % w",
        "(x * x).sum(axis=0) // 2 % 3",
        "x.sum(axis=1, keepdims=True) >= w",
        "(x != 0) & ~b | (w < x)",
        "x[0, 1] * w + x[1, 1] == w - x[0, 0]",
        "(x[0, 0] <= x[1]) ^ b[0] ^ (b[1] | b) ^ (b[0] & b)",
        "abs(x).max(axis=1) + x.min() + np.maximum(x[0], w).cumsum()[:2]",
        "(x > 0).all(axis=0) == np.logical_or(b, (x < -1).any(axis=0))",
        "np.concatenate([x[0], np.diff(x[1])]) <= 1",
        "np.where(w > 2, x, 0).trace() + np.sum(x[w[:2] > 2])",
    ],
)
def test_an_array_computes_as_numpys_does(text):
    model, constants = corehit.Model(), {"np": np, "w": np.array([2, 3, 5])}
    arrays = {"x": model.integers("x", (2, 3), [-1, -2, -3], 4), "b": model.booleans("b", 3)}
    model.require([arrays[name] == values for name, values in GIVEN.items()])
    found = corehit.solve(model).value(eval(text, constants | arrays))
    assert np.array_equal(found, eval(text, constants | GIVEN))


def test_arrays_go_wherever_lists_do():
    model = corehit.Model()
    grid = model.integers("grid", (2, 2), 0, 3)
    model.require(corehit.all_different(grid))
    model.require((grid[0] > 0).implies(grid[1] > 2))
    model.prefer(corehit.any_of(grid == 9))
    model.maximise((grid * [[8, 4], [2, 1]]).sum())
    result = corehit.solve(model)
    assert result.value(grid).tolist() == [[2, 0], [3, 1]]
    assert (result.values["grid[1,0]"], result.values[grid[1, 1]]) == (3, 1)


def test_a_plain_array_may_be_compared_where_it_is_required():
    model = corehit.Model()
    x = np.array([[model.boolean(f"x{i}{j}") for j in range(2)] for i in range(2)])
    model.require(x.sum(axis=1) == 1)
    model.prefer(np.append(x[:, 0], 5) >= [1, 1, 5], "first", weight=3)
    model.prefer(np.append(x[:, 0], 5) >= [1, 1, 6], weight=10)
    model.minimise(x.sum())
    assert corehit.solve(model).upper_bound == 12
    for mistake in (
        lambda: x == 1,
        lambda: model.require(~(x == 1)),
        lambda: model.require((x == 1).any()),
        lambda: model.require((x[0] == 1) | (x[1] == 1)),
        lambda: model.require(x[0].tolist() != x[1].tolist()),
        lambda: model.require(0 <= x[0, 0] <= x[0, 1]),
    ):
        with pytest.raises(corehit.ModelError):
            mistake()
    assert corehit.solve(model).upper_bound == 12


def test_variables_work_in_pandas():
    items = pd.DataFrame(
        {"kind": [*"aabb"], "mass": [3, 4, 2, 6], "gain": [4.5, 5, 1, 9]}, [*"wxyz"]
    )
    model = corehit.Model()
    items["take"] = model.booleans("take", len(items))
    spare = model.integers("spare", items.index, 0, items["mass"])
    model.require((items["mass"] * items["take"]).sum() <= 9)
    model.require(items.groupby("kind")["take"].sum() <= 1)
    model.require(spare == items["mass"] - items["mass"] * items["take"])
    model.maximise(items["gain"] @ items["take"], "gain")
    result = corehit.solve(model)
    assert items.index[result.value(items["take"])].tolist() == ["w", "z"]
    assert result.value(spare).to_dict() == {"w": 0, "x": 4, "y": 2, "z": 0}
    assert (result.objectives, result.values["spare[x]"]) == ({"gain": 13.5}, 4)


def test_clauses_have_their_violated_soft_ones():
    assert corehit.solve(io.BytesIO(b"h 1 0\n2 1 0\n3 -1 0\n1 -1 0\n")).violated == [2, 3]


def test_a_notebook_gets_a_table_and_a_chart_in_which_names_stay_text():
    model = corehit.Model()
    model.minimise(model.integer("<b>", 2, 5), "<i>")
    html = corehit.solve(model)._repr_html_()
    assert "<th>&lt;b&gt;</th><td>2</td>" in html and "<i>" not in html
    assert html.count("<path") == 2
