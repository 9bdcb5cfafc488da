"""The dense simplex against HiGHS, down random paths of a tree."""

from unittest import mock

import numpy as np
import pytest

from corehit.base import tuning
from corehit.oracles import simplex
from corehit.oracles.highs import Highs
from corehit.oracles.rows import Rows
from tests.bounds_checks import run_with_bounds_checks

CUTOFF = 1e6


def random_rows(draw, count, columns):
    lengths = draw.integers(2, 7, count)
    chosen = np.concatenate([draw.choice(columns, length, False) for length in lengths])
    coefficients = draw.choice([1, 1, 1, 1, 1, 2, 5, -1], len(chosen))
    starts = np.append(0, lengths.cumsum())
    totals = np.add.reduceat(coefficients, starts[:-1])
    return Rows(starts, chosen, coefficients, np.minimum(totals, draw.choice([0, 1, 1, 2], count)))


def lp_of(costs, lower, upper, rows):
    return simplex.Lp(costs, lower, upper, rows.starts, rows.columns, *rows.scaled)


def by_highs(costs, lower, upper, rows):
    highs = Highs(0, is_solved_once=False)
    highs.add_columns(costs)
    highs.add_rows(rows)
    highs.set_bounds(lower, upper)
    return highs.relax()


def dual_bound(duals, costs, lower, upper, rows):
    duals = duals.clip(0)
    reduced = costs - np.bincount(rows.columns, duals[rows.owners] * rows.coefficients, len(costs))
    return duals @ rows.least + reduced @ np.where(reduced > 0, lower, upper)


@pytest.mark.parametrize("room", [1, 64])
@pytest.mark.parametrize("heaviest", [1, 1000])
def test_it_agrees_with_highs_as_bounds_tighten_and_the_program_grows(room, heaviest):
    solved = empty = 0
    for seed in range(80):
        draw, tableau, blocks = np.random.default_rng(seed), simplex.BLANK, []
        costs, lower, upper = draw.integers(0, heaviest + 1, (3, 60))
        costs, lower, upper = costs.astype(float), 0 * lower, 0 * upper + 1
        for size in range(20, 60, 2):
            blocks.append(random_rows(draw, 4 if blocks else 40, size))
            program = costs[:size], lower[:size], upper[:size], Rows.join(blocks)
            with mock.patch.object(tuning, "TABLEAU_SPARE_ROWS", room):
                ours, tableau = simplex.relax(tableau, lp_of(*program), CUTOFF)
            if (theirs := by_highs(*program)) is None:
                assert ours.is_cut_off and dual_bound(ours.duals, *program) > CUTOFF, seed
                empty += 1
                break
            assert ours.is_optimal, seed
            assert (program[3].sums(ours.values) > program[3].least - 1e-5).all(), seed
            assert np.allclose(ours.values, ours.values.clip(*program[1:3]), atol=1e-6), seed
            for cost in (ours.cost, ours.values @ costs[:size], dual_bound(ours.duals, *program)):
                assert cost == pytest.approx(theirs.cost, abs=1e-3), seed
            solved += 1
            for column in draw.integers(0, size + 2, 2):
                if lower[column] < upper[column]:
                    lower[column] = upper[column] = draw.random() < 0.3
    assert solved > 200 and empty > 10


def test_it_stops_early_with_a_true_bound_and_leaves_its_start_alone():
    draw = np.random.default_rng(0)
    costs = draw.integers(1, 50, 80).astype(float)
    program = costs, np.zeros(80, np.int64), np.ones(80, np.int64), random_rows(draw, 200, 80)
    lp, optimum = lp_of(*program), by_highs(*program).cost
    early, start = simplex.relax(simplex.BLANK, lp, CUTOFF, steps=5)
    assert not early.is_optimal and not early.is_cut_off
    assert 0 < dual_bound(early.duals, *program) < optimum
    cells = start.cells.tobytes()
    cut, _ = simplex.relax(start, lp, optimum / 2)
    assert cut.is_cut_off and optimum / 2 < dual_bound(cut.duals, *program) < optimum
    assert start.cells.tobytes() == cells


def test_a_tableau_does_not_grow_without_end():
    draw = np.random.default_rng(0)
    program = np.ones(80), np.zeros(80, np.int64), np.ones(80, np.int64), random_rows(draw, 200, 80)
    with mock.patch.multiple(tuning, TABLEAU_MAX_CELLS=100, TABLEAU_SPARE_ROWS=2):
        relaxation, tableau = simplex.relax(simplex.BLANK, lp_of(*program), CUTOFF)
    assert not relaxation.is_optimal and tableau.cells.size < 1000


def test_the_kernel_stays_inside_its_arrays():
    script = (
        "from tests.oracles import test_simplex as tests\n"
        "tests.test_it_agrees_with_highs_as_bounds_tighten_and_the_program_grows(1, 1000)\n"
    )
    run_with_bounds_checks(script)
