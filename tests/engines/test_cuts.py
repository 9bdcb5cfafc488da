"""Every kind of cut, and rows of any size, against all 0/1 points."""

import io
import math
import random
from itertools import combinations
from unittest import mock

import numpy as np
import pytest

from corehit.base import tuning
from corehit.base.clauses import starts_of
from corehit.base.options import Options
from corehit.engines import load_search
from corehit.engines.ihs import relaxation, seeding
from corehit.engines.ihs.tight_rows import try_tight_rows
from corehit.oracles.highs import Highs
from corehit.oracles.rows import Rows
from corehit.reasoning.cuts import kernels
from corehit.reasoning.cuts.cliques import ConflictGraph
from corehit.reasoning.cuts.covers import cover_cuts
from corehit.reasoning.cuts.gomory import gomory_cuts
from corehit.reasoning.cuts.rounding import Point, Sums, round_sums
from corehit.reasoning.cuts.separation import KINDS
from corehit.reasoning.cuts.zero_half import zero_half_cuts
from corehit.reasoning.linear_program import LinearProgram
from corehit.reasoning.sat_oracle import SatOracle
from tests.formulas import Knapsack, Lists, dense_formula
from tests.ledgers import all_solutions, check_facts, ledger_of, run

SIZE = 9
POINTS = (np.arange(1 << SIZE)[:, None] >> np.arange(SIZE)) & 1


def holds(rows, points):
    """In Python's integers, which cannot overflow."""
    matrix = np.zeros((len(rows), points.shape[1]), object)
    np.add.at(matrix, (rows.owners, rows.columns), rows.coefficients.astype(object))
    return (points.astype(object) @ matrix.T >= rows.least.astype(object)).all(axis=1)


def random_point(draw, largest, count=5):
    """With the 0/1 points of its rows and bounds, of which there is at least one."""
    lengths = draw.integers(2, 7, count)
    columns = np.concatenate([draw.permutation(SIZE)[:length] for length in lengths])
    coefficients = draw.integers(1, largest + 1, len(columns)) * draw.choice([1, -1], len(columns))
    starts, planted = starts_of(lengths), draw.integers(0, 2, SIZE)
    least = np.add.reduceat(coefficients * planted[columns], starts[:-1])
    rows = Rows(starts, columns, coefficients, least - draw.integers(0, largest, count))
    is_fixed = draw.random(SIZE) < 0.15
    lower, upper = planted * is_fixed, planted | ~is_fixed
    highs = Highs(0, is_solved_once=False)
    highs.add_columns(draw.normal(size=SIZE))
    highs.add_rows(rows)
    highs.set_bounds(lower, upper)
    within = POINTS[((lower <= POINTS) & (upper >= POINTS)).all(axis=1)]
    return Point(rows, lower, upper, highs.relax().values), within[holds(rows, within)], highs


def violated(cuts, point):
    return int((cuts.slacks(point.values) < -1e-4).sum())


@pytest.mark.parametrize("largest", [1, 6, 10**4, 10**9, 2**59])
def test_any_multipliers_and_divisor_give_a_true_cut(largest):
    draw, count = np.random.default_rng(largest), 0
    for seed in range(40):
        point, solutions, _ = random_point(draw, largest)
        point = Point(point.rows, point.lower, point.upper, draw.random(SIZE))
        divisors = draw.choice([2, 3, 12, 1000, 1 << 20], 8)
        multipliers = draw.integers(-(10**6), 10**6, 24)
        cuts = round_sums(
            point, Sums(3 * np.arange(9), draw.integers(0, 5, 24), multipliers, divisors)
        )
        assert holds(cuts, solutions).all(), seed
        count += len(cuts)
    assert count > 40 or largest > 10**9  # Such sums could overflow, and are left out.


@pytest.mark.parametrize(
    ("kind", "largest"),
    [("gomory", 3), ("gomory", 10**4), ("zero_half", 2), ("cover", 9), ("cover", 2**59)],
)
def test_cuts_pass_the_optimum_and_no_solution(kind, largest):
    draw, count = np.random.default_rng(0), 0
    for seed in range(150 if kind == "zero_half" else 60):
        point, solutions, highs = random_point(draw, largest, 8)
        cuts, _ = {
            "gomory": lambda: gomory_cuts(point, highs.inverse_rows(np.arange(SIZE))),  # noqa: B023
            "zero_half": lambda: zero_half_cuts(point, draw, 10**6),  # noqa: B023
            "cover": lambda: cover_cuts(point, draw),  # noqa: B023
        }[kind]()
        assert holds(cuts, solutions).all(), seed
        count += violated(cuts, point) > 0
    assert count > 15


def test_clique_cuts_hold_for_any_binary_clauses():
    draw, count = np.random.default_rng(0), 0
    for seed in range(60):
        pairs = draw.integers(1, SIZE + 1, (25, 2)) * draw.choice([1, -1, -1, -1, -1], (25, 2))
        truth = np.hstack([POINTS[:, :1], POINTS, 1 - POINTS[:, ::-1]])
        solutions = POINTS[truth[:, pairs].any(axis=2).all(axis=1)]
        point = Point(None, np.zeros(SIZE, int), np.ones(SIZE, int), draw.uniform(0.3, 0.5, SIZE))
        cuts, _ = ConflictGraph(pairs).cuts(point, draw, 10**6)
        assert holds(cuts, solutions).all() and violated(cuts, point) == len(cuts), seed
        count += int((cuts.lengths > 2).sum())
    assert count > 60


def test_the_parity_search_finds_an_odd_cycle_that_spans_many_words():
    size = 301
    columns = np.column_stack([np.arange(size), np.roll(np.arange(size), 1)]).ravel()
    rows = Rows(2 * np.arange(size + 1), columns, np.ones(2 * size, int), np.ones(size, int))
    point = Point(rows, np.zeros(size, int), np.ones(size, int), np.full(size, 0.5))
    cuts, _ = zero_half_cuts(point, np.random.default_rng(0), 10**7)
    assert (cuts.coefficients.tolist(), cuts.least.tolist()) == ([1] * size, [151])


def independent_set(seed):
    draw = random.Random(seed)
    hard = [[-a, -b] for a, b in combinations(range(1, 16), 2) if draw.random() < 0.4]
    soft = [[variable] for variable in range(1, 16)]
    return Lists(15, hard, soft, [draw.randint(20, 24) for _ in soft])


def search(source, *off, slow_lp_work=math.inf):
    """Each cut must hold in every solution that is cheaper than the upper bound at the time."""
    kernels.warm_up()
    load_search("lp")  # For the first-order kernel.
    ledger, honest = ledger_of(source), LinearProgram.add_cuts
    truth, problem = all_solutions(ledger), ledger.problem
    costs = (truth[problem.objective] * problem.weights[:, None]).sum(axis=0)

    def add_cuts(program, cuts):
        assert holds(cuts, truth[program.terms][:, costs < ledger.upper_bound].T[:200] * 1).all()
        honest(program, cuts)

    with (
        mock.patch.object(tuning, "FIRST_CUTS_WORK", 1),
        mock.patch.object(tuning, "SLOW_LP_WORK", slow_lp_work),
        mock.patch.object(tuning, "LP_MAX_PAIRS", 0),  # So that cliques are left to find.
        mock.patch.object(LinearProgram, "add_cuts", add_cuts),
    ):
        return run("ihs", ledger, Options(disable=("abstract_cores", *off)))


def test_the_engine_proves_the_optimum_with_cuts_and_each_switch_stops_its_kind():
    counts = dict.fromkeys(KINDS, 0)
    for seed in range(24):
        drawn = (independent_set(seed), dense_formula(seed, 9), Knapsack.drawn(seed, 8))[seed % 3]
        off = KINDS[seed % 4]
        ledger = search(drawn.file() if seed % 3 == 2 else drawn, off, "cheap_hitting_sets")
        assert ledger.closed and ledger.bounds.upper_bound == drawn.optimum(), seed
        assert not ledger.stats[off]
        check_facts(ledger, seed)
        for kind in KINDS:
            counts[kind] += ledger.stats[kind]
    assert all(counts.values()), counts


def test_rounds_at_first_order_points_give_true_cuts_bounds_and_fixings():
    rounds = cuts = 0
    for seed in range(8):
        lists = independent_set(seed) if seed % 2 else dense_formula(seed, 9)
        with mock.patch.object(tuning, "FIRST_LP_STEPS", 1):
            ledger = search(lists, "gomory_cuts", slow_lp_work=0)
        assert ledger.closed and ledger.bounds.upper_bound == lists.optimum(), seed
        check_facts(ledger, seed)
        rounds, cuts = rounds + ledger.stats["rough_duals"], cuts + ledger.stats["zero_half_cuts"]
    assert rounds > 20 and cuts > 20


def test_the_whole_formula_is_seeded_only_if_its_relaxation_is_tight():
    def is_seeded(lists):
        ledger, options = ledger_of(lists), Options()
        oracle = SatOracle(ledger, options)
        oracle.try_for_first_model()
        root = relaxation.HittingSetRelaxation(ledger, options, print)
        with mock.patch.object(tuning, "WHOLE_LP_UPPER_BOUND_SHARE", 0.3):
            seeding.Seeding(oracle, root, options).try_whole_formula()
        return root.program.is_whole

    ring = [(place, place % 5 + 1) for place in range(1, 6)]
    soft = [[-variable] for variable in range(6, 11)]
    hard = [[-a, -b] for a, b in ring] + [[a, a + 5] for a, _ in ring]
    packing = Lists(10, hard, soft, [1] * 5)
    hard = [[sign * a, sign * b, a + 5] for a, b in ring for sign in (1, -1)]
    assert is_seeded(packing)
    assert not is_seeded(Lists(10, hard, soft, [1] * 5))  # At one half, this cut costs nothing.


def test_tight_rows_lead_to_a_solution_at_the_bound_and_are_then_let_go():
    groups = [range(first, first + 3) for first in (1, 4, 7)]
    hard = [[-a, -b] for group in groups for a, b in combinations(group, 2)]
    ledger = ledger_of(Lists(9, hard, [[variable] for variable in range(1, 10)], [1] * 9))
    oracle, program = SatOracle(ledger, Options()), LinearProgram(ledger, Options())
    program.add_rows(program.rows_of(ledger.problem.hard))
    oracle.solver.prefer([-variable for variable in range(1, 10)])
    ledger.raise_lower_bound(6)
    try_tight_rows(oracle, program, program.relax())
    assert (ledger.upper_bound, ledger.stats["tight_rows"]) == (6, 3)
    assert oracle.solve([-1, -2, -3], 100)


@pytest.mark.parametrize("largest", [10**6, 10**12, 2**55])
def test_rows_of_any_size_reach_the_relaxation(largest):
    seeded = 0
    for seed in range(6):
        draw = random.Random(seed)
        sizes = [draw.randint(largest // 4, largest) for _ in range(SIZE)]
        values = [draw.randint(10, 99) for _ in sizes]
        need = sum(sizes[:4]) + seed % 2  # One unit decides whether those four will do.
        objective, row = (
            " ".join(f"+{number} x{place + 1}" for place, number in enumerate(numbers))
            for numbers in (values, sizes)
        )
        ledger = run(
            "ihs", ledger_of(io.BytesIO(f"min: {objective} ;\n{row} >= {need} ;\n".encode()))
        )
        assert ledger.bounds.upper_bound == (POINTS[POINTS @ sizes >= need] @ values).min(), seed
        assert ledger.closed and not ledger.stats["branch_and_cuts"], seed
        seeded += ledger.stats["linear_rows"]
    assert seeded >= 4  # The first cores can be enough.
